"""The part of a recording's analysis that a case carries."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from math import inf, log
from typing import Any, Self

from fitcheck.sleepiness.fields import LONGEST_TEXT, UNSTORABLE, CaseError, Fields, quoted
from fitcheck.sleepiness.records import Record

STATUSES = ("ok", "unusable", "unreadable")
SENSORS = ("electrical", "optical")
# Compared as logarithms: their day-to-day variation is a ratio, not a difference.
HRV_PARAMETERS = ("mean_nn_ms", "sdnn_ms", "rmssd_ms", "lf_hf")
# The pulse-wave terms of Pircher's SLD_C regression.
PULSE_PARAMETERS = ("diastolic_time_rel", "systolic_time_ms", "diastolic_to_systolic", "pat_ms")

MOST_PARAMETERS = 100
# A ratio or a power beyond this came from dividing by next to nothing, and counts as not measured.
LARGEST_VALUE = 1e12
ANY_VALUE = (-LARGEST_VALUE, LARGEST_VALUE)
# Wider than any heart: a value outside is in the wrong unit.
RANGES = {
    "mean_hr_bpm": (10, 400),
    "mean_nn_ms": (150, 6000),
    "sdnn_ms": (0, 6000),
    "rmssd_ms": (0, 6000),
    "lf_hf": (0, LARGEST_VALUE),
}


@dataclass(frozen=True)
class Measured(Record):
    status: str
    reason: str | None = None
    message: str | None = None
    sensor: str = "electrical"
    hrv: Mapping[str, float | None] | None = None
    pulse_wave: Mapping[str, float | None] | None = None
    clean_s: float | None = None  # the time that `hrv` was measured over; a full check when unknown
    recorded_on: str | None = (
        None  # the day on which the recording ended by the device's clock, as 2026-03-02
    )
    reused: bool = False  # the same recording was used in an earlier check

    @classmethod
    def from_json(cls, data: Any) -> Self:
        fields = Fields(data, CaseError, "measurements", nested=True)
        status = fields.choice("status", STATUSES)
        if status is None:
            raise fields.error("status", f"This is required: one of {', '.join(STATUSES)}.")
        return cls(
            status=status,
            reason=fields.text("reason"),
            message=_message(fields),
            sensor=fields.choice("sensor", SENSORS) or "electrical",
            hrv=_parameters(fields, "hrv"),
            pulse_wave=_parameters(fields, "pulse_wave"),
            clean_s=_clean_s(fields),
            recorded_on=_day(fields, "recorded_on"),
            reused=fields.flag("reused"),
        )

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> Self:
        """An analysis that `from_json` has accepted before. It gives the same, in a fifth of the time."""
        hrv, pulse, message = stored.get("hrv"), stored.get("pulse_wave"), stored.get("message")
        if not (_is_plain(hrv) and _is_plain(pulse)) or stored["status"] != "ok":
            return cls.from_json(stored)
        clean_s = stored.get("clean_s", (stored.get("quality") or {}).get("clean_s"))
        sensor, day, reused = (
            stored.get("sensor") or "electrical",
            stored.get("recorded_on"),
            stored.get("reused"),
        )
        return cls("ok", stored.get("reason"), message, sensor, hrv, pulse, clean_s, day, bool(reused))

    def log_hrv(self) -> dict[str, float]:
        """The natural logarithm of each of HRV_PARAMETERS that was measured; empty for a bad recording."""
        if self.status != "ok" or not self.hrv:
            return {}
        values = dict(self.hrv)
        if not values.get("mean_nn_ms") and (rate_bpm := values.get("mean_hr_bpm")):
            values["mean_nn_ms"] = 60_000 / rate_bpm
        if not values.get("mean_nn_ms"):
            return {}
        return {name: log(value) for name in HRV_PARAMETERS if (value := values.get(name))}

    def pulse(self) -> dict[str, float]:
        values = self.pulse_wave or {}
        return {name: value for name in PULSE_PARAMETERS if (value := values.get(name)) is not None}


def _is_plain(parameters: Mapping[str, Any] | None) -> bool:
    """Whether `_parameters` would keep every value as it is."""
    try:
        return not parameters or sum(map(abs, filter(None, parameters.values()))) <= LARGEST_VALUE
    except TypeError:
        return False


def _message(fields: Fields) -> str | None:
    """A reader's message may quote the file, so it is made fit to store instead of being refused."""
    message = fields.get("message")
    if not isinstance(message, str):
        return fields.text("message")
    if len(message) > LONGEST_TEXT:
        message = message[: LONGEST_TEXT - 3] + "..."
    return UNSTORABLE.sub("?", message)


def _day(fields: Fields, key: str) -> str | None:
    text = fields.text(key)
    try:
        return text and date.fromisoformat(text).isoformat()
    except ValueError:
        raise fields.error(key, f"Expected a date such as 2026-03-02, not {quoted(text)}.") from None


def _clean_s(fields: Fields) -> float | None:
    """An analysis holds it under `quality`, and an exported case beside `hrv`."""
    quality = fields.get("quality")
    value = fields.get("clean_s")
    if value is None and isinstance(quality, Mapping):
        value = quality.get("clean_s")
    return None if value is None else fields.in_range("clean_s", value, 0, LARGEST_VALUE)


def _parameters(parent: Fields, key: str) -> dict[str, float | None] | None:
    """Keep every numeric parameter, so that a fleet can train on those that the shipped model leaves out."""
    if parent.get(key) is None:
        return None
    fields = Fields(parent.get(key), CaseError, "measurements", nested=True)
    if len(fields.data) > MOST_PARAMETERS:
        raise parent.error(key, f"Give at most {MOST_PARAMETERS} parameters.")
    kept: dict[str, float | None] = {}
    for name, value in fields.data.items():
        low, high = RANGES.get(name, ANY_VALUE)
        if value is None or (type(value) is float and low <= value <= high):
            kept[name] = value
        elif _is_number(value) and high == LARGEST_VALUE < abs(value) < inf:
            kept[name] = None
        elif _is_number(value) or name in RANGES or name in PULSE_PARAMETERS:
            kept[name] = fields.number(name, low, high)
    return kept


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
