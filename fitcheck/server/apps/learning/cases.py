"""A fleet's checks as cases under pseudonyms: what `fitcheck export` writes, and what a run trains on."""

import json
from collections.abc import Iterator
from dataclasses import replace

from django.utils.crypto import salted_hmac

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.models import Status, as_case
from fitcheck.server.apps.fleets.models import Driver, Fleet
from fitcheck.sleepiness import Case

PSEUDONYM_DIGITS = 16  # 64 bits: no two of a million drivers will share one
POSSIBLE_AGES = range(10, 121)  # as a case allows. A mistyped year of birth must not spoil an export.


def export_lines(fleet: Fleet) -> Iterator[str]:
    """Audited before the first line, so that an export which is cut short still counts."""
    record(fleet, Act.EXPORTED, what="cases")
    for cases in histories(fleet):
        yield from map(as_line, cases)


def histories(fleet: Fleet, latest: int | None = None) -> Iterator[list[Case]]:
    """Each driver's assessed checks, oldest first. One query each, so that none stays open for long.

    Drivers come in the order of their pseudonyms, which is a random one and says nothing about them.
    """
    drivers = {_pseudonym(fleet, "driver", str(driver.pk)): driver for driver in fleet.drivers.all()}
    for name, driver in sorted(drivers.items()):
        rows = driver.checks.filter(status=Status.DONE).values_list("inputs", "measurements")[:latest]
        if cases := [_pseudonymised(as_case(*row), name, driver, fleet) for row in rows]:
            yield cases[::-1]


def as_line(case: Case) -> str:
    return json.dumps(case.to_json(), allow_nan=False) + "\n"


def _pseudonymised(case: Case, name: str, driver: Driver, fleet: Fleet) -> Case:
    age = case.at.year - driver.birth_year if driver.birth_year else None
    return replace(
        case,
        age=age if age in POSSIBLE_AGES else None,
        height_cm=driver.height_cm,
        weight_kg=driver.weight_kg,
        driver=name,
        device=case.device and _pseudonym(fleet, "device", case.device),  # free text, or a tablet's id
        sex=driver.sex or None,
    )


def _pseudonym(fleet: Fleet, kind: str, value: str) -> str:
    """Keyed with the installation's secret, so that knowing a driver's id does not find their cases."""
    digest = salted_hmac(f"pseudonym {kind} {fleet.pk}", value, algorithm="sha256").hexdigest()
    return f"{kind}-{digest[:PSEUDONYM_DIGITS]}"
