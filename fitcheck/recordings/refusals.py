"""Refusals that several readers share, worded to suit a form, the API and the command line alike."""

from fitcheck.recordings.limits import MAX_RATE_HZ, MAX_SHEET_CELLS, MIN_RATE_HZ
from fitcheck.recordings.recording import UnreadableError

NOT_RECOGNISED = "The file is not a heart recording in a known format."
WHAT_IS_READ = "Export the ECG, the pulse wave (PPG) or the RR intervals as CSV, text or EDF."
EXPORT_BEATS = (
    "Export the RR intervals (also called HRV, IBI or beat-to-beat data), the ECG or the raw pulse wave "
    "(PPG) instead."
)


def empty() -> UnreadableError:
    return UnreadableError("empty", "The file holds no data. Record again, and export the new recording.")


def not_a_recording(kind: str | None = None) -> UnreadableError:
    cause = f"The file is {kind}, not a heart recording." if kind else NOT_RECOGNISED
    return UnreadableError("not_a_recording", f"{cause} {WHAT_IS_READ}")


def unsupported_format(kind: str, advice: str) -> UnreadableError:
    """For a format that may well hold a recording."""
    return UnreadableError("unsupported_format", f"The file is {kind}, a format that is not read. {advice}")


def too_large(limit: str) -> UnreadableError:
    return UnreadableError(
        "too_large",
        f"The file is too large: the limit is {limit}. Export a shorter stretch; two minutes are enough.",
    )


def too_many_cells() -> UnreadableError:
    return UnreadableError(
        "too_large",
        f"The workbook is too large: the limit is {MAX_SHEET_CELLS:,} cells, counting the empty ones up to "
        "the last that is used. Delete any stray cells far from the data, or save the sheet as CSV.",
    )


def damaged(cause: str) -> UnreadableError:
    return UnreadableError("damaged", f"The file is damaged: {cause}. Export it again from the device.")


def averaged_bpm(advice: str = EXPORT_BEATS) -> UnreadableError:
    return UnreadableError(
        "averaged_bpm", f"The file holds an averaged heart rate, not single heartbeats. {advice}"
    )


def no_heartbeats(content: str, advice: str = EXPORT_BEATS) -> UnreadableError:
    """For a known device's file of something else, which is often saved beside the right one."""
    return UnreadableError("no_heartbeats", f"The file holds {content}, not heartbeats. {advice}")


def needs_rate() -> UnreadableError:
    return UnreadableError(
        "needs_rate",
        "The file does not say how many samples were taken per second. Give the sample rate in Hz, "
        "from the device's settings or manual, or export it with a time column in seconds.",
    )


def rounded_times() -> UnreadableError:
    return UnreadableError(
        "needs_rate",
        "The file's times are rounded so far that they no longer tell the samples apart, as happens when a "
        "spreadsheet saves them. Give the sample rate in Hz, or use the file as the device wrote it.",
    )


def bad_rate(rate_hz: float) -> UnreadableError:
    return UnreadableError(
        "unsupported_rate",
        f"The file has {rate_hz:.4g} samples per second; an ECG or pulse wave needs {MIN_RATE_HZ:g} to "
        f"{MAX_RATE_HZ:g}. Check the unit of its times, or export the raw signal.",
    )


def needs_signal() -> UnreadableError:
    return UnreadableError(
        "needs_signal",
        "Neither the file's labels nor its values show what was recorded. "
        "Give the kind of signal: ecg, ppg or rr.",
    )


def needs_channel(count: int) -> UnreadableError:
    return UnreadableError(
        "needs_channel",
        "It is not clear which column or channel holds the heart signal. Give the channel, by its name "
        f"or its number from 1 to {count}, and the kind of signal: ecg, ppg or rr.",
    )


def no_such_channel(count: int) -> UnreadableError:
    return UnreadableError(
        "no_such_channel",
        "The file has no such column or channel of numbers. Give the channel by its name in the file, "
        f"or by its number from 1 to {count}.",
    )


def no_such_signal(signal: str) -> UnreadableError:
    return UnreadableError(
        "no_such_signal",
        f"No {signal.upper()} signal was found in the file. Leave the kind of signal out, or give the "
        "channel that holds it.",
    )
