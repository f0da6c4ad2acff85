"""The series of numbers in a JSON document, wherever they lie, each with the stamps beside it."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Any

from fitcheck.recordings import labels, refusals
from fitcheck.recordings.limits import MAX_COLUMNS, MAX_XML_DEPTH

Path = tuple[str, ...]
# The key of a time, and its value.
Stamp = tuple[str, Any]

# Keys whose text says what the object's value is: {"type": "rr", "value": 812}.
TAGS = {"type", "event", "stream", "name", "kind", "sensor"}
# HealthKit lists the time of each beat, not the interval.
BEAT_TIME, AFTER_GAP = "timeSinceSeriesStart", "precededByGap"

role_of = lru_cache(MAX_COLUMNS)(labels.role_of)


@dataclass
class Series:
    """The values found under one path of keys, packet by packet."""

    clock: str  # the key of the stamps; empty without any
    values: list[Any] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    stamps: list[Any] = field(default_factory=list)


@dataclass
class Collector:
    series: dict[Path, Series] = field(default_factory=dict)
    rate_hz: dict[Path, float] = field(default_factory=dict)  # by the path of the object that states it

    def visit(self, node: Any, path: Path = (), stamp: Stamp = ("", None), depth: int = 0) -> None:
        if depth > MAX_XML_DEPTH:
            raise refusals.damaged("its JSON is nested too deeply")
        if isinstance(node, dict):
            self._visit_object(node, path, stamp, depth + 1)
        elif isinstance(node, list) and node:
            self._visit_list(node, path, stamp, depth + 1)
        elif _is_number(node) or (node is None and path in self.series):
            self._add(path, [node], stamp)

    def _visit_object(self, node: dict[str, Any], path: Path, stamp: Stamp, depth: int) -> None:
        clocks = [key for key, value in node.items() if role_of(key) == "time" and _is_stamp(value)]
        if clocks:
            # A sensor's count is steadier than the date-time at which a phone received it.
            clock = min(clocks, key=lambda key: isinstance(node[key], str))
            stamp = (clock, node[clock])
        path += tuple(value for key, value in node.items() if key in TAGS and isinstance(value, str))
        for key, value in node.items():
            if role_of(key) == "rate" and _is_number(value):
                self.rate_hz.setdefault(path, float(value))
            elif key not in clocks:
                self.visit(value, (*path, key), stamp, depth)

    def _visit_list(self, node: list[Any], path: Path, stamp: Stamp, depth: int) -> None:
        if not any(isinstance(item, dict | list) for item in node):
            if any(map(_is_number, node)):
                self._add(path, node, stamp)
        elif all(isinstance(item, dict) and isinstance(item.get(BEAT_TIME), int | float) for item in node):
            steps = pairwise(node)
            rr_s = [None if to.get(AFTER_GAP) else to[BEAT_TIME] - since[BEAT_TIME] for since, to in steps]
            self._add((*path, "rr"), rr_s, ("", None))
        elif _is_stamped_pairs(node):
            self._add(path, [value for _, value in node], ("time", [time for time, _ in node]))
        else:
            for item in node:
                self.visit(item, path, stamp, depth)

    def _add(self, path: Path, values: list[Any], stamp: Stamp) -> None:
        clock, time = stamp
        if path not in self.series:
            # Settings can have any number of keys, and must not crowd a signal out.
            if len(self.series) >= MAX_COLUMNS and len(values) < 2 and not labels.signal_of(path[-1]):
                return
            self.series[path] = Series(clock)
        series = self.series[path]
        series.values += values
        if isinstance(time, list) and len(time) == len(values):
            series.sizes += [1] * len(values)
            series.stamps += time
        else:
            series.sizes.append(len(values))
            series.stamps.append(None if isinstance(time, list) else time)


def _is_number(value: Any) -> bool:
    if isinstance(value, str):
        return len(value) < 32 and value.isascii() and value.removeprefix("-").replace(".", "", 1).isdigit()
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_stamp(value: Any) -> bool:
    first = value[0] if isinstance(value, list) and value else value
    return _is_number(first) or (isinstance(first, str) and first[:1].isdigit())


def _is_stamped_pairs(node: list[Any]) -> bool:
    """Whether the list is [[time, value], ...]."""
    if len(node) < 3 or not all(isinstance(item, list) and len(item) == 2 for item in node):
        return False
    times = [time for time, _ in node]
    is_comparable = all(isinstance(time, str) for time in times) or all(
        isinstance(time, int | float) for time in times
    )
    return is_comparable and times == sorted(times)
