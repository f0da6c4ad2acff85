"""ECG or pulse-wave samples, one row each: a table with or without times, or a bare column."""

from dataclasses import replace

from fitcheck.recordings import assembly, channels, columns, refusals, stamps
from fitcheck.recordings.content import is_waveform
from fitcheck.recordings.labels import Role
from fitcheck.recordings.recording import Hints, Recording
from fitcheck.recordings.source import Source
from fitcheck.recordings.table import Table

# A table with no heart signal among its names and fewer rows than this is about something else.
MIN_UNNAMED_ROWS = 100
NOT_SIGNALS = ("time", "counter", "rate", "other")


def read(source: Source, hints: Hints) -> Recording | None:
    table, roles = source.table, source.roles
    if table is None:
        return None
    if not (hints.channel or {"ecg", "ppg", "light"} & set(roles)):
        if _holds_only_bpm(table, roles, hints):
            raise refusals.averaged_bpm()
        is_described = hints.signal or hints.rate_hz
        if not {"unknown", "bpm"} & set(roles) or (len(table) < MIN_UNNAMED_ROWS and not is_described):
            return None
    grid = stamps.at_given_rate(stamps.sample_timeline(table, roles, hints), hints)
    usable = [column for column, role in enumerate(roles) if hints.channel or role not in NOT_SIGNALS]
    choice = channels.choose(table.names, usable, lambda column: grid.waveform(table.numbers(column)), hints)
    found = assembly.of_waves("plain_csv", choice.waves, hints, table.notes + grid.notes + choice.notes)
    is_named = hints.channel or {"ecg", "ppg", "light"} & set(roles)
    guessed = not is_named and roles.count("unknown") > 1
    return replace(
        found, dated_s=stamps.dated_s(table, roles), rate_given=grid.given, channel_guessed=guessed
    )


def _holds_only_bpm(table: Table, roles: list[Role], hints: Hints) -> bool:
    named = [column for column, role in enumerate(roles) if role == "bpm"]
    unnamed = [column for column, role in enumerate(roles) if role == "unknown"]
    # Eight-bit samples have the same range, so an unnamed column is doubted only if it is all there is.
    suspects = named or (unnamed if len(unnamed) == 1 and not (hints.signal or hints.rate_hz) else [])
    if not any(columns.is_bpm(table.numbers(column)) for column in suspects):
        return False
    return not any(
        is_waveform(table.numbers(column)) for column in (named + unnamed)[: channels.MAX_INSPECTED]
    )
