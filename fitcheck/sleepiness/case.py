"""A case: everything that one driver gave at one check."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import cached_property
from math import exp
from typing import Any, Self
from zoneinfo import ZoneInfo

from fitcheck.sleepiness.fields import CaseError, Fields, quoted
from fitcheck.sleepiness.last_night import last_night_since
from fitcheck.sleepiness.logs import EDGES, logged_times, read_spans, read_tracker
from fitcheck.sleepiness.measured import Measured
from fitcheck.sleepiness.records import Record
from fitcheck.sleepiness.sleeps import Sleep, Span, merged, without
from fitcheck.sleepiness.taps import ReactionTest, score_taps
from fitcheck.sleepiness.three_process import SleepState, sleep_state
from fitcheck.sleepiness.times import HOUR, hours, local, with_offset
from fitcheck.sleepiness.tracker import Tracker, tracked_sleeps
from fitcheck.typed import plain_id

KINDS = ("pre_shift", "post_shift")
SIGNALS = ("ecg", "ppg", "rr")
PPG_SOURCES = ("armband", "camera")
SEXES = ("female", "male", "other")

# Limits that only a mistake reaches.
MOST_SLEEPS = 200
LONGEST_SLEEP_H = 24
OLDEST_SLEEP_DAYS = 90
LONGEST_SHIFT_H = 48
MOST_REACTIONS = 2000
LONGEST_REACTION_MS = 600_000
# Fractions that all lie below this are seconds, given for milliseconds.
SECONDS_NOT_MS = 10
# The first taps are often fumbled, so a test that was left sooner says nothing about speed. About 30 s.
FEWEST_UNFINISHED_TAPS = 10


@dataclass(frozen=True)
class Case(Record):
    """Build one with `from_json`, which checks every value and puts `at` on the local clock."""

    driver: str
    at: datetime
    kind: str = "pre_shift"
    time_zone: str | None = None
    sleeps: tuple[Sleep, ...] = ()
    kss: int | None = None
    reaction_ms: tuple[float, ...] = ()
    false_starts: int = 0
    shift_end: datetime | None = None
    device: str | None = None
    measurements: Measured | None = None
    heart_exempt: bool = False
    baseline_since: datetime | None = None
    recording: str | None = None
    rate_hz: float | None = None
    signal: str | None = None
    channel: str | None = None
    age: float | None = None
    sex: str | None = None
    height_cm: float | None = None
    weight_kg: float | None = None
    on_task_h: float | None = None
    ppg_source: str | None = None
    during_test: bool = False  # the recording was made during the reaction test
    sleep_as_guessed: bool = False  # the driver accepted the offered times unchanged
    abandoned: bool = False
    duties: tuple[Span, ...] = ()
    tracker: Tracker | None = None

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        fields = cls.fields_of(data)
        driver, device = plain_id(_name(fields, "driver") or ""), fields.text("device")
        if not driver:
            raise CaseError("driver", "This is required: the driver's id.")
        at = fields.required_time("at")
        sleeps = [_sleep(entry) for entry in fields.items("sleeps", MOST_SLEEPS)]
        shift_end, baseline_since = fields.time("shift_end"), fields.time("baseline_since")

        sleep_times = sorted((t for sleep in sleeps for t in (sleep.start, sleep.end)), key=hours)
        others = (shift_end, baseline_since, *logged_times(fields))
        zone = named_zone(fields) or _first_offset([at, *reversed(sleep_times), *others])
        at = local(at, zone)
        kind = fields.choice("kind", KINDS) or "pre_shift"
        measurements = fields.get("measurements")
        return cls(
            driver=driver,
            at=at,
            kind=kind,
            time_zone=fields.text("time_zone"),
            sleeps=_checked_sleeps([_in_zone(sleep, zone) for sleep in sleeps], at),
            kss=fields.whole_number("kss", 1, 9),
            reaction_ms=_reactions(fields),
            false_starts=fields.whole_number("false_starts", 0, MOST_REACTIONS) or 0,
            shift_end=shift_end and _checked_shift_end(with_offset(shift_end, zone), at, kind),
            device=device and plain_id(device),
            measurements=None if measurements is None else Measured.from_json(measurements),
            heart_exempt=fields.flag("heart_exempt"),
            baseline_since=baseline_since and with_offset(baseline_since, zone),
            recording=fields.text("recording"),
            rate_hz=fields.number("rate_hz", 1, 100_000),
            signal=fields.choice("signal", SIGNALS),
            channel=_name(fields, "channel"),
            age=fields.number("age", 10, 120),
            sex=fields.choice("sex", SEXES),
            height_cm=fields.number("height_cm", 100, 250),
            weight_kg=fields.number("weight_kg", 30, 350),
            on_task_h=fields.number("on_task_h", 0, LONGEST_SHIFT_H),
            ppg_source=fields.choice("ppg_source", PPG_SOURCES),
            during_test=fields.flag("during_test"),
            sleep_as_guessed=fields.flag("sleep_as_guessed"),
            abandoned=fields.flag("abandoned"),
            duties=read_spans(fields, "duties", "duties", zone),
            tracker=_tracker(fields, zone),
        )

    @classmethod
    def fields_of(cls, data: Mapping[str, Any]) -> Fields:
        return Fields(data, CaseError, "case", known=cls.__dataclass_fields__)

    @classmethod
    def restore(cls, written: Mapping[str, Any], measurements: Any) -> Self:
        """A case that `to_json` wrote, which needs no second check. A history is read at every verdict."""
        values = dict(written)
        for key in ("at", "shift_end", "baseline_since"):
            if key in values:
                values[key] = datetime.fromisoformat(values[key])
        for key in ("sleeps", "duties"):
            values[key] = _restored(values.get(key, ()))
        if "tracker" in values:
            values["tracker"] = Tracker(**{key: _restored(spans) for key, spans in values["tracker"].items()})
        if "device" in values:
            values["device"] = plain_id(values["device"])
        values["reaction_ms"] = tuple(values.get("reaction_ms", ()))
        values["measurements"] = None if measurements is None else Measured.restore(measurements)
        # Not through `__init__`, which sets every field one by one. Those left out keep the class's default.
        case = object.__new__(cls)
        vars(case).update((key, value) for key, value in values.items() if key in cls.__dataclass_fields__)
        return case

    def to_json(self) -> dict[str, Any]:
        """Only what the case holds: absent parts are left out."""
        held = {key: value for key, value in super().to_json().items() if value}
        return held if self.on_task_h is None else held | {"on_task_h": self.on_task_h}

    @property
    def zone(self) -> tzinfo | None:
        return ZoneInfo(self.time_zone) if self.time_zone else self.at.tzinfo

    # Cached, because each case is read again for every later check that has it in its history.
    @cached_property
    def at_h(self) -> float:
        return hours(self.at)

    @cached_property
    def log_hrv(self) -> Mapping[str, float]:
        """Empty unless the case has a usable recording that counts."""
        return {} if self.heart_exempt or self.measurements is None else self.measurements.log_hrv()

    @cached_property
    def recording_kind(self) -> tuple[str | None, str | None, bool]:
        """Only recordings of one kind are compared: the sensor and mental work both change the values."""
        return self.measurements.sensor if self.measurements else None, self.ppg_source, self.during_test

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        """Each measured value of a recording that counts, as `hrv.rmssd_ms` or `pulse.pat_ms`."""
        if not self.log_hrv or self.measurements is None:
            return {}
        groups = {"hrv": self.measurements.hrv or {}, "pulse": self.measurements.pulse_wave or {}}
        values = {
            f"{group}.{name}": value
            for group, measured in groups.items()
            for name, value in measured.items()
            if value is not None
        }
        values.setdefault("hrv.mean_nn_ms", exp(self.log_hrv["mean_nn_ms"]))
        values.setdefault("hrv.mean_hr_bpm", 60_000 / values["hrv.mean_nn_ms"])
        return values

    @cached_property
    def tracked_sleeps(self) -> tuple[Sleep, ...] | None:
        """None unless a tracker has something to say."""
        if self.tracker is None:
            return None
        return tracked_sleeps(self.sleeps, self.tracker, self.at, last_night_since(self.at, self.kind))

    @property
    def corrected(self) -> "Case":
        """The case with the sleep that its tracker and its duties leave standing. The rules read this."""
        return self._corrected if self.tracker or (self.duties and self.sleeps) else self

    @cached_property
    def _corrected(self) -> "Case":
        sleeps = without(self.sleeps if self.tracked_sleeps is None else self.tracked_sleeps, self.duties)
        if not sleeps and (self.sleeps or self.tracked_sleeps is not None):
            # A sleep of no length: they were as tired as at any bedtime, and stayed up.
            bedtime = self.sleeps[0].start if self.sleeps else self.at - 8 * HOUR
            sleeps = (Sleep(bedtime, bedtime),)
        return replace(self, sleeps=sleeps, tracker=None, duties=())

    @cached_property
    def own_sleep_state(self) -> SleepState | None:
        """From this case's sleeps alone."""
        return sleep_state(self.sleeps, self.at)

    @cached_property
    def reaction_test(self) -> ReactionTest | None:
        test = score_taps(self.reaction_ms, self.false_starts)
        barely_begun = test and self.abandoned and test.taps < FEWEST_UNFINISHED_TAPS and not test.long_lapses
        return None if barely_begun else test

    def on_clock_of(self, other: "Case") -> "Case":
        """Make the times comparable with another case's, when only one of the two has offsets."""
        if (self.at.tzinfo is None) == (other.at.tzinfo is None):
            return self

        def moved(moment: datetime) -> datetime:
            return with_offset(local(moment, self.zone).replace(tzinfo=None), other.zone)

        def all_moved(spans: Iterable[Span]) -> tuple[Span, ...]:
            return tuple(Span(moved(span.start), moved(span.end)) for span in spans)

        return replace(
            self,
            at=moved(self.at),
            time_zone=other.time_zone,
            sleeps=all_moved(self.sleeps),
            duties=all_moved(self.duties),
            tracker=self.tracker and Tracker(all_moved(self.tracker.worn), all_moved(self.tracker.sleeps)),
            shift_end=self.shift_end and moved(self.shift_end),
            baseline_since=self.baseline_since and moved(self.baseline_since),
        )


