"""Counts of checks, and how far a rate made from them can be trusted."""

import math
from dataclasses import dataclass

LEAST_CHECKS = 20  # with fewer, one check moves a rate by more than five points
Z_95 = 1.96


@dataclass(frozen=True)
class Rate:
    count: int
    of: int

    @property
    def percent(self) -> float:
        return 100 * self.count / self.of if self.of else 0.0

    @property
    def comparable(self) -> bool:
        return self.of >= LEAST_CHECKS

    @property
    def interval_percent(self) -> tuple[float, float]:
        """The 95 % score interval of Wilson (1927), which holds for rare events and few checks."""
        if not self.of:
            return 0.0, 100.0
        centre = self.count + Z_95**2 / 2
        spread = Z_95 * math.sqrt(self.count * (self.of - self.count) / self.of + Z_95**2 / 4)
        scale = 100 / (self.of + Z_95**2)
        return max(0.0, (centre - spread) * scale), min(100.0, (centre + spread) * scale)


@dataclass(frozen=True)
class Tally:
    """Finished checks, and the three kinds of flag among them."""

    checks: int = 0
    unfit: int = 0
    caution: int = 0
    unmeasured: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.checks + other.checks,
            self.unfit + other.unfit,
            self.caution + other.caution,
            self.unmeasured + other.unmeasured,
        )

    @property
    def flags(self) -> Rate:
        return Rate(self.unfit + self.caution + self.unmeasured, self.checks)

    @property
    def failures(self) -> Rate:
        return Rate(self.unmeasured, self.checks)
