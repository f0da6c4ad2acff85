"""Pulse detection, landmarks and the PPG quality gate on public data: python -m benchmarks.pulse"""

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from scipy.signal import butter, resample_poly, sosfilt

from fitcheck.analysis import analyze_bytes
from fitcheck.arrays import Floats
from fitcheck.cardio.measure import measure
from fitcheck.cardio.pulse import find_pulses
from fitcheck.recordings import read_path
from fitcheck.recordings.recording import Intervals, Recording, Waveform
from tests.datasets import ROOT

WINDOW_S = 120
TOLERANCE_S = 0.15
EDGE_S = 0.5  # a pulse cut by a window's edge is not scored
REPEATS = 12
LANDMARKS = {"onset": "on", "peak": "sp", "notch": "dn"}
WRONG_MS, WRONG_SHARE = 5.0, 0.15  # an RMSSD is wrong when it is off by more than both
PHONE_RATE_HZ = 30.0
MOVEMENT_HZ = (0.5, 5.0)
HELD_SAMPLES = 300  # at each end of a PPG-BP row, which alone is shorter than any recording that is analysed
ARM_FILES = ("inputs/recordings/verity_arm_a.txt.gz", "devices/polar_sensor_logger/Polar_Sense_PPG.txt")
ARM_STEP_S = 30

Detector = Callable[[Waveform], Floats]


def fitcheck_peaks(wave: Waveform) -> Floats:
    return find_pulses(wave).peak_s


def neurokit_peaks(wave: Waveform) -> Floats:
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        cleaned = neurokit2.ppg_clean(wave.samples, sampling_rate=wave.rate_hz)
        peaks = neurokit2.ppg_findpeaks(cleaned, sampling_rate=wave.rate_hz)["PPG_Peaks"]
    return wave.start_s + peaks / wave.rate_hz


def detection_f1(
    root: Path, rate_hz: float = 300.0, sign: int = 1, detector: Detector = fitcheck_peaks
) -> float:
    """F1 in % against CapnoBase's rater, in two-minute windows, outside the rater's artefact spans."""
    hits = total = 0
    for path in sorted((root / "signals/capnobase").glob("*.npz")):
        record = dict(np.load(path))
        labelled_s, artefacts_s = record["ppg_peaks"] / record["fs"], record["ppg_artifacts"] / record["fs"]
        for wave in _windows(sign * _resample(record["ppg"], record["fs"], rate_hz), rate_hz):
            found_s = detector(wave)
            found_s = found_s[np.isfinite(found_s)]
            for times_s, others_s in ((found_s, labelled_s), (labelled_s, found_s)):
                scored = (times_s > wave.start_s + EDGE_S) & (times_s < wave.end_s - EDGE_S)
                for start_s, end_s in artefacts_s:
                    scored &= (times_s < start_s) | (times_s > end_s)
                apart_s = np.abs(times_s[scored, None] - others_s).min(axis=1, initial=np.inf)
                hits += np.count_nonzero(apart_s <= TOLERANCE_S)
                total += len(apart_s)
    return 100 * hits / total


def landmark_errors(
    root: Path, annotator: str = "MG", rows: slice = slice(None), repeated: bool = True
) -> dict[str, float]:
    """Mean absolute error in ms on PPG-BP, and the % of pulses with all three points found.

    Each pulse is cut at the annotator's onset and end, levelled and repeated, and a middle copy is scored.
    Without `repeated`, the row is scored as it was recorded, which is how the annotators saw it.
    The rules were chosen on the even rows against MG, so the odd rows are the fair test.
    """
    folder = root / "signals/pulse_landmarks"
    waves = np.load(folder / "pulses.npz")["ppg"]
    errors_ms, complete = [], []
    for label in np.genfromtxt(folder / f"annot_{annotator}.csv", delimiter=",", names=True)[rows]:
        wave = waves[int(label["row"])]
        labelled_ms = np.array([label[column] for column in LANDMARKS.values()])
        if repeated:
            pulse = wave[int(label["on"]) : int(label["off"]) + 1]
            pulse = (pulse - np.linspace(pulse[0], pulse[-1], len(pulse)))[:-1]
            wave = np.tile(pulse, REPEATS)
            labelled_ms += REPEATS // 2 * len(pulse) - label["on"]
        else:
            wave = np.pad(wave[np.isfinite(wave)], HELD_SAMPLES, mode="edge")
            labelled_ms += HELD_SAMPLES
        found_ms = _landmarks_ms(wave)
        same_pulse = found_ms[np.abs(found_ms[:, 1] - labelled_ms[1]) <= 1000 * TOLERANCE_S][:1]
        errors_ms.extend(np.abs(same_pulse - labelled_ms))
        complete.append(np.isfinite(same_pulse).sum() == len(LANDMARKS))
    means = dict(zip(LANDMARKS, np.nanmean(errors_ms, axis=0).tolist(), strict=True))
    return {**means, "found_pct": 100 * float(np.mean(complete))}


