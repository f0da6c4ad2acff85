"""FitCheck: a fit-for-duty check for professional drivers."""

from os import PathLike
from typing import Any, Literal

__version__ = "0.2.0"
__all__ = ["analyze"]


def analyze(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    signal: Literal["ecg", "ppg", "rr"] | None = None,
    channel: str | None = None,
) -> dict[str, Any]:
    """Measure one recording, and return what `fitcheck analyze --json` prints for it.

    A bad file raises nothing: see `status`, `reason` and `message`. Give `rate_hz`, `signal` or `channel`
    (a column's name, or its number counted from 1) when the file does not say them itself.
    """
    # Imported here because NumPy and the readers are slow to load, and most commands never need them.
    from fitcheck.analysis import analyze_path
    from fitcheck.recordings import Hints

    return {"file": str(path), **analyze_path(path, Hints(rate_hz, signal, channel)).to_json()}
