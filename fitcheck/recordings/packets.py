"""One stamp for each packet of samples, to one stamp for each sample."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat

import numpy as np

from fitcheck.recordings.packed import number_of

# A sensor's own clock gives most packets the same time per sample, but for rounding.
STEADY_TOLERANCE = 0.04
MIN_STEADY_SHARE = 0.8


def sample_stamps(stamps: Sequence[str], sizes: Sequence[int]) -> Iterator[str]:
    """A steady clock is counted on through each packet, so that a lost packet shows. Others are repeated."""
    if len(stamps) > 2 and max(sizes) > 1:
        starts = np.array([number_of(stamp) for stamp in stamps])
        periods = np.diff(starts) / sizes[:-1]
        is_steady = np.abs(periods / np.median(periods) - 1) < STEADY_TOLERANCE
        if is_steady.mean() > MIN_STEADY_SHARE:
            period = float(periods[is_steady].mean())
            packets = zip(starts.tolist(), sizes, strict=True)
            return (repr(start + place * period) for start, size in packets for place in range(size))
    return chain.from_iterable(map(repeat, stamps, sizes))
