"""One reaction test, scored by its mean response speed (after Basner 2011)."""

from collections.abc import Sequence
from dataclasses import dataclass

# A tap sooner than this after the stimulus is a false start (Basner 2011).
FALSE_START_MS = 100
# Nobody sustains faster responses: a lucky guess earns no more than this.
FASTEST_MS = 150
# A test outside these two limits is spoilt.
FEWEST_RESPONSES = 3
LARGEST_FALSE_SHARE = 0.25
# About 670 ms: far slower than any test in the public data (2.25 /s), so it needs no baseline.
VERY_SLOW_PER_S = 1.5
# A response this late is a lapse that would cover 70 m of motorway. It is in 1 of 106 rested public tests.
LONG_LAPSE_MS = 3000


@dataclass(frozen=True)
class ReactionTest:
    responses: int
    false_starts: int
    speed_per_s: float  # the mean of 1 / RT over the true responses
    long_lapses: int = 0

    @property
    def taps(self) -> int:
        return self.responses + self.false_starts

    @property
    def scored_speed_per_s(self) -> float:
        """A false start scores zero: worse than any response it could stand in for."""
        return self.speed_per_s * self.responses / self.taps

    @property
    def valid(self) -> bool:
        return self.responses >= FEWEST_RESPONSES and self.false_starts <= LARGEST_FALSE_SHARE * self.taps

    @property
    def very_slow(self) -> bool:
        return self.scored_speed_per_s < VERY_SLOW_PER_S


def score_taps(reaction_ms: Sequence[float], false_starts: int) -> ReactionTest | None:
    if not reaction_ms and not false_starts:
        return None
    speeds = [1000 / max(time, FASTEST_MS) for time in reaction_ms if time >= FALSE_START_MS]
    too_soon = len(reaction_ms) - len(speeds)
    speed = sum(speeds) / len(speeds) if speeds else 0.0
    return ReactionTest(
        len(speeds), false_starts + too_soon, speed, sum(t >= LONG_LAPSE_MS for t in reaction_ms)
    )
