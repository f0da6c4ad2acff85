"""A file of cases, as `replay` and `train` read it."""

import json
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from fitcheck.sleepiness import Case, CaseError
from fitcheck.sleepiness.measured import Measured
from fitcheck.typed import folded

# What the decoder puts in place of bytes that it cannot read.
UNDECODABLE = "\N{REPLACEMENT CHARACTER}"


@dataclass(frozen=True)
class Line:
    number: int
    driver: Any = None  # `driver` and `at` as they were written, so that results can be matched to cases
    at: Any = None
    case: Case | None = None
    error: str | None = None
    ignored_keys: tuple[str, ...] = ()


class UnreadableFileError(Exception):
    """Nothing in the file can be used. The message says why."""


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        message = f"Cannot read {path}: {error.strerror}. Check its name and folder."
        raise UnreadableFileError(message) from None


def read_lines(path: Path) -> list[Line]:
    """Every line that is not blank. The recordings that they name are read later, by `measured`."""
    data = read_file(path)
    # JSON is UTF-8, -16 or -32, never a legacy code page. A bad byte spoils only its own line.
    text = data.decode(json.detect_encoding(data), errors="replace")
    if re.fullmatch(r"\s*\[\s*\{.*\]\s*", text, re.DOTALL):
        raise UnreadableFileError(f"{path} is one JSON list. Write one case per line, as `jq -c '.[]'` does.")
    # Not splitlines(): JSON text may hold other characters that Python takes for line ends.
    # A byte-order mark can open any line, when files were joined.
    rows = [row.strip().lstrip("\ufeff") for row in re.split(r"\r\n|\r|\n", text)]
    lines = [_read_line(number, row) for number, row in enumerate(rows, 1) if row]
    if not lines:
        raise UnreadableFileError(f"{path} holds no cases. Write one JSON object per line.")
    return lines


def _read_line(number: int, text: str) -> Line:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at column {error.colno}"
        return Line(number, error=f"This is not JSON ({cause}). Write each case as one object on one line.")
    except (ValueError, RecursionError):
        return Line(number, error="This holds a number too long, or lists nested too deeply, to be a case.")
    given = {folded(key): value for key, value in data.items()} | data if isinstance(data, dict) else {}
    driver, at = (
        value if isinstance(value := given.get(key), str | int) else None for key in ("driver", "at")
    )
    try:
        case = Case.from_json(data)
    except CaseError as error:
        return Line(number, driver, at, error=str(error))
    # Two names that differ in an unreadable letter would otherwise share one history.
    if any(UNDECODABLE in (name or "") for name in (case.driver, case.device, case.recording)):
        return Line(
            number, driver, at, error="A name holds letters in an unknown encoding. Save the file as UTF-8."
        )
    return Line(number, driver, at, case, ignored_keys=tuple(Case.fields_of(data).ignored))


def awaits_measuring(case: Case) -> bool:
    return case.recording is not None and not case.measurements and not case.heart_exempt


def measured(case: Case, folder: Path) -> Case:
    if case.recording is None or not awaits_measuring(case):
        return case
    # Imported here, because the readers are slow to load and many histories hold no recording.
    from fitcheck.analysis import analyze_path
    from fitcheck.recordings.recording import Hints, Signal

    hints = Hints(case.rate_hz, cast(Signal | None, case.signal), case.channel)
    summary = analyze_path(folder / case.recording.replace("\\", "/"), hints).summary()
    return replace(case, measurements=Measured.from_json(summary))
