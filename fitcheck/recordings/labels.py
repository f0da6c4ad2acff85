"""What the name of a column or channel says about it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from fitcheck.recordings import refusals
from fitcheck.recordings.recording import Signal

Role = Literal["rate", "time", "counter", "rr", "ecg", "ppg", "light", "bpm", "other", "unknown"]

LEAD = r"(lead )?(ml ?)?(i|ii|iii|av[rlf]|v|v [1-6]|mcl( \d)?)( [mu]v)?"
# The first pattern that matches whole words of a name gives its role.
PATTERNS: tuple[tuple[Role, str], ...] = (
    ("rate", r"sampl(e|ing) ?(rate|freq|frequency)|abtastrate"),
    ("rate", r"^(fs|sfreq|srate|frequency|rate hz)( hz)?$"),
    ("other", r"status|quality|annotations?|markers?|events?|labels?|flags?|peaks?|error|id|artifacts?"),
    ("other", r"rmssd|sdnn|pnn|resp|rsp|respiration|respiratory|breaths?|breathing|ambient|battery"),
    ("time", r"(rr|beat|ecg|ppg) (time|timestamp)s?"),
    ("rr", r"rr|rri|r r|rrs|rrdata|rrintervals?|ibis?|bbi|nn|nni|ppi|pp|intervals?|interbeat"),
    ("time", r"time|times|timer|timestamps?|datetime|date|elapsed|clock|zeit|zeitstempel|temps|tiempo"),
    ("time", r"^(t|ts|epoch|unix|utc)( [mun]?s| sec)?$|^(sec|secs|seconds|millis|micros|ms|s)$"),
    ("bpm", r"bpm|hr|heart ?rate|pulse ?rate|herzfrequenz"),
    ("ecg", rf"ecg|ekg|electrocardiogram|^{LEAD}$|^lead \d$"),
    ("ppg", r"ppg|pleth|plethysmogram|photoplethysmogram|bvp|pulse ?wave(form)?"),
    ("bpm", r"pulse|puls"),
    ("light", r"^(r|g|b)$|red|green|blue|ir|infrared"),
    ("counter", r"^(index|idx|n|no|nr|row|beat|frame|counter|seq|n seq|sample (no|number|index))$"),
    ("other", r"acc|accel|accelerometer|gyro|eda|gsr|emg|eeg|eog|temp|temperature|sp ?o 2|co 2"),
    ("other", r"abp|art|bp|cvp|pap|pressure|perfusion|speed|altitude|cadence|distance|hrv"),
)
ROLES = [(role, re.compile(rf"\b({pattern})\b")) for role, pattern in PATTERNS]
# The one that times beats best comes first.
SIGNALS: tuple[Signal, ...] = ("ecg", "rr", "ppg")
DERIVED = re.compile(r"\b(mean|avg|average|median|min|max|sd|std|count|target|sampl(e|ing) interval)\b")
GENERIC = re.compile(
    r"((raw )?(values?|val|data|samples?|readings?|measurements?|signal|voltage|body|items|series|y)\b ?)*"
    r"([mu]?v|ms)?"
)
# A count of ticks: "1/1024 s", "s/256" or "(1/1024)".
TICKS = re.compile(
    r"(?<![a-z\d/])(?:s(?:ec)? ?/ ?(\d{2,5})\b"
    r"|1 ?[/_] ?(\d{2,5})(?:th)?(?:[ _]?(?:s|secs?|seconds?)\b| ?[)\]]))",
    re.IGNORECASE,
)
SECONDS_PER_UNIT = (
    (re.compile(r"\b(ns|nanos|nanoseconds?)\b"), 1e-9),
    (re.compile(r"\b(us|usec|micros|microseconds?)\b"), 1e-6),
    (re.compile(r"\b(ms|msec|millis|milliseconds?)\b"), 1e-3),
    (re.compile(r"\b(s|secs?|seconds?)\b"), 1.0),
    (re.compile(r"\b(min|minutes?)\b"), 60.0),
)


@lru_cache(maxsize=64)  # most readers ask about the same few names
def words(name: str) -> str:
    """Lower-case words: both `RR-interval [ms]` and `rrInterval_ms` give `rr interval ms`."""
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=ECG|PPG)(?=[A-Z][a-z])", " ", name[:200])
    return " ".join(re.findall(r"[a-z]+|\d+", name.casefold().replace("\u03bc", "u")))


@lru_cache(maxsize=64)
def role_of(name: str) -> Role:
    """The name without its bracketed unit decides; failing that, the unit: "Pulse (bpm)"."""
    readings = (_without_unit(name), words(name))
    return next((role for plain in readings for role, pattern in ROLES if pattern.search(plain)), "unknown")


def signal_of(name: str) -> Signal | None:
    """The heart signal that a stream's or a key's name stands for; None for a statistic of one."""
    role = "ppg" if (found := role_of(name)) == "light" else found
    return None if DERIVED.search(words(name)) else next((kind for kind in SIGNALS if kind == role), None)


def is_generic(name: str) -> bool:
    """Whether the name, like "value" or "Samples", could stand over any signal."""
    return bool(GENERIC.fullmatch(words(name)))


def _without_unit(name: str) -> str:
    return words(re.split(r"[(\[]", name)[0])


def is_optical(name: str) -> bool:
    """Whether an interval column's name says that it comes from a pulse sensor."""
    return bool({"pp", "ppi", "ppg", "pulse", "bvp"} & set(words(name).split()))


def ticks_per_second(name: str) -> int | None:
    """256 for a unit of "1/256 s"; None for a name with no such fraction."""
    match = TICKS.search(name[:200])
    return (int(match[1] or match[2]) or None) if match else None


def seconds_per_unit(name: str) -> float | None:
    if ticks := ticks_per_second(name):
        return 1 / ticks
    plain = words(name)
    return next((seconds for pattern, seconds in SECONDS_PER_UNIT if pattern.search(plain)), None)


def lead_rank(name: str) -> int:
    """Lower is better: lead II lies along the heart's axis, so its R wave is usually the tallest."""
    return 0 if {"ii", "mlii"} & set(words(name).split()) else 1


def find_channel(channel: str, names: Sequence[str]) -> int:
    """The place of the channel that the user gave by name or by number."""
    wanted = channel.strip().casefold()
    exact = [name.strip().casefold() for name in names]
    if wanted in exact:
        return exact.index(wanted)
    if re.fullmatch(r"[0-9]{1,4}", wanted) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    without_unit = [_without_unit(name) for name in names]
    if words(channel) and words(channel) in without_unit:
        return without_unit.index(words(channel))
    raise refusals.no_such_channel(len(names))
