import re

import pytest

from fitcheck.server.pages.physiology.readings import baseline_words, reading_groups
from fitcheck.sleepiness.baseline import Band, HeartBaseline
from tests.fleet_fixtures import good_recording
from tests.server.pages.physiology.test_page import page


def rate_band(count):
    return {"mean_hr_bpm": Band(60, 0.09, "log", 50.2, 71.8, count)}


def reading(key, value, bands, kind="rolling"):
    baseline = HeartBaseline(kind, "electrical", 8, bands)
    groups = reading_groups({"hrv": {key: value}, "pulse_wave": {key: value}}, baseline)
    return next(found for group in groups for found in group.readings if found.parameter.key == key)


@pytest.mark.parametrize(("bpm", "word"), [(49, "Below"), (60, "Within"), (72.2, "Within"), (73, "Above")])
def test_a_value_stands_against_its_band_as_both_are_printed(bpm, word):
    assert reading("mean_hr_bpm", bpm, rate_band(8)).standing == f"{word} the band of 50 to 72 bpm"


@pytest.mark.parametrize(
    ("count", "basis"), [(0, "From people in general"), (2, "Learning: 2 earlier checks"), (5, "")]
)
def test_a_band_that_is_not_yet_the_drivers_own_says_so(count, basis):
    assert reading("mean_hr_bpm", 60, rate_band(count)).basis == basis


@pytest.mark.parametrize(
    ("key", "earlier", "kind", "words"),
    [
        ("pnn50_pct", 0, "rolling", "No band is kept"),
        ("pat_ms", 0, "rolling", "No band yet: 0 of 3 earlier checks"),
        ("pat_ms", 2, "rolling", "No band yet: 2 of 3 earlier checks"),
        ("pat_ms", 1, "dynamic", "Before this shift: 210 ms"),
        ("pat_ms", 0, "dynamic", "No value from before this shift"),
        ("pat_ms", 0, "none", "No band is kept"),
    ],
)
def test_a_missing_band_is_explained_and_not_drawn(key, earlier, kind, words):
    bands = {key: Band(210, None, "linear", None, None, earlier)} if earlier else {}
    found = reading(key, 20, bands, kind)
    assert (found.standing, found.gauge) == (words, None)


@pytest.mark.parametrize(("ms", "inside"), [(170.4, True), (171, False)])
def test_the_gauge_agrees_with_the_words_for_a_band_narrower_than_the_rounding(ms, inside):
    found = reading("pat_ms", ms, {"pat_ms": Band(170, 0.05, "linear", 169.9, 170.1, 5)})
    svg = found.gauge.__html__()
    left, width = map(float, re.search(r'plot-bar[^>]* x="([\d.]+)%"[^>]* width="([\d.]+)%', svg).groups())
    mark = float(re.search(r'<svg x="([\d.]+)%', svg)[1])
    assert (left < mark < left + width) is inside
    assert found.standing.startswith("Within") is inside


def test_zero_is_a_value_and_null_is_not():
    assert reading("pnn50_pct", 0.0, {}).value == "0.0 %"
    assert reading("pnn50_pct", None, {}).value is None


@pytest.mark.parametrize(
    ("kind", "count", "words"),
    [
        ("rolling", 4, "4 of the 5"),
        ("fixed", 5, "established"),
        ("dynamic", 1, "before this shift"),
        ("none", 0, "no personal baselines"),
    ],
)
def test_the_baseline_names_its_state(kind, count, words):
    assert words in baseline_words(HeartBaseline(kind, "electrical", count, {}))


def test_an_old_check_keeps_the_band_of_its_own_day(world):
    first, *_, last = (
        world.assessed(recording=good_recording(day), at=f"2026-03-0{day}T08:00") for day in range(1, 7)
    )
    assert "0 of the 5" in page(world, first)
    band = last.verdict.context["heart"]["parameters"]["rmssd_ms"]
    world.driver.checks.exclude(pk=last.pk).delete()
    text = page(world, last)
    assert "established, from 5" in text
    assert re.search(rf"RMSSD: .* the band of {band['low']:.1f} to {band['high']:.1f} ms", text)
