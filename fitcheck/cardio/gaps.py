"""The holes in a wave: straight lines across them, so that filters can run, and where the gaps lie."""

from dataclasses import dataclass

import numpy as np

from fitcheck.arrays import Floats, Indices, Mask
from fitcheck.cardio import paged
from fitcheck.cardio.paged import Paged, Series
from fitcheck.recordings.recording import Waveform

_NO_EDGES = np.empty(0, dtype=np.intp)


@dataclass(frozen=True)
class Gaps:
    """The first and the last sample of each gap."""

    first: Indices
    last: Indices

    def between(self, start: Floats | Indices, end: Floats | Indices) -> Mask:
        """Whether a gap reaches into each span."""
        return np.searchsorted(self.first, end, side="right") > np.searchsorted(self.last, start)


def find_gaps(missing: Series) -> Gaps:
    """A gap that crosses pages is listed as one for each."""
    edges = np.concatenate(
        [
            first + np.flatnonzero(np.diff(part, prepend=False, append=False)) if part.any() else _NO_EDGES
            for first, part in paged.pages(missing)
        ]
    )
    return Gaps(edges[::2].copy(), edges[1::2] - 1)


def fill(wave: Waveform, longest_hole_s: float) -> tuple[Series, Series]:
    """The samples without holes, and which lie in a gap: a longer hole. Some sample must be known."""
    samples = np.asarray(wave.samples, dtype=np.float64)
    length = len(samples)
    size = paged.PAGE_SAMPLES if paged.is_long(wave) else length
    # The first and last known sample of each page: the line across a hole may start many pages away.
    anchors: list[int] = []
    for first in range(0, length, size):
        if (known := np.isfinite(samples[first : first + size])).any():
            anchors += [first + int(known.argmax()), first + len(known) - 1 - int(known[::-1].argmax())]

    def holes(first: int, stop: int) -> tuple[Indices, Indices]:
        """The unknown samples of a page, and the known ones in and beside it."""
        known = np.isfinite(samples[first:stop])
        if known.all():
            return _NO_EDGES, _NO_EDGES
        low, high = np.searchsorted(anchors, [first, stop])
        before, after = np.array(anchors[:low][-1:]), np.array(anchors[high : high + 1])
        present = [before, first + np.flatnonzero(known), after]
        return first + np.flatnonzero(~known), np.concatenate(present).astype(np.intp)

    def filled(first: int, stop: int) -> Floats:
        absent, present = holes(first, stop)
        if not len(absent):
            return samples[first:stop]
        part = samples[first:stop].copy()
        part[absent - first] = 2 * np.interp(absent, present, samples[present] / 2)  # halved against overflow
        return part

    def missing(first: int, stop: int) -> Mask:
        absent, present = holes(first, stop)
        part = np.zeros(stop - first, dtype=bool)
        if len(absent):
            apart = np.diff(present, prepend=-1, append=length)[np.searchsorted(present, absent)]
            part[absent - first] = apart - 1 > longest_hole_s * wave.rate_hz
        return part

    if paged.is_long(wave):
        return Paged(length, size, filled), Paged(length, size, missing)
    return filled(0, length), missing(0, length)
