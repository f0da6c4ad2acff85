from collections import Counter
from datetime import date, timedelta
from random import Random

import pytest

from fitcheck.sleepiness.patterns import Day, Pattern, find_patterns

MONDAY = date(2026, 3, 2)
DATES = [MONDAY + timedelta(weeks=week, days=day) for week in range(8) for day in range(5)]


def simulated_driver(chance):
    """An ordinary one: their own rates, but nothing that depends on the day."""
    usual_h, flags = chance.uniform(6.5, 8), chance.uniform(0.02, 0.2)
    repeats, slips = chance.uniform(0.1, 0.8), chance.uniform(0, 0.05)
    return [
        Day(
            day,
            flagged=chance.random() < flags,
            sleep_h=chance.gauss(usual_h, 0.9),
            answers="usual" if chance.random() < repeats else day,
            conflict=chance.random() < slips,
        )
        for day in DATES
    ]


def false_alarms(drivers):
    chance = Random(0)
    found = [{each.code for each in find_patterns(simulated_driver(chance))} for _ in range(drivers)]
    return Counter(code for codes in found for code in codes) + Counter(any=sum(map(bool, found)))


def test_simulated_ordinary_drivers_seldom_have_a_pattern():
    assert false_alarms(2000)["any"] < 0.02 * 2000


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        # All four flags fall on one of five weekdays with a chance of 5 * C(8, 4) / C(40, 4) = 0.004.
        (lambda n: {"flagged": n in (0, 5, 10, 15)}, [Pattern("weekday_flags", 4, 8, 0, 0, 32)]),
        (lambda n: {"flagged": n in (0, 5, 10)}, []),  # and three with 0.028
        (lambda n: {"flagged": True}, []),
        (lambda n: {"sleep_h": 5.5 if n < 20 else 6}, [Pattern("short_sleep", 20, 40)]),
        (lambda n: {"sleep_h": 4 if n < 9 else None}, []),
        (
            lambda n: {"answers": n < 36, "as_guessed": n < 30},
            [Pattern("same_answers", 36, 40, as_guessed=30)],
        ),
        (lambda n: {"answers": n < 35}, []),
        (lambda n: {"conflict": n < 3 if n < 5 else None}, [Pattern("log_conflicts", 3, 5)]),
        (lambda n: {"conflict": n < 3}, []),
    ],
)
def test_a_pattern_needs_more_than_chance(day, expected):
    assert find_patterns([Day(when, **day(n)) for n, when in enumerate(DATES)]) == expected