def _landmarks_ms(samples: Floats) -> Floats:
    """A row of onset, peak and notch for each pulse, from the JSON for a CSV file of 1000 Hz samples."""
    text = io.StringIO()
    text.write("time_ms,ppg\n")
    text.writelines(f"{at},{value:.3f}\n" for at, value in enumerate(samples.tolist()))
    pulses = analyze_bytes(text.getvalue().encode()).to_json()["pulses"]
    times_s = [[pulse[f"{point}_s"] for point in LANDMARKS] for pulse in pulses]
    return 1000 * np.array(times_s, dtype=float).reshape(-1, len(LANDMARKS))


@dataclass(frozen=True)
class Agreement:
    windows: int  # those whose reference could be measured
    accepted: int
    wrong: int  # of the accepted
    median_error_ms: float  # signed: above zero when the PPG reads high
    worst_error_ms: float

    def __str__(self) -> str:
        counts = f"{self.windows:8}{self.accepted:10}{self.wrong:7}"
        return f"{counts}{self.median_error_ms:+11.1f}{self.worst_error_ms:+10.1f}"


def rmssd_agreement(root: Path, name: str) -> Agreement:
    """RMSSD as measured from the PPG alone, against that from the ECG or chest strap worn with it.

    The error includes the real swing of the pulse's travel time with breathing, which no gate can see.
    """
    return _agreement(_pairs(root, name))


def noise_agreement(root: Path, snr_db: float, seed: int = 1, arm: bool = False) -> Agreement:
    """RMSSD of CapnoBase or arm windows with noise in the pulse's own band, against the same without."""
    random = np.random.default_rng(seed)
    waves = arm_windows(root) if arm else (wave for wave, _ in _pairs(root, "capnobase"))

    def disturbed(wave: Waveform) -> Waveform:
        band = butter(2, MOVEMENT_HZ, "bandpass", fs=wave.rate_hz, output="sos")
        noise = sosfilt(band, random.normal(size=len(wave.samples)))
        noise *= sosfilt(band, wave.samples).std() / noise.std() / 10 ** (snr_db / 20)
        return replace(wave, samples=wave.samples + noise)

    return _agreement((disturbed(wave), Recording("", ppg=wave)) for wave in waves)


def arm_windows(root: Path) -> Iterator[Waveform]:
    """Overlapping windows from two people who wore a Polar Verity Sense, without the light's offset."""
    for name in ARM_FILES:
        wave = read_path(root / name).ppg
        assert wave is not None
        size = round(WINDOW_S * wave.rate_hz)
        for start in range(0, len(wave.samples) - size + 1, round(ARM_STEP_S * wave.rate_hz)):
            yield Waveform(wave.samples[start : start + size] - wave.samples[start], wave.rate_hz)


def clipping_agreement(root: Path, top: float, bottom: float = 0.0) -> Agreement:
    """RMSSD of CapnoBase windows with these shares of their samples cut flat, against the same uncut."""

    def clipped(wave: Waveform) -> Waveform:
        return replace(wave, samples=np.clip(wave.samples, *np.quantile(wave.samples, [bottom, 1 - top])))

    return _agreement((clipped(wave), Recording("", ppg=wave)) for wave, _ in _pairs(root, "capnobase"))


def _agreement(pairs: Iterator[tuple[Waveform, Recording]]) -> Agreement:
    windows, wrong, errors_ms = 0, 0, []
    for wave, reference in pairs:
        if (truth := measure(reference).hrv) is None:
            continue
        windows += 1
        if (optical := measure(Recording("", ppg=wave)).hrv) is not None:
            errors_ms.append(optical.rmssd_ms - truth.rmssd_ms)
            wrong += abs(errors_ms[-1]) > max(WRONG_MS, WRONG_SHARE * truth.rmssd_ms)
    median_ms, worst_ms = float(np.median(errors_ms or [np.nan])), max(errors_ms, key=abs, default=np.nan)
    return Agreement(windows, len(errors_ms), wrong, round(median_ms, 1), round(worst_ms, 1))


