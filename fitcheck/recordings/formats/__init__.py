"""The registry of formats.

A reader returns None for a file that is not its own, and raises UnreadableError for one of its own that
cannot be used. They are tried in order, so a device's layout goes above the two plain ones.
"""

from collections.abc import Callable

from fitcheck.recordings.formats import (
    apple_watch,
    ecg_logger,
    edf,
    empatica_e4,
    firstbeat_sdf,
    fitbit,
    foreign,
    garmin_fit,
    hrv_logger,
    hrv_summary,
    json_log,
    kardia,
    kubios,
    mixed_streams,
    movesense,
    opensignals,
    packet_rows,
    plain_csv,
    plain_rr,
    polar_flow,
    polar_hrm,
    polar_sensor_logger,
    samsung,
    shimmer,
    split_decimals,
    suunto,
    withings,
)
from fitcheck.recordings.recording import Hints, Recording
from fitcheck.recordings.source import Source

Reader = Callable[[Source, Hints], Recording | None]

READERS: tuple[Reader, ...] = (
    edf.read,
    garmin_fit.read,
    kardia.read,
    suunto.read,
    foreign.read,
    json_log.read,
    polar_hrm.read,
    firstbeat_sdf.read,
    kubios.read,
    opensignals.read,
    withings.read,
    fitbit.read,
    apple_watch.read,
    samsung.read,
    polar_flow.read,
    packet_rows.read,
    polar_sensor_logger.read,
    hrv_logger.read,
    ecg_logger.read,
    movesense.read,
    shimmer.read,
    empatica_e4.read,
    hrv_summary.read,
    mixed_streams.read,
    split_decimals.read,
    plain_rr.read,
    plain_csv.read,
)
