"""Rounding off what the end of a sensor's range cut flat.

A cut crest pulls the steepest rise earlier by an amount that changes from beat to beat, and makes a pulse
look upside down. The curve put in its place serves timing only: no height is ever read from it.
"""

import numpy as np

from fitcheck.arrays import Floats

NEAR = 0.003  # of the range: a converter's last bits still flicker at its limit
APPROACH_S, APPROACH = 0.02, 0.012  # a limit is hit at speed; a flat diastole is reached more gently
CUT_S = (0.03, 0.6)  # a briefer cut moves nothing, and a longer one is no single crest


def round_off(samples: Floats, rate_hz: float, lowest: float, highest: float) -> Floats:
    """The samples, with a cubic over each cut that continues the slopes on its two sides."""
    span, reach = highest - lowest, max(1, round(APPROACH_S * rate_hz))
    for pinned in (samples >= highest - NEAR * span, samples <= lowest + NEAR * span):
        if np.count_nonzero(pinned) < CUT_S[0] * rate_hz:
            continue
        edges = np.flatnonzero(np.diff(pinned, prepend=False, append=False))
        before, after = edges[::2] - 1, edges[1::2]  # the free samples on each side of a run
        held_s = (after - before - 1) / rate_hz
        cut = (held_s >= CUT_S[0]) & (held_s <= CUT_S[1]) & (before >= reach) & (after < len(samples) - reach)
        if not cut.any():
            continue
        before, after = before[cut], after[cut]
        entering, leaving = samples[before] - samples[before - reach], samples[after + reach] - samples[after]
        cut = np.maximum(np.abs(entering), np.abs(leaving)) > APPROACH * span
        before, width = before[cut], (after - before)[cut]
        run = np.repeat(np.arange(len(width)), width)
        step = np.arange(len(run)) - (np.cumsum(width) - width)[run]
        share = step / width[run]
        bulge = share * (1 - share) * ((1 - share) * entering[cut][run] - share * leaving[cut][run])
        samples = samples.copy()
        samples[before[run] + step] += bulge * width[run] / reach
    return samples
