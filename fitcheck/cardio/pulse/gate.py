"""Whether a stretch of PPG is good enough to measure."""

import numpy as np

from fitcheck.cardio.problem import Problem
from fitcheck.cardio.pulse.pulses import Pulses, pulse_intervals
from fitcheck.cardio.pulse.trace import LOWEST_RATE_HZ

MIN_PULSES_PER_S = 0.25  # 15 bpm: under any living heart, so most of the stretch has no signal
MIN_GOOD_SHARE = 0.8  # the PhysioNet toolbox likewise refuses a window once a fifth is removed
# A sine, or noise in a narrow band, repeats as well as a pulse. But it looks the same upside down, and stays
# under 0.2 over two minutes. Real pulses of any shape start at 0.5.
MIN_ASYMMETRY = 0.3
MAX_ERROR_MS, MAX_ERROR_SHARE = 5.0, 0.15  # an RMSSD off by more than both counts as wrong
HARMLESS_NOISE_MS = 8.0  # adds about 5 ms to the lowest RMSSD that hearts have, and less to any other
# Noise in the pulse's own band partly passes for pulse, so the jitter reads low. This factor was chosen on
# CapnoBase with noise added, on BIDMC and phone recordings against their ECG or strap, and on device files.
# It is for the steepest rise. A foot's jitter reads true, by the agreement of an arm band's photodiodes.
IN_BAND = 1.5
OUTLIER_MEDIANS = 4.5  # three SDs: a larger change is a missed or premature beat, which cleaning removes

TOO_COARSE = Problem(
    "low_rate",
    f"The optical signal has under {LOWEST_RATE_HZ:.0f} samples a second, too few to time the heartbeats. "
    "Export the raw signal at 25 Hz or more, or check the sample rate that was given.",
)
NO_PULSES = Problem(
    "no_beats",
    "The optical signal is flat or holds hardly any pulses. Check that the sensor is on and rests "
    "against warm skin, then record again.",
)
MOVEMENT = Problem(
    "noisy",
    "The pulse signal is too disturbed to time the heartbeats, most often by movement or a loose sensor. "
    "Rest your hand on the table, keep still without pressing on the sensor, and record again.",
)
NOT_A_PULSE = Problem(
    "noisy",
    "The optical signal is noise, without the shape of a pulse. Check that the sensor rests against the "
    "skin, shield it from bright or flickering light, and record again.",
)
BLURRED = Problem(
    "noisy",
    "The pulse is too weak against the noise to time the heartbeats exactly. Warm your hands, keep still "
    "without pressing on the sensor, and record again, or use an ECG or a chest strap.",
)


def pulse_problem(pulses: Pulses, window_s: tuple[float, float]) -> Problem | None:
    """Why the PPG in this window cannot be measured, or None when it can."""
    if pulses.rate_hz is not None and pulses.rate_hz < LOWEST_RATE_HZ:
        return TOO_COARSE
    inside = pulses.within(window_s)
    if pulses.trace is None or inside.sum() <= MIN_PULSES_PER_S * max(0.0, window_s[1] - window_s[0]):
        return NO_PULSES
    if pulses.trace.asymmetry_in(window_s) < MIN_ASYMMETRY:
        return NOT_A_PULSE
    if pulses.good[inside].mean() < MIN_GOOD_SHARE:
        return MOVEMENT
    if _noise_spoils_rmssd(pulses, window_s, 1.0 if pulses.trace.rounded else IN_BAND):
        return BLURRED
    return None


def _noise_spoils_rmssd(pulses: Pulses, window_s: tuple[float, float], jitter_factor: float) -> bool:
    """Pulses can all look right and still be timed too loosely for the variability being measured.

    A successive difference weighs three beat times by 1, -2 and 1, so independent timing errors add six
    times their variance to RMSSD squared.
    """
    jitter_ms = jitter_factor * pulses.jitter_ms[pulses.good & pulses.within(window_s)]
    noise_ms = np.sqrt(6 * np.mean(jitter_ms**2))
    if noise_ms <= HARMLESS_NOISE_MS:
        return False
    intervals = pulse_intervals(pulses)
    usable = intervals.trusted & (intervals.end_s >= window_s[0]) & (intervals.end_s <= window_s[1])
    changes_ms = np.abs(np.diff(intervals.rr_ms))[usable[:-1] & usable[1:] & intervals.follows[1:]]
    if not len(changes_ms):
        return True
    measured_ms = np.sqrt(np.mean(changes_ms[changes_ms <= OUTLIER_MEDIANS * np.median(changes_ms)] ** 2))
    true_ms = np.sqrt(max(0.0, measured_ms**2 - noise_ms**2))
    return bool(measured_ms - true_ms > max(MAX_ERROR_MS, MAX_ERROR_SHARE * true_ms))
