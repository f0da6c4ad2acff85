"""What came of a recording, by its reason code. The stored English message may give more detail."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fitcheck.server.pages.languages.active import is_english
from fitcheck.sleepiness.findings import NAMED_CAUSES
from fitcheck.sleepiness.wordings import WORDINGS

_NOT_OPENED = _("The file could not be opened. Choose it again.")
CAUSES = {
    "averaged_bpm": _(
        "The file holds an averaged heart rate, not single heartbeats. Export the RR intervals, the ECG or "
        "the pulse wave instead."
    ),
    "bad_hint": _(
        "The sample rate, signal or channel that was given is not valid. Correct it, or leave it out."
    ),
    "cannot_open": _NOT_OPENED,
    "damaged": _("The file is damaged or incomplete. Export it again from the device."),
    "empty": _("The file holds no data. Record again, and export the new recording."),
    "encrypted": _("The file is protected by a password. Send the recording without one."),
    "missing_beats": _("Beats are missing from the file. Use an app that saves every heartbeat."),
    "needs_channel": _(
        "It is not clear which channel holds the heart signal. Give the channel and the signal."
    ),
    "needs_rate": _("The sample rate is missing or does not fit the file. Give it in Hz."),
    "needs_signal": _("It is not clear what was recorded. Give the kind of signal: ECG, PPG or RR."),
    "no_heartbeats": _("The file holds no heartbeats. Export the RR intervals, the ECG or the pulse wave."),
    "no_such_channel": _("The file has no such channel. Give its name in the file, or its number."),
    "no_such_signal": _("The file has no such signal. Leave the kind of signal out, or give its channel."),
    "not_a_file": _NOT_OPENED,
    "not_a_recording": _(
        "The file is not a heart recording in a known format. Export it as CSV, text or EDF."
    ),
    "not_found": _NOT_OPENED,
    "not_intervals": _(
        "The values are not the times between heartbeats. Export the RR intervals, or give the kind of "
        "signal and the sample rate."
    ),
    "repeated_beats": _("The file repeats beats. Use an app that saves each heartbeat once."),
    "several_recordings": _("The file holds several recordings. Send only one."),
    "too_large": _("The file is too large. Export a shorter stretch; two minutes are enough."),
    "unsupported_archive": _("This archive cannot be opened. Unpack it, and send the recording itself."),
    "unsupported_format": _("This file format is not read. Export the recording as CSV, text or EDF."),
    "unsupported_rate": _("The sample rate is too low or too high. Check it, or export the raw signal."),
    # The file was read, but could not be measured.
    "implausible_rate": _(
        "The heart rate is outside what can be measured. Check the sensor and the sample rate, then rest and "
        "record again."
    ),
    "irregular_rhythm": _(
        "The beats were too irregular to measure. Movement or a loose sensor can cause this, and it is not a "
        "diagnosis. Sit still and record again; if it keeps happening, see a doctor."
    ),
    "too_few_beats": _(
        "Too few heartbeats in a row could be timed. Check the sensor, keep still and record again."
    ),
    "too_many_artefacts": _(
        "Too many heartbeats came early, late or not at all. Moisten or tighten the sensor, sit still and "
        "record again."
    ),
}


def recording_text(measured: Mapping[str, Any]) -> str:
    """`measured` is a check's stored measurements. This is physiology: it may name an irregular rhythm."""
    if is_english():
        return measured.get("message") or ""
    cause = measured.get("reason")
    if measured["status"] == "ok":
        return gettext("The recording was measured.")
    if measured["status"] == "unreadable":
        return unreadable_text(cause)
    if cause in CAUSES:
        return str(CAUSES[cause])
    return gettext(WORDINGS[cause if cause in NAMED_CAUSES else "recording_unusable"])


def unreadable_text(cause: str | None) -> str:
    return str(CAUSES[cause]) if cause in CAUSES else gettext(WORDINGS["recording_unreadable"])