def _name(fields: Fields, key: str) -> str | None:
    value = fields.get(key)
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 10**30:
        return str(value)
    return fields.text(key)


def named_zone(fields: Fields) -> ZoneInfo | None:
    name = fields.text("time_zone")
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError, ImportError, TypeError):
        raise CaseError("time_zone", f"Expected a name such as Europe/Vienna, not {quoted(name)}.") from None


def _first_offset(moments: Iterable[datetime | None]) -> tzinfo | None:
    return next((moment.tzinfo for moment in moments if moment and moment.tzinfo), None)


def _restored(spans: Iterable[Mapping[str, str]]) -> tuple[Span, ...]:
    return tuple(Span(datetime.fromisoformat(s["start"]), datetime.fromisoformat(s["end"])) for s in spans)


def _tracker(parent: Fields, zone: tzinfo | None) -> Tracker | None:
    given = parent.get("tracker")
    return None if given is None else read_tracker(given, zone)


def _sleep(entry: Any) -> Sleep:
    fields = Fields(entry, CaseError, "sleeps", nested=True, known=EDGES)
    return Sleep(fields.required_time("start"), fields.required_time("end"))


def _in_zone(sleep: Sleep, zone: tzinfo | None) -> Sleep:
    return Sleep(with_offset(sleep.start, zone), with_offset(sleep.end, zone))


