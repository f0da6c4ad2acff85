"""What a reader makes of a file, or why it cannot."""

from dataclasses import dataclass
from typing import Literal

from fitcheck.arrays import Floats, Mask

Signal = Literal["ecg", "ppg", "rr"]


class UnreadableError(Exception):
    """The bytes are no recording. `reason` is a stable code; `message` says why and what to do.

    A message never quotes the file's free text, which can hold a name or a birth date.
    """

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason
        self.message = message


@dataclass(frozen=True)
class Hints:
    """What the user says about a file that does not say it itself."""

    rate_hz: float | None = None
    signal: Signal | None = None
    channel: str | None = None  # a column's name, or its number counted from 1


@dataclass(frozen=True)
class Waveform:
    """Evenly spaced samples in any unit and either polarity. NaN marks a gap."""

    samples: Floats
    rate_hz: float
    start_s: float = 0.0  # of the first sample, from the start of the recording

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz


@dataclass(frozen=True)
class Intervals:
    """Beat-to-beat intervals as the device gave them, uncleaned."""

    rr_ms: Floats
    end_s: Floats  # time of the beat that ends each interval, from the start of the recording
    follows: Mask  # the interval starts at the beat that ended the one before; False for the first
    trusted: Mask  # False where the device marks the interval as unreliable
    optical: bool = False  # from a pulse sensor, not from electrodes


@dataclass(frozen=True)
class Recording:
    """At least one of an ECG, a PPG and an interval series, on one clock."""

    format: str
    ecg: Waveform | None = None
    ppg: Waveform | None = None
    rr: Intervals | None = None
    notes: tuple[str, ...] = ()  # what the reader inferred, as sentences: "Intervals were read as seconds."
    started_s: float | None = None  # time zero on the device's wall clock, in seconds since 1970
    synchronous: bool = True  # False when the ECG and the PPG share only a phone's clock
    dated_s: float | None = None  # like `started_s`, but only good enough to tell the day
    rate_given: bool = False  # the sample rate is the user's word, which the file does not confirm
    channel_guessed: bool = False  # one of several channels, none of them named as a heart signal

    @property
    def signals(self) -> tuple[Signal, ...]:
        series: dict[Signal, object] = {"ecg": self.ecg, "ppg": self.ppg, "rr": self.rr}
        return tuple(name for name, found in series.items() if found is not None)

    @property
    def sample_rate_hz(self) -> float | None:
        wave = self.ecg or self.ppg
        return wave.rate_hz if wave else None

    @property
    def duration_s(self) -> float:
        if waves := [wave for wave in (self.ecg, self.ppg) if wave]:
            return max(wave.end_s for wave in waves)
        return float(self.rr.end_s[-1]) if self.rr and len(self.rr.end_s) else 0.0
