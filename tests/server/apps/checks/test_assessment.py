import numpy as np
import pytest

from fitcheck.server.apps.checks.assessment import reproduce
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.pages.physiology.parameters import HRV, PULSE_WAVE
from fitcheck.simulator import csv_file, noise_file, rr_file, simulate
from fitcheck.sleepiness import shipped_model
from tests.fleet_fixtures import good_recording

FLAT = b"time_s,ecg\n" + b"".join(b"%.3f,0.5\n" % (n / 250) for n in range(30_000))


def test_all_twenty_parameters_are_stored_with_the_model_version(world):
    check = world.assessed(recording=csv_file(simulate()))
    assert len(HRV) == len(PULSE_WAVE) == 10
    assert None not in [check.measurements["hrv"][parameter.key] for parameter in HRV]
    assert None not in [check.measurements["pulse_wave"][parameter.key] for parameter in PULSE_WAVE]
    assert check.verdict.model_version == shipped_model().version


def test_the_baseline_is_learned_over_five_checks(world):
    checks = [
        world.assessed(recording=good_recording(day), at=f"2026-03-0{day}T08:00") for day in range(1, 8)
    ]
    baselines = [check.verdict.result["baseline"] for check in checks]
    assert [b["label"] for b in baselines[:4]] == [f"baseline: learning, {n} of 5" for n in (1, 2, 3, 4)]
    assert baselines[-1]["state"] == "established"


def test_a_stored_verdict_is_reproduced_from_what_was_stored(world):
    for day in (1, 2, 3):
        sleeps = [{"start": f"2026-03-0{day}T00:30", "end": f"2026-03-0{day}T05:00"}]
        check = world.assessed(
            at=f"2026-03-0{day}T06:00", sleeps=sleeps, kss=6, reaction_ms=[300 + 20 * day] * 30
        )
    world.driver.checks.exclude(pk=check.pk).delete()
    Fleet.objects.update(policy_settings={"caution_sleep_24h": 4})
    assert reproduce(check.verdict).to_json() == check.verdict.result


@pytest.mark.parametrize(
    ("recording", "cause"),
    [
        pytest.param(b"", "no data", id="empty"),
        pytest.param(b"%PDF-1.7\n" + np.random.default_rng(0).bytes(4000), "PDF", id="not a recording"),
        pytest.param(rr_file(simulate(seconds=10)), "short", id="too short"),
        pytest.param(FLAT, "flat", id="flat"),
        pytest.param(noise_file(), "nois", id="noise"),
    ],
)
def test_a_bad_recording_is_inconclusive_and_the_reasons_name_the_cause(world, recording, cause):
    verdict = world.assessed(recording=recording).verdict
    assert verdict.outcome == "inconclusive"
    assert cause in " ".join(reason["text"] for reason in verdict.result["reasons"])


def test_too_sleepy_to_drive_wins_even_with_a_broken_file(world):
    assert world.assessed(recording=b"", kss=9).verdict.outcome == "unfit"
