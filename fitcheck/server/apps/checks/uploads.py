"""Accepting a recording's bytes, for a check or a drive."""

from typing import TypeVar

from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _
from isal import isal_zlib

from fitcheck.recordings import MAX_BYTES, Hints
from fitcheck.server.apps.checks.models import StoredRecording
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Fleet

SIMULATED_STRAP = b"# Simulated recording"  # how the demo's strap begins its files (js/recorder/take.js)
Stored = TypeVar("Stored", bound=StoredRecording)


def read_upload(file: UploadedFile | None) -> bytes | None:
    if file and (file.size or 0) > MAX_BYTES:
        raise RefusedError("recording", too_large_message(), "too_large")
    return file.read() if file else None


def too_large_message() -> str:
    message = _(
        "The file is too large: the limit is %(mb)d MB. Export a shorter stretch, or its RR intervals."
    )
    return message % {"mb": MAX_BYTES // 2**20}


def pack(model: type[Stored], fleet: Fleet, data: bytes, hints: Hints) -> Stored:
    """An unsaved row. Compressing is slow, so call it before any transaction opens."""
    if data.startswith(SIMULATED_STRAP) and not fleet.is_demo:
        message = _("This file comes from the demo's simulated strap. Record with a real sensor.")
        raise RefusedError("recording", message)
    deflated = isal_zlib.compress(data)  # zlib's format, in under a third of its time
    return model(
        deflated=deflated, rate_hz=hints.rate_hz, signal=hints.signal or "", channel=hints.channel or ""
    )
