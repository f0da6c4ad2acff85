"""Simulated working days: when a driver slept, how they felt, and what their heart did."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from random import Random

from fitcheck.server.apps.checks.intake import Submission
from fitcheck.server.ops.demo.tablets import TABLET_MODEL
from fitcheck.simulator import Physiology, csv_file, noise_file, rr_file, simulate

HISTORY_DAYS = 21
START_HOURS = (4.5, 5.5, 6.5, 7.5, 8.5, 13.5, 14.5, 5.5, 9.5, 3.5, 12.5)
SHIFT = timedelta(hours=8.5)
WAVEFORM_DAYS = 7  # earlier days use a strap's intervals, which are far quicker to simulate and read
REACTION_TRIALS = 30


@dataclass(frozen=True)
class Night:
    sleep_h: tuple[float, float]
    kss: tuple[int, int]
    slowing: float = 1.0
    noisy: bool = False


NIGHTS = {
    "good": Night((6.8, 8.4), (2, 4)),
    "poor": Night((5.2, 5.9), (7, 7), slowing=1.1),
    "very_short": Night((2.8, 3.7), (7, 9), slowing=1.25),
    "loose_strap": Night((6.8, 8.4), (2, 4), noisy=True),
}
# Two drivers whose ordinary night is short, so that each depot has a pattern worth a talk.
SHORT_SLEEPERS, SHORT_NIGHT = (10, 17), Night((5.6, 6.05), (3, 5))
# Invented, so that the trends have something to show: early starts, Mondays and one worn strap.
EARLY_BEFORE_H = 6
WORN_STRAP_EVERY = 4  # every fourth driver uses the same tablet
# Today is scripted by driver number, so that each depot's board shows every verdict.
TODAY = {
    2: "very_short",
    3: "very_short",
    4: "very_short",
    5: "very_short",
    7: "poor",
    8: "poor",
    13: "poor",
    11: "loose_strap",
    12: "loose_strap",
}
DECIDED_TODAY = (2, 5)
RETESTED_TODAY = (6, 15)
RETEST_AFTER = timedelta(minutes=6)
NOT_IN_TODAY = (1, 9, 16, 18, 23, 30, 35)


def working_days(number: int, now: datetime, after: datetime | None) -> Iterator[tuple[datetime, Submission]]:
    """Driver `number`'s checks later than `after`, up to one in the last two hours. `now` is local time."""
    midnight = now.replace(hour=0, minute=0, second=0, microsecond=0)
    for days_ago in range(HISTORY_DAYS, -1, -1):
        day = midnight - timedelta(days=days_ago)
        chance = Random(f"{number} {day.date()}")
        if days_ago:
            at = day + timedelta(
                hours=START_HOURS[number % len(START_HOURS)], minutes=chance.randint(-15, 15)
            )
            night = chance.choices(list(NIGHTS), _night_odds(number, at))[0]
            # Skip yesterday for a scripted driver, or that sleep would make up for today's short night.
            off = timedelta(hours=25 if number in TODAY else 16)
            works = (day.weekday() + number) % 7 < 5 and at < now - off
        else:
            at = now.replace(second=0, microsecond=0) - timedelta(minutes=chance.randint(12, 110))
            night = TODAY.get(number, "good")
            works = number not in NOT_IN_TODAY
        if works and (after is None or at > after):
            waveform = number % 8 == 1 and days_ago <= WAVEFORM_DAYS
            if not days_ago and number in RETESTED_TODAY:
                first_at = at - RETEST_AFTER
                yield first_at, _check(number, first_at, NIGHTS["loose_strap"], waveform, chance)
            short = number in SHORT_SLEEPERS and night == "good"
            yield at, _check(number, at, SHORT_NIGHT if short else NIGHTS[night], waveform, chance)


def _night_odds(number: int, at: datetime) -> tuple[float, ...]:
    """In the order of NIGHTS."""
    strain = (1 + 1.5 * max(0, EARLY_BEFORE_H - at.hour)) * (2.5 if at.weekday() == 0 else 1)
    return 92, 2.5 * strain, 1.2 * strain, 1.5 if number % WORN_STRAP_EVERY else 14


def _check(number: int, at: datetime, night: Night, waveform: bool, chance: Random) -> Submission:
    woke = at - timedelta(minutes=chance.randint(70, 110))
    slept = timedelta(minutes=round(60 * chance.uniform(*night.sleep_h)))
    usual_ms = Random(number).uniform(290, 360) * night.slowing * chance.gauss(1, 0.03)
    fields = {
        "at": at.isoformat(),
        "sleeps": [{"start": (woke - slept).isoformat(), "end": woke.isoformat()}],
        "kss": chance.randint(*night.kss),
        "reaction_ms": [round(usual_ms * chance.lognormvariate(0, 0.15)) for _ in range(REACTION_TRIALS)],
        "device": TABLET_MODEL,
        "during_test": True,
        "shift_end": (at + SHIFT).isoformat(),
    }
    seed = chance.getrandbits(32)
    if night.noisy:
        return Submission(fields, noise_file(seed=seed))
    heart = simulate(_physiology(number, chance), seed=seed)
    return Submission(fields, csv_file(heart) if waveform else rr_file(heart))


def _physiology(number: int, chance: Random) -> Physiology:
    usual = Physiology()
    # Driver 1 is the demo log-in, and has the heart that the sample files come from.
    build = Random(number).uniform(-1, 1) if number > 1 else 0.0
    variability = 1.5**-build * chance.lognormvariate(0, 0.15)
    return replace(
        usual,
        heart_rate_bpm=usual.heart_rate_bpm + 9 * build + chance.gauss(0, 2.5),
        lf_ms=usual.lf_ms * variability * chance.lognormvariate(0, 0.12),
        hf_ms=usual.hf_ms * variability,
    )
