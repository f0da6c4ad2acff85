"""What commands write: messages, a file's result for people, and the file that `--out` names."""

import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fitcheck.text import printable


def print_error(message: str) -> None:
    print(printable(message), file=sys.stderr)


def format_result(result: dict[str, Any], rows: Iterable[tuple[str, str]]) -> str:
    """A recording's name, status and message, above a table of labels and values."""
    reason = f" ({result['reason']})" if result["reason"] else ""
    heading = [f"{printable(result['file'])}: {result['status']}{reason}", f"  {result['message']}"]
    return "\n".join(heading + [f"  {label:<16}{text}" for label, text in rows])


def write_out(path: Path, lines: Iterable[str]) -> int:
    """Write the file, readable only by its owner, or exit with the cause. Returns the number of lines."""
    try:
        return _write_atomically(path, lines)
    except OSError as error:
        sys.exit(f"Cannot write {path}: {error.strerror}. Choose another file with --out.")


def _write_atomically(path: Path, lines: Iterable[str]) -> int:
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with path.open("w", encoding="utf-8") as stream:
            return sum(bool(stream.write(line)) for line in lines)
    path = path.resolve()
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".export-")
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as stream:
            count = sum(bool(stream.write(line)) for line in lines)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return count
