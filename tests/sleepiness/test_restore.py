import json

import pytest

from fitcheck.sleepiness import Case

MEASURED = {"status": "ok", "hrv": {"mean_nn_ms": 900, "rmssd_ms": 30.5}, "quality": {"clean_s": 110.0}}
FULL = {
    "driver": "d1",
    "at": "2026-03-29T06:00",
    "kind": "post_shift",
    "sleeps": [{"start": "2026-03-28T22:00", "end": "2026-03-29T05:00"}],
    "kss": 4,
    "reaction_ms": [312, 298.5],
    "false_starts": 1,
    "shift_end": "2026-03-29T15:00",
    "device": "Tablet",
    "heart_exempt": True,
    "baseline_since": "2026-01-01T00:00",
}


@pytest.mark.parametrize(
    "measurements",
    [
        None,
        MEASURED,
        MEASURED | {"sensor": "optical", "reused": True, "recorded_on": "2026-03-02", "message": "Measured."},
        MEASURED | {"hrv": {"mean_nn_ms": 900.0, "lf_hf": 3e14, "vlf_ms2": None}},
        MEASURED | {"pulse_wave": {"pat_ms": -4.0, "shape": "round"}},
        {"status": "unreadable", "message": "It begins with \x00" + "x" * 2000},
    ],
)
@pytest.mark.parametrize(
    "given", [{"driver": "d1", "at": "2026-03-02T05:40Z"}, FULL, FULL | {"time_zone": "Europe/Vienna"}]
)
def test_a_stored_case_is_restored_as_if_it_were_checked_again(given, measurements):
    written = json.loads(json.dumps(Case.from_json(given).to_json()))
    checked, restored = (
        Case.from_json(written | {"measurements": measurements}),
        Case.restore(written, measurements),
    )
    assert restored == checked
    assert restored.to_json() == checked.to_json()  # equal instants could still differ in their offsets