def _pairs(root: Path, name: str) -> Iterator[tuple[Waveform, Recording]]:
    """Each PPG window, with the electrical recording of the same time."""
    for path in sorted((root / "signals" / name).iterdir()):
        if name == "phone_ppg":
            rr_ms = np.loadtxt(path / "RR.txt")
            follows, trusted = np.arange(len(rr_ms)) > 0, np.ones(len(rr_ms), dtype=bool)
            strap = Intervals(rr_ms, np.cumsum(rr_ms) / 1000, follows, trusted)
            yield phone_wave(path / "PPG.csv"), Recording("", rr=strap)
        else:
            record = dict(np.load(path))
            ppgs, ecgs = (_windows(record[signal], float(record["fs"])) for signal in ("ppg", "ecg"))
            yield from ((ppg, Recording("", ecg=ecg)) for ppg, ecg in zip(ppgs, ecgs, strict=True))


def phone_wave(path: Path) -> Waveform:
    """The red channel of a phone's camera, put on an even clock."""
    time_ms, red = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
    return Waveform(np.interp(np.arange(0, time_ms[-1], 1000 / PHONE_RATE_HZ), time_ms, red), PHONE_RATE_HZ)


def _windows(samples: Floats, rate_hz: float) -> Iterator[Waveform]:
    size = round(WINDOW_S * rate_hz)
    for start in range(0, len(samples) - size + 1, size):
        yield Waveform(samples[start : start + size], rate_hz, start / rate_hz)


def _resample(samples: Floats, from_hz: float, to_hz: float) -> Floats:
    return resample_poly(samples, int(to_hz), int(from_hz), padtype="line")


def main() -> None:
    has_peer = find_spec("neurokit2") is not None
    print(f"{'Pulse F1 %, CapnoBase':26}{'FitCheck':>10}{'NeuroKit2':>15}")
    for rate_hz, sign in ((300, 1), (300, -1), (25, 1), (1000, 1)):
        label = f"{rate_hz} Hz, {'upright' if sign > 0 else 'upside down'}"
        peer = f"{detection_f1(ROOT, rate_hz, sign, neurokit_peaks):.2f}" if has_peer else "not installed"
        print(f"  {label:24}{detection_f1(ROOT, rate_hz, sign):10.2f}{peer:>15}")

    print(f"{'Landmark error ms, PPG-BP':34}{'onset':>8}{'peak':>8}{'notch':>8}{'found %':>8}")
    every, even, odd = slice(None), slice(0, None, 2), slice(1, None, 2)
    for label, annotator, rows, repeated in (
        ("MG, repeated", "MG", every, True),
        ("MG, repeated, even rows", "MG", even, True),
        ("MG, repeated, odd rows", "MG", odd, True),
        ("PC, repeated", "PC", every, True),
        ("MG, as recorded", "MG", every, False),
        ("MG, as recorded, odd rows", "MG", odd, False),
    ):
        figures = landmark_errors(ROOT, annotator, rows, repeated).values()
        print(f"  {label:32}" + "".join(f"{figure:8.2f}" for figure in figures))

    print(f"{'RMSSD from PPG':34} windows  accepted  wrong  median ms  worst ms")
    for name in ("capnobase", "bidmc", "phone_ppg"):
        print(f"  {name + ' against ECG or strap':32}{rmssd_agreement(ROOT, name)}")
    for snr_db in (24, 18, 12, 6, 0):
        print(f"  {f'noise at {snr_db} dB against none':32}{noise_agreement(ROOT, snr_db)}")
    for snr_db in (np.inf, 24, 18, 12):
        print(f"  {f'arm, noise at {snr_db} dB':32}{noise_agreement(ROOT, snr_db, arm=True)}")
    for top, bottom in ((0.15, 0.0), (0.3, 0.0), (0.25, 0.25)):
        print(f"  {f'cut {top:.0%} above, {bottom:.0%} below':32}{clipping_agreement(ROOT, top, bottom)}")


if __name__ == "__main__":
    main()
