"""The four kinds of FIT message that hold single heartbeats. Their numbers come from the FIT profile."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

RECORD, EVENT, TIMESTAMP = 20, 21, 253
HRV, HR, BEAT_INTERVALS, RAW_BBI = 78, 132, 290, 372
# A watch may log more than one kind. A chest strap's come first.
PREFERENCE = (HRV, HR, BEAT_INTERVALS, RAW_BBI)
INTERVALS_FIELD = {HRV: 0, BEAT_INTERVALS: 1}
# `raw_bbi` packs 14 bits of milliseconds, then a quality bit and a gap bit, or lists the three apart.
BBI_PACKED, BBI_TIME, BBI_QUALITY, BBI_GAP = 1, 2, 3, 4
# `hr` has the times of beats in 1/1024 s: in full, or only their low 12 bits.
HR_BPM, HR_TIMES, HR_TIMES_12 = 6, 9, 10
TICK_MS, WRAP_TICKS = 1000 / 1024, 1 << 12
# Events whose pace is this far from the strap's own heart rate are not single beats.
MAX_BPM_MISMATCH = 0.1
# Intervals carry no time, and a watch may write a record only every ten seconds or so.
PAUSE_S = 15


@dataclass
class Beats:
    """One kind's intervals so far, with NaN where beats were not logged."""

    rr_ms: list[float] = field(default_factory=list)
    quality: list[bool] = field(default_factory=list)
    last_beat_s: int | None = None

    def add(self, rr_ms: list[float], now_s: int | None, quality: list[bool] | None = None) -> None:
        if not rr_ms:
            return
        # A message with more than the usual five beats spans a long time itself.
        pause_s = PAUSE_S + sum(value for value in rr_ms[5:] if value > 0) / 1000
        if now_s and self.last_beat_s and now_s - self.last_beat_s > pause_s:
            self.rr_ms.append(np.nan)
            self.quality.append(False)
        self.rr_ms += rr_ms
        self.quality += quality or [False] * len(rr_ms)
        self.last_beat_s = now_s


@dataclass
class BeatLog:
    kinds: dict[int, Beats] = field(default_factory=lambda: {kind: Beats() for kind in PREFERENCE})
    now_s: int | None = None
    last_ticks: int | None = None
    bpm: list[int] = field(default_factory=list)

    def take(self, message: Any) -> None:
        kind = message.global_mesg_num
        if kind in (RECORD, EVENT, BEAT_INTERVALS, RAW_BBI):
            stamp = message.get_value(TIMESTAMP, fallback=None)
            self.now_s = stamp if isinstance(stamp, int) else self.now_s
        if kind in INTERVALS_FIELD:
            self.kinds[kind].add([*_integers(message, INTERVALS_FIELD[kind])], self.now_s)
        elif kind == RAW_BBI:
            self._take_raw_bbi(message)
        elif kind == HR:
            self._take_hr(message)

    def best(self) -> int | None:
        """The kind of message to read; None if none held beats."""
        logged = (kind for kind in PREFERENCE if any(value > 0 for value in self.kinds[kind].rr_ms))
        return next((kind for kind in logged if kind != HR or self._hr_events_are_beats()), None)

    def _take_raw_bbi(self, message: Any) -> None:
        if words := _integers(message, BBI_PACKED):
            beats = [(word & 0x3FFF, word >> 14 & 1, word >> 15) for word in words]
        else:
            times = _integers(message, BBI_TIME)
            flags = (_integers(message, number) + [0] * len(times) for number in (BBI_QUALITY, BBI_GAP))
            beats = list(zip(times, *flags, strict=False))
        rr_ms = [np.nan if gap else time for time, _, gap in beats]
        # We take a set quality bit to mean a good beat. No real file has confirmed that.
        self.kinds[RAW_BBI].add(rr_ms, self.now_s, [bool(quality) for _, quality, _ in beats])

    def _take_hr(self, message: Any) -> None:
        bpm = _integers(message, HR_BPM)
        self.bpm += bpm
        steps = []
        for ticks in _integers(message, HR_TIMES):
            if self.last_ticks is not None:
                steps.append(ticks - self.last_ticks)
            self.last_ticks = ticks
        packed = bytes(byte & 0xFF for byte in _integers(message, HR_TIMES_12))
        bits = int.from_bytes(packed, "little")
        for place in range(len(packed) * 8 // 12)[: len(bpm) or None]:
            if self.last_ticks is not None:
                steps.append(((bits >> 12 * place) - self.last_ticks) % WRAP_TICKS)
                self.last_ticks += steps[-1]
        rr_ms = [step * TICK_MS if 0 < step < WRAP_TICKS else np.nan for step in steps if step]
        self.kinds[HR].add(rr_ms, None)

    def _hr_events_are_beats(self) -> bool:
        if not (bpm := [value for value in self.bpm if value]):
            return True
        pace_bpm = 60_000 / np.nanmedian(self.kinds[HR].rr_ms)
        return bool(abs(pace_bpm / np.median(bpm) - 1) < MAX_BPM_MISMATCH)


def _integers(message: Any, number: int) -> list[int]:
    """A field as it was written, not as the library expands it. Unused places are left out."""
    for found in message.fields:
        if found.field_def and not found.field_def.is_dev and found.def_num == number:
            values = found.raw_value if isinstance(found.raw_value, tuple | bytes) else (found.raw_value,)
            return [value for value in values if isinstance(value, int)]
    return []
