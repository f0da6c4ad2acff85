"""The heart baseline: a driver's usual values when rested, with their spread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import exp, log, sqrt
from statistics import median

from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.diary import is_rested
from fitcheck.sleepiness.measured import PULSE_PARAMETERS, Measured
from fitcheck.sleepiness.model import HeartModel, Prior
from fitcheck.sleepiness.records import Record
from fitcheck.sleepiness.robust import clamp, day_to_day_sd, robust_sd

CHECKS_NEEDED = 5
# From this many checks on, the driver's own range is known well enough to say that a recording is outside it.
CHECKS_FOR_RANGE = 3
# LF/HF is left out of the range: two minutes barely support it.
RANGE_PARAMETERS = ("mean_nn_ms", "sdnn_ms", "rmssd_ms")
# Three normal parameters pass this on at most 2 % of days, which leaves room for an imperfect baseline.
FAR_Z = 2.75
# The spreads are those of a full check. Nothing under the shorter time is measured.
FULL_RECORDING_S, SHORTEST_RECORDING_S = 120, 15
# A post-shift check is paired with a pre-shift one at most this long before.
LONGEST_PAIR_H = 18


@dataclass(frozen=True)
class Band(Record):
    """One parameter, in its own unit. `low` to `high` is two spreads either side of the centre."""

    centre: float
    spread: float | None  # the SD of a new value: of its natural logarithm where `scale` is "log"
    scale: str
    low: float | None
    high: float | None
    count: int


@dataclass(frozen=True)
class HeartBaseline(Record):
    kind: str  # the one in force: a dynamic baseline is rolling when there is no pre-shift check to pair with
    sensor: str
    count: int
    parameters: Mapping[str, Band]

    @property
    def checks_for_range(self) -> int:
        return 1 if self.kind == "dynamic" else CHECKS_FOR_RANGE

    def z_scores(self, measured: Measured, model: HeartModel) -> dict[str, float]:
        """A short recording strays further by chance, so it is held to a wider spread."""
        seconds = clamp(measured.clean_s or FULL_RECORDING_S, SHORTEST_RECORDING_S, FULL_RECORDING_S)
        shortness = 1 / seconds - 1 / FULL_RECORDING_S
        return {
            name: (value - log(band.centre))
            / sqrt(band.spread**2 + model.priors[name].sampling_variance_s * shortness)
            for name, value in measured.log_hrv().items()
            if (band := self.parameters.get(name)) and band.spread
        }

    def is_far(self, z_scores: Mapping[str, float]) -> bool:
        """Whether a recording lies outside the driver's own range, in either direction."""
        return any(
            abs(z) >= FAR_Z and self.parameters[name].count >= self.checks_for_range
            for name, z in z_scores.items()
            if name in RANGE_PARAMETERS
        )


def heart_baseline(case: Case, earlier: Sequence[Case], kind: str, model: HeartModel) -> HeartBaseline | None:
    """The baseline for the case's kind of recording. `earlier` is oldest first."""
    if not case.log_hrv or case.measurements is None:
        return None
    sensor = case.measurements.sensor
    usable = [c for c in earlier if c.log_hrv and c.recording_kind == case.recording_kind]
    if kind == "dynamic" and (pre_shift := _paired_pre_shift(case, usable)):
        bands = {name: _log_band([], prior) for name, prior in model.priors.items()}
        for name, value in pre_shift.log_hrv.items():
            bands[name] = _band_around(value, sqrt(2) * model.priors[name].within_sd, count=1)
        return HeartBaseline(kind, sensor, 1, _with_rate(bands) | _pulse_bands(case, [pre_shift]))

    rested = [] if kind == "none" else [check for check in usable if is_rested(check)]
    members = rested[:CHECKS_NEEDED] if kind == "fixed" else _without_outliers(rested, sensor, model)
    bands = _with_rate(_hrv_bands(members, model)) | _pulse_bands(case, members)
    return HeartBaseline("rolling" if kind == "dynamic" else kind, sensor, len(members), bands)


def _paired_pre_shift(case: Case, usable: Sequence[Case]) -> Case | None:
    if case.kind != "post_shift":
        return None
    that_day = [c for c in usable if c.kind == "pre_shift" and case.at_h - c.at_h <= LONGEST_PAIR_H]
    return that_day[-1] if that_day else None


def _without_outliers(rested: Sequence[Case], sensor: str, model: HeartModel) -> list[Case]:
    """Admit checks in batches, each against those before it, so a bad week cannot widen its own gate."""
    members = list(rested[:CHECKS_NEEDED])
    judged = len(members)
    while judged < len(rested):
        so_far = HeartBaseline("rolling", sensor, len(members), _hrv_bands(members, model))
        members += [
            check
            for check in rested[judged : 2 * judged]
            if check.measurements and not so_far.is_far(so_far.z_scores(check.measurements, model))
        ]
        judged *= 2
    return members


def _hrv_bands(members: Sequence[Case], model: HeartModel) -> dict[str, Band]:
    return {
        name: _log_band([check.log_hrv[name] for check in members if name in check.log_hrv], prior)
        for name, prior in model.priors.items()
    }


def _log_band(values: Sequence[float], prior: Prior) -> Band:
    """The population's value, drawn towards the driver's median as far as their checks warrant."""
    trust = len(values) / (len(values) + (prior.within_sd / prior.between_sd) ** 2)
    centre = prior.mean + trust * (median(values) - prior.mean) if values else prior.mean
    spread = sqrt(day_to_day_sd(values, prior.within_sd) ** 2 + (1 - trust) * prior.between_sd**2)
    return _band_around(centre, spread, len(values))


def _band_around(log_centre: float, spread: float, count: int) -> Band:
    centre, low, high = (_short(exp(log_centre + sds * spread)) for sds in (0, -2, 2))
    return Band(centre, _short(spread), "log", low, high, count)


def _with_rate(bands: dict[str, Band]) -> dict[str, Band]:
    """Add heart rate, which is what people read. It is mean NN turned over."""
    interval = bands["mean_nn_ms"]
    rate = _band_around(log(60_000 / interval.centre), interval.spread or 0, interval.count)
    return bands | {"mean_hr_bpm": rate}


def _pulse_bands(case: Case, members: Sequence[Case]) -> dict[str, Band]:
    """No population prior exists for these. PAT includes the device's own delay, so it is kept per device."""
    pulses = [(check.device, check.measurements.pulse()) for check in members if check.measurements]
    bands = {}
    for name in PULSE_PARAMETERS:
        values = [
            p[name] for device, p in pulses if name in p and (name != "pat_ms" or device == case.device)
        ]
        if len(values) >= CHECKS_FOR_RANGE:
            centre, spread = median(values), robust_sd(values)
            low, high = _short(centre - 2 * spread), _short(centre + 2 * spread)
            bands[name] = Band(_short(centre), _short(spread), "linear", low, high, len(values))
        elif values:
            bands[name] = Band(_short(median(values)), None, "linear", None, None, len(values))
    return bands


def _short(value: float) -> float:
    return float(f"{value:.5g}")
