"""Numbered chunks laid end to end on the drive's clock."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fitcheck.recordings import Intervals

LONGEST_S = 14 * 3600
# A strap reports once a second and a phone adds its own delay, so a smaller step in `start_s` is no gap.
JITTER_S = 3.0


class Piece(NamedTuple):
    """A chunk's content."""

    number: int
    rr_ms: list[float]
    start_s: float | None
    after_gap: bool


def join_chunks(
    pieces: Iterable[Piece], next_number: int = 0, clock_s: float = 0.0
) -> tuple[Intervals, float]:
    """The intervals of `pieces`, which are in order, and the clock after them. A missing number is a gap."""
    rr_ms: list[float] = []
    end_s: list[float] = []
    follows: list[bool] = []
    for piece in pieces:
        missing = piece.number - next_number
        gap = piece.after_gap or missing > 0
        if piece.start_s is None:
            # The best guess is that the missing chunks were as long as this one.
            clock_s = max(clock_s, min(clock_s + missing * sum(piece.rr_ms) / 1000, LONGEST_S))
        elif gap or piece.start_s > clock_s + JITTER_S:
            clock_s = max(clock_s, piece.start_s)
        for place, each_ms in enumerate(piece.rr_ms):
            clock_s += each_ms / 1000
            end_s.append(clock_s)
            follows.append(place > 0 or not gap)
        rr_ms += piece.rr_ms
        next_number = piece.number + 1
    trusted = np.ones(len(rr_ms), bool)
    return Intervals(
        np.array(rr_ms, float), np.array(end_s, float), np.array(follows, bool), trusted
    ), clock_s