def _checked_sleeps(sleeps: list[Sleep], at: datetime) -> tuple[Sleep, ...]:
    for sleep in sleeps:
        if sleep.end <= sleep.start:
            raise _sleep_error(sleep, "must end after it starts")
        if sleep.end > at:
            raise _sleep_error(sleep, "ends after the check")
        if (at - sleep.start).days > OLDEST_SLEEP_DAYS:
            raise _sleep_error(sleep, f"is more than {OLDEST_SLEEP_DAYS} days before the check")
    joined = merged(sleeps)
    for sleep in joined:
        if sleep.end - sleep.start > LONGEST_SLEEP_H * HOUR:
            raise _sleep_error(sleep, f"lasts more than {LONGEST_SLEEP_H} h")
    return joined


def _sleep_error(sleep: Sleep, problem: str) -> CaseError:
    span = f"{sleep.start:%Y-%m-%d %H:%M} to {sleep.end:%Y-%m-%d %H:%M}"
    return CaseError("sleeps", f"The sleep from {span} {problem}. Check its dates and times.")


def _checked_shift_end(shift_end: datetime, at: datetime, kind: str) -> datetime:
    if shift_end < at and kind == "pre_shift":
        raise CaseError("shift_end", "The shift ends before the check. Check its date.")
    if abs(shift_end - at) > LONGEST_SHIFT_H * HOUR:
        raise CaseError("shift_end", f"This is more than {LONGEST_SHIFT_H} h from the check. Check its date.")
    return shift_end


def _reactions(fields: Fields) -> tuple[float, ...]:
    entries = fields.items("reaction_ms", MOST_REACTIONS)
    times_ms = tuple(fields.in_range("reaction_ms", entry, 0, LONGEST_REACTION_MS) for entry in entries)
    if any(time % 1 for time in times_ms) and max(times_ms) < SECONDS_NOT_MS:
        raise CaseError("reaction_ms", "These look like seconds. Give reaction times in milliseconds.")
    return times_ms
