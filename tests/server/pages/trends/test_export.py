import csv
import io
from datetime import datetime, timedelta

from django.utils import timezone

from fitcheck.server.apps.checks.duties import record_duty
from fitcheck.server.apps.checks.models import Check, LateConflict
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.pages.trends.export import REACTION_COLUMNS, REASON_COLUMNS, SLEEP_COLUMNS
from tests.server.pages.trends.history import add_check, driver_in

AT = "2026-03-02T05:00Z"


def exported(world, role="manager", **query):
    response = world.browser(role).get("/trends/checks.csv", {"start": "2026-03-01", **query})
    return list(csv.DictReader(io.StringIO(b"".join(response.streaming_content).decode("utf-8-sig"))))


def test_a_row_holds_the_verdict_and_latest_decision_and_no_physiology(world):
    Driver.objects.update(name="=1+1")
    check = add_check(
        world.driver,
        AT,
        "unfit",
        decided_after_s=(60,),
        inputs={"kss": 8},
        measurements={"hrv": {"rmssd_ms": 41}},
        tablet=world.depot.tablets.create(name="Gate"),
    )
    when = datetime.fromisoformat("2026-03-02T05:30Z")
    check.decisions.create(action="cleared", decided_by="Åsa", reason='Yard,\n"only"', created_at=when)
    assert exported(world, "reviewer", end="2026-03-02") == [
        {
            "check_id": str(check.pk),
            "depot": "Depot ours",
            "at_local": "2026-03-02 06:00:00",
            "at_utc": "2026-03-02 05:00:00",
            "staff_number": "'007",
            "driver": "'=1+1",
            "kind": "pre_shift",
            "tablet": "Gate",
            "status": "done",
            "verdict": "unfit",
            "kss_estimate": "",
            "kss_low": "",
            "kss_high": "",
            "own_rating": "8",
            "decision": "cleared",
            "decided_by": "Åsa",
            "decided_at_local": "2026-03-02 06:30:00",
            "decision_reason": 'Yard,\n"only"',
            **dict.fromkeys(SLEEP_COLUMNS + REACTION_COLUMNS + REASON_COLUMNS, ""),
            "abandoned": "0",
        }
    ]


def test_sleep_reactions_and_reasons_are_the_last_columns(world):
    at = timezone.now().replace(microsecond=0)
    start = at - timedelta(hours=7)
    record_duty(world.driver, start, start + timedelta(hours=2))
    sleeps = [{"start": start.isoformat(), "end": (at - timedelta(hours=1)).isoformat()}]
    check = world.assessed(recording=None, sleeps=sleeps, reaction_ms=[50, 300, 320, 400], false_starts=1)
    LateConflict.objects.create(duty_check=check, reasons=[{"code": "short_rest", "text": "=1+1"}])
    Check.objects.update(abandoned=True)
    (row,) = exported(world, start="")
    assert list(row).index("decision_reason") == 17
    assert (row["sleep_reported_h"], row["sleep_counted_h"]) == ("6.0", "4.0")
    assert row["sleep_times"].startswith(f"'{start.astimezone(world.depot.zone):%Y-%m-%d %H:%M} to ")
    assert [row[name] for name in REACTION_COLUMNS] == ["3", "320", "2", ""]
    assert "duty_conflict" in row["reason_codes"].split()
    assert "the duty log shows 2 h" in row["reasons"]
    assert (row["late_reasons"], row["abandoned"]) == ("'=1+1", "1")


def test_a_real_estimate_is_exported_as_a_number(world):
    check = world.assessed()
    (row,) = exported(world, start="")
    for name in ("kss_estimate", "kss_low", "kss_high"):
        assert float(row[name]) == check.verdict.result[name]
    assert row["own_rating"] == ""


def test_a_manager_gets_their_own_drivers_in_time_order(world, other_world):
    elsewhere = driver_in(world, "UTC")
    later, earlier = add_check(world.driver, "2026-03-03T05:00Z", "queued"), add_check(world.driver, AT)
    add_check(elsewhere, AT)
    add_check(elsewhere, AT, depot=world.depot)  # before they moved
    add_check(other_world.driver, AT)
    assert [row["check_id"] for row in exported(world, end="2026-03-31")] == [str(earlier.pk), str(later.pk)]
    assert len(exported(world, "admin", end="2026-03-31")) == 4
