import json
import stat
from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.cli import export, main
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.learning.cases import export_lines
from tests.fleet_fixtures import good_recording


@pytest.fixture
def run_export(world, monkeypatch):
    monkeypatch.setattr(export, "open_fleet", lambda slug: world.fleet)  # the test database has no file
    return lambda *options: main(["export", "--fleet", "ours", *map(str, options)])


def exported(fleet):
    return [json.loads(line) for line in export_lines(fleet)]


def test_replaying_an_export_gives_the_stored_verdicts(world, run_export, tmp_path, capsys):
    checks = []
    for number, driver in enumerate([world.driver, world.add_driver("008")]):
        for day in range(7):
            at = timezone.now() - timedelta(days=8 - day, hours=number)
            sleep = {"start": at - timedelta(hours=9 - day), "end": at - timedelta(hours=1)}
            fields = {"at": at.isoformat(), "kss": 2 + day, "device": f"Tablet {day % 2}"}
            fields["sleeps"] = [{key: moment.isoformat() for key, moment in sleep.items()}]
            fields["reaction_ms"] = [280 + 9 * day + tap for tap in range(40)]
            checks.append(world.assessed(driver, good_recording(day) if day != 3 else b"junk", **fields))

    assert run_export("--out", tmp_path / "cases.jsonl") == 0
    assert main(["replay", str(tmp_path / "cases.jsonl"), "--json"]) == 0

    replayed = {line.pop("at"): line for line in map(json.loads, capsys.readouterr().out.splitlines())}
    for line in replayed.values():
        del line["driver"]
    assert replayed == {check.inputs["at"]: check.verdict.result for check in checks}
    assert len({check.verdict.outcome for check in checks}) > 1
    assert stat.S_IMODE((tmp_path / "cases.jsonl").stat().st_mode) == 0o600


def test_an_export_names_nobody_and_is_audited(world, other_world, run_export, capsys):
    tablet = world.depot.tablets.create(name="Gate")
    driver = world.add_driver("staff-number-x", name="Somebody")
    check = world.assessed(driver, device=f"Tablet {tablet.pk}")
    other_world.assessed()
    world.queued()

    assert run_export() == 0

    [line] = capsys.readouterr().out.splitlines()
    for telling in ("Somebody", "staff-number-x", driver.pk, driver.pk.hex, check.pk, tablet.pk):
        assert str(telling) not in line
    assert json.loads(line)["measurements"]["hrv"]["rmssd_ms"] > 0
    assert Entry.objects.get(act="exported", fleet_id=world.fleet.pk).details == {"what": "cases"}


def test_pseudonyms_are_steady_and_depend_on_the_secret_key(world, settings):
    world.assessed(recording=None, kss=3)
    first = exported(world.fleet)
    assert exported(world.fleet) == first
    settings.SECRET_KEY = "another installation's key"
    assert exported(world.fleet)[0]["driver"] != first[0]["driver"]


@pytest.mark.parametrize(("birth_year", "age"), [(1980, 45), (2024, None), (2100, None), (None, None)])
def test_a_case_carries_the_drivers_build_and_a_possible_age(world, birth_year, age):
    driver = world.add_driver("1", birth_year=birth_year, sex="female", height_cm=170, weight_kg=65)
    world.assessed(driver, None, kss=3, at="2025-06-01T06:00")
    [case] = exported(world.fleet)
    assert (case.get("age"), case["sex"], case["height_cm"], case["weight_kg"]) == (age, "female", 170, 65)


def test_a_file_that_cannot_be_written_is_named(run_export, tmp_path):
    for path in (tmp_path / "missing" / "cases.jsonl", tmp_path):
        with pytest.raises(SystemExit, match=f"Cannot write {path}"):
            run_export("--out", path)
    assert not Entry.objects.exists()
