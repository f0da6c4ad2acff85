"""Whether samples clearly show an ECG or a pulse wave, for channels whose name does not say."""

from typing import Literal

import numpy as np

from fitcheck.arrays import Floats

Wave = Literal["ecg", "ppg"]

# Stretches of several beats each, spread over the recording, vote on what it is.
STRETCH_S = 8.0
MAX_STRETCHES = 24
# The winner needs this share of all stretches, and this many votes for each of the other's.
MIN_SHARE = 0.25
MIN_LEAD = 4
# Above breathing and below mains hum; a QRS complex reaches past SHARP_HZ, a pulse hardly does.
BAND_HZ = (0.7, 30.0)
SHARP_HZ = 9.0
# One beat at 200 to 35 bpm.
BEAT_S = (0.3, 1.7)
# Share of the band's power above SHARP_HZ. Wide QRS complexes and noisy pulses lie between the two.
MIN_ECG_SHARPNESS = 0.08
MAX_PPG_SHARPNESS = 0.01
# Gaussian noise has a kurtosis of 3; brief spikes on a quiet line have far more.
MIN_ECG_KURTOSIS = 5.5
# Autocorrelation at the beat's period.
MIN_ECG_REPEAT = 0.5
MIN_PPG_REPEAT = 0.5
# Correlation of successive steps. Paced breathing, six a minute, can bring intervals to about 0.85.
MIN_SMOOTHNESS = 0.9
# Common rates. Beats vary enough that a signal at any rate between them shows at one.
TRIAL_RATES_HZ = (60.0, 125.0, 300.0, 800.0)


def recognise(samples: Floats, rate_hz: float, min_share: float = MIN_SHARE) -> Wave | None:
    """None unless the samples clearly show one of the two."""
    length = round(STRETCH_S * rate_hz)
    count = min(len(samples) // length, MAX_STRETCHES)
    starts = np.linspace(0, len(samples) - length, count).astype(int)
    stretches = samples[starts[:, None] + np.arange(length)]
    stretches = stretches[np.isfinite(stretches).all(axis=1)]
    if not len(stretches):
        return None
    ecg, ppg = _votes(stretches, rate_hz)
    if max(ecg, ppg) < max(min_share * len(stretches), MIN_LEAD * min(ecg, ppg), min(2, len(stretches))):
        return None
    return "ecg" if ecg > ppg else "ppg"


def is_waveform(samples: Floats) -> bool:
    """Whether values of unknown rate are samples of a heart signal. It tells nothing about the rate."""
    long_enough = (rate_hz for rate_hz in TRIAL_RATES_HZ if len(samples) >= 3 * STRETCH_S * rate_hz)
    # Trying several rates makes a chance match likelier, so each needs twice the share of votes.
    return any(recognise(samples, rate_hz, 2 * MIN_SHARE) for rate_hz in long_enough)


def is_smooth(values: Floats) -> bool:
    """Whether each step is like the last, as in a sampled curve and never in a series of heartbeats."""
    steps = np.diff(values[np.isfinite(values)])
    return len(steps) > 100 and bool((steps[1:] * steps[:-1]).sum() > MIN_SMOOTHNESS * (steps**2).sum())


def _votes(stretches: Floats, rate_hz: float) -> tuple[int, int]:
    length = stretches.shape[1]
    # Joining the ends by a line keeps drift from leaking into every frequency.
    level = stretches - np.linspace(stretches[:, 0], stretches[:, -1], length, axis=1)
    frequency_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    spectrum = np.fft.rfft(level) * ((frequency_hz >= BAND_HZ[0]) & (frequency_hz <= BAND_HZ[1]))
    sharp_spectrum = spectrum * (frequency_hz >= SHARP_HZ)
    sharpness = (np.abs(sharp_spectrum) ** 2).sum(axis=1) / (np.abs(spectrum) ** 2).sum(axis=1)
    energy = np.fft.irfft(sharp_spectrum, length) ** 2
    # Smoothed over about a QRS complex, so that beats line up although their intervals vary.
    envelope = (
        np.fft.rfft(np.sqrt(energy)) * np.exp(-((frequency_hz / 4) ** 2)) * (frequency_hz >= BAND_HZ[0])
    )

    ecg = (sharpness > MIN_ECG_SHARPNESS) & (_kurtosis(energy) > MIN_ECG_KURTOSIS)
    ecg &= _repeat(envelope, length, rate_hz) > MIN_ECG_REPEAT
    ppg = (sharpness < MAX_PPG_SHARPNESS) & (_repeat(spectrum, length, rate_hz) > MIN_PPG_REPEAT)
    # Breathing and drift leave a little in the band too, but nearly all their slope lies below it.
    slope = np.abs(np.fft.rfft(level) * frequency_hz) ** 2
    ppg &= slope[:, frequency_hz < BAND_HZ[0]].sum(axis=1) < (slope * (spectrum != 0)).sum(axis=1) / 2
    return int(ecg.sum()), int(ppg.sum())


def _kurtosis(squares: Floats) -> Floats:
    return (squares**2).mean(axis=1) / squares.mean(axis=1) ** 2


def _repeat(spectrum: np.ndarray, length: int, rate_hz: float) -> Floats:
    """The highest autocorrelation at a lag that could be one beat."""
    correlation = np.fft.irfft(np.abs(spectrum) ** 2, length)
    shortest, longest = (round(seconds * rate_hz) for seconds in BEAT_S)
    return correlation[:, shortest:longest].max(axis=1) / correlation[:, 0]
