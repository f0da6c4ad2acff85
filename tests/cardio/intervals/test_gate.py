import numpy as np
import pytest

from benchmarks.rhythm import CONDITIONS, capnobase_windows, held_out_refusals, refusals
from fitcheck.cardio.intervals import normal_intervals, rhythm_problem, unbroken
from fitcheck.cardio.intervals.irregular import MODEL_PATH
from fitcheck.training import rhythm as training
from tests.cardio.intervals.hearts import resting, sines

RESTING_MS = resting().rr_ms


def reason(intervals):
    problem = rhythm_problem(intervals, normal_intervals(intervals))
    return problem and problem.reason


@pytest.mark.parametrize("seconds", [19, 30, 120, 300])
def test_a_resting_heart_passes(seconds):
    assert reason(resting(seconds)) is None


def test_isolated_premature_beats_do_not_refuse_a_window():
    rr_ms = RESTING_MS.copy()
    rr_ms[10::30] -= 280
    rr_ms[11::30] += 280
    assert reason(unbroken(rr_ms)) is None


@pytest.mark.parametrize("every", [2, 3, 4, 6, 8])
def test_frequent_premature_beats_are_refused(every):
    rr_ms = RESTING_MS[:144].copy()
    rr_ms[0::every] -= 280
    rr_ms[1::every] += 280
    assert reason(unbroken(rr_ms)) in {"too_many_artefacts", "irregular_rhythm"}


@pytest.mark.parametrize(
    ("rr_ms", "expected"),
    [
        pytest.param([], "too_few_beats", id="empty"),
        pytest.param(RESTING_MS[:14], "too_few_beats", id="eleven seconds"),
        pytest.param(RESTING_MS * 3, "implausible_rate", id="25 bpm"),
        pytest.param(RESTING_MS / 3, "implausible_rate", id="225 bpm"),
        pytest.param([800] * 150, "invented_data", id="constant"),
        pytest.param(800 + (RESTING_MS - 800) / 100, "invented_data", id="almost constant"),
        pytest.param(np.repeat(RESTING_MS[:75].round(), 2), "invented_data", id="each sent twice"),
        pytest.param(np.append(RESTING_MS[:100], [500] * 60), "invented_data", id="filler"),
        pytest.param(60_000 // np.round(60_000 / RESTING_MS), "invented_data", id="whole bpm"),
    ],
)
def test_a_series_that_cannot_be_measured_is_refused_for_its_cause(rr_ms, expected):
    assert reason(unbroken(rr_ms)) == expected


def test_a_window_that_is_mostly_lost_is_refused():
    intervals = resting()
    intervals.trusted[30:110] = False
    assert reason(intervals) == "too_many_gaps"


@pytest.mark.parametrize("tick_ms", [1, 1000 / 128, 8, 1000 / 64])
@pytest.mark.parametrize("mean_ms", [500, 690, 1000])
def test_a_steady_heart_on_a_coarse_clock_is_not_taken_for_invented(tick_ms, mean_ms):
    beats_ms = 1000 * sines((6, 0.03), (3, 0.3), mean_ms=mean_ms, noise_ms=1).end_s
    assert reason(unbroken(np.diff(np.round(np.round(beats_ms / tick_ms) * tick_ms)))) is None


@pytest.mark.parametrize("sd_ms", [20, 50, 100])
def test_random_numbers_are_mostly_refused(sd_ms):
    rows = np.random.default_rng(0).normal(800, sd_ms, (100, 150))
    assert refusals([unbroken(row.round()) for row in rows]).pct >= 85


def test_anaesthetised_hearts_pass(data):
    refused = refusals(capnobase_windows(data))
    assert refused.reasons["invented_data"] == 0
    assert refused.pct <= 2


@pytest.fixture(scope="module")
def held_out(data):
    windows = training.read_windows(data)
    return windows, dict(training.models_without_each_person(windows))


@pytest.mark.parametrize(
    ("condition", "fibrillation_pct"), [("2 minutes", 99), ("1/64 s clock", 99), ("first 30 s", 99)]
)
@pytest.mark.slow
def test_fibrillation_is_refused_and_sinus_rhythm_passes_in_people_left_out_of_the_fit(
    held_out, condition, fibrillation_pct
):
    refused = held_out_refusals(*held_out, CONDITIONS[condition])
    assert refused["atrial_fibrillation"].pct >= fibrillation_pct
    assert refused["normal_sinus"].pct <= 2
    assert refused["seated_healthy"].pct == 0


@pytest.mark.slow
def test_the_shipped_model_is_what_a_refit_gives(data, tmp_path):
    """A guard against a stale file, and no evidence of accuracy: this is the model's own training data."""
    training.main([str(data), "--output", str(tmp_path / "model.json")])
    assert (tmp_path / "model.json").read_text() == MODEL_PATH.read_text()


def test_a_refit_without_data_names_the_missing_file(tmp_path, capsys):
    with pytest.raises(SystemExit):
        training.main([str(tmp_path), "--output", str(tmp_path / "model.json")])
    assert "atrial_fibrillation.jsonl is missing" in capsys.readouterr().err
