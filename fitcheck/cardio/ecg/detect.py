"""Which bumps in the trace are heartbeats.

The steps are those of Pan and Tompkins (1985): a threshold, a T-wave test and a search back through long
intervals. Their running thresholds remember a jolt for a long time, so here each bump is judged only against
the seconds around it, and also by its shape. The limits were chosen on the MIT-BIH Arrhythmia Database.
Starting from sleepecg's beats, rather than from our own bumps, scored a little worse there.
"""

from dataclasses import dataclass

import numpy as np

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.cardio.ecg.template import MIN_LIKENESS
from fitcheck.cardio.ecg.trace import Trace, running_median
from fitcheck.cardio.paged import peaks

REFRACTORY_S = 0.2  # no heart beats twice within this
FAINT = 0.12  # of the level: the least that a search back accepts
STRONG = 0.33  # of the level: a beat, unless something speaks against it
T_WAVE_S = 0.42  # how long after its QRS a T wave can peak
P_WAVE_S = 0.3  # how long before its QRS a P wave can peak
SHADOW, SHADOW_IF_ALIKE = 0.6, 0.4  # a P or T wave is below this share of its QRS, in the QRS band
CLEAR = 6.0  # times the background: too distinct to be noise
FEEBLE = 0.7  # of its neighbours' merit: such a bump must be twice as clear to count
VISIBLE = 2.5  # times the background: distinct enough where a beat is expected
ONE_INTERVAL = 1.35  # usual intervals: beats this close have none missing between them
LONG_INTERVAL = 1.4  # usual intervals: worth searching for a missed beat
SLOWEST_INTERVAL_S = 1.5  # 40 bpm
USUAL_BEATS = 9  # intervals in the running median
PASSES = 3  # each removes or adds at most one beat per interval
BACKGROUND_S = np.linspace(-0.75, 0.75, 41)  # from a bump: where its background is sampled
BACKGROUND_RANK = 14  # a third of the way up: below the beats even at a fast rate


@dataclass(frozen=True)
class Bumps:
    """Every peak of the envelope that could be a beat."""

    at: Indices
    time_s: Floats
    height: Floats
    strength: Floats  # height over the level of the beats nearby
    clarity: Floats  # height over the background nearby


def find_bumps(trace: Trace) -> Bumps:
    candidates = peaks(trace.envelope, trace.samples(REFRACTORY_S), FAINT * trace.levels.min())
    found = (_distinct(trace, at) for at in candidates)
    at, height, clarity = map(np.concatenate, zip(*found, strict=True))
    return Bumps(at, at / trace.rate_hz, height, height / trace.level(at), clarity)


def _distinct(trace: Trace, at: Indices) -> tuple[Indices, Floats, Floats]:
    """The peaks that are neither faint nor in a gap, with their height and clarity."""
    at = at[(trace.envelope[at] > FAINT * trace.level(at)) & ~trace.missing[at]]
    height = trace.envelope[at]
    offsets = BACKGROUND_S * trace.rate_hz
    nearby = trace.envelope.take(at[:, None] + offsets.astype(np.intp), mode="clip")
    background = np.sort(nearby, axis=1)[:, BACKGROUND_RANK]
    return at, height, height / np.maximum(background, height / 1000)


def choose_beats(bumps: Bumps, likeness: Floats) -> Mask:
    """Which bumps are beats, given how much each looks like this person's usual QRS."""
    alike = likeness >= MIN_LIKENESS
    possible = ~_p_and_t_waves(bumps, alike)
    chosen = possible & (bumps.strength > STRONG)
    chosen &= ~_noise_between(bumps, chosen & alike)
    for _ in range(PASSES):
        if not len(extra := _extra_beats(bumps, chosen, likeness)):
            break
        chosen[extra] = False
    for _ in range(PASSES):
        if not len(missed := _missed_beats(bumps, chosen, possible)):
            break
        chosen[missed] = True
    return chosen


def _p_and_t_waves(bumps: Bumps, alike: Mask) -> Mask:
    apart_s, height = np.diff(bumps.time_s), bumps.height
    shadow = np.where(alike, SHADOW_IF_ALIKE, SHADOW)
    waves = np.zeros(len(height), dtype=bool)
    waves[1:] |= (apart_s < T_WAVE_S) & (height[1:] < shadow[1:] * height[:-1])
    waves[:-1] |= (apart_s < P_WAVE_S) & (height[:-1] < shadow[:-1] * height[1:])
    return waves


def _noise_between(bumps: Bumps, sure: Mask) -> Mask:
    """Indistinct bumps between two sure beats that are only one interval apart."""
    sure_s = bumps.time_s[sure]
    indistinct = ~sure & (bumps.clarity < CLEAR)
    if len(sure_s) < 3 or not indistinct.any():
        return np.zeros(len(sure), dtype=bool)
    following = np.clip(np.searchsorted(sure_s, bumps.time_s), 1, len(sure_s) - 1)
    usual_s = np.minimum(_usual_interval_s(sure_s, bumps.time_s), SLOWEST_INTERVAL_S)
    no_room = sure_s[following] - sure_s[following - 1] < ONE_INTERVAL * usual_s
    between = (bumps.time_s > sure_s[0]) & (bumps.time_s < sure_s[-1])
    return indistinct & between & no_room


def _extra_beats(bumps: Bumps, chosen: Mask, likeness: Floats) -> Indices:
    """Indistinct beats that split one usual interval between two more convincing ones."""
    beats = np.flatnonzero(chosen)
    if len(beats) < 3:
        return beats[:0]
    time_s, inner = bumps.time_s[beats], beats[1:-1]
    merit = likeness[beats] * np.minimum(bumps.strength[beats], 1)
    splits = time_s[2:] - time_s[:-2] < ONE_INTERVAL * _usual_interval_s(time_s, time_s[1:-1])
    neighbours = np.minimum(merit[:-2], merit[2:])
    indistinct = (merit[1:-1] < neighbours) & (bumps.clarity[inner] < CLEAR)
    feeble = (merit[1:-1] < FEEBLE * neighbours) & (bumps.clarity[inner] < 2 * CLEAR)
    return inner[splits & (indistinct | feeble)]


def _missed_beats(bumps: Bumps, chosen: Mask, possible: Mask) -> Indices:
    """The highest visible bump well inside each long interval."""
    beats_s = bumps.time_s[chosen]
    spare = np.flatnonzero(possible & ~chosen & (bumps.clarity > VISIBLE))
    if len(beats_s) < 3 or not len(spare):
        return spare[:0]
    spare = spare[(bumps.time_s[spare] > beats_s[0]) & (bumps.time_s[spare] < beats_s[-1])]
    time_s = bumps.time_s[spare]
    following, usual_s = np.searchsorted(beats_s, time_s), _usual_interval_s(beats_s, time_s)
    before_s, after_s = time_s - beats_s[following - 1], beats_s[following] - time_s
    fits = before_s + after_s > LONG_INTERVAL * usual_s
    fits &= np.minimum(before_s, after_s) > np.minimum(T_WAVE_S, usual_s / 2)
    highest_first = np.argsort(-bumps.height[spare[fits]])
    _, one_each = np.unique(following[fits][highest_first], return_index=True)
    return spare[fits][highest_first][one_each]


def _usual_interval_s(beats_s: Floats, at_s: Floats) -> Floats:
    return np.interp(at_s, beats_s[1:], running_median(np.diff(beats_s), USUAL_BEATS))
