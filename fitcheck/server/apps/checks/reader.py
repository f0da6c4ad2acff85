"""What the child process that reads a check's recording runs. No Django."""

from typing import Any

from isal import isal_zlib

from fitcheck.analysis import analyze_bytes
from fitcheck.recordings import Hints, Recording, UnreadableError, read


def measure(deflated: bytes, hints: Hints) -> dict[str, Any]:
    return analyze_bytes(isal_zlib.decompress(deflated), hints).summary()


def recording(deflated: bytes, hints: Hints) -> Recording | str:
    """The recording, or a message that says why it cannot be read."""
    try:
        return read(isal_zlib.decompress(deflated), hints)
    except UnreadableError as error:
        return error.message
