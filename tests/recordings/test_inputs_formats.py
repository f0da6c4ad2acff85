"""Layouts and formats that people have sent, against values worked out with other tools."""

import json

import pytest

import fitcheck
from fitcheck.recordings import read_path

MEASURED = {
    "rr_per_row_quoted.csv": "plain_rr",
    "rr_per_row_space.csv": "plain_rr",
    "biosppy_rri.txt": "plain_rr",
    "biosppy_ppg.txt": "plain_csv",
    "hexoskin_nn.csv": "plain_rr",
    "openhrv_session.csv": "plain_rr",
    "json_packets_ecg.json": "json",
    "json_rr_pairs.json": "json",
    "wfdb_record.zip": "wfdb",
    "hrvlog_rows_quoted.csv": "hrv_logger",
    "polar_rows_quoted.csv": "polar_sensor_logger",
    "unfinished.fit": "garmin_fit",
    "beat_intervals.fit": "garmin_fit",
}


@pytest.mark.parametrize("name", MEASURED)
def test_a_good_file_gives_its_reference_values_without_hints(data, name):
    folder = data / "inputs/recordings"
    entry = next(
        entry for entry in json.loads((folder / "expected.json").read_text()) if entry["file"] == name
    )
    result = fitcheck.analyze(folder / name)
    assert (result["status"], result["format"]) == ("ok", MEASURED[name])
    if entry["mean_hr_bpm"]:
        assert result["hrv"]["mean_hr_bpm"] == pytest.approx(entry["mean_hr_bpm"], abs=1)
    if entry["rmssd_ms"]:
        assert result["hrv"]["rmssd_ms"] == pytest.approx(entry["rmssd_ms"], rel=0.1)


def test_times_added_beside_a_watchs_ecg_are_passed_over(data):
    # The changed file holds only the first 22 s of the original, so the samples are the reference.
    changed = read_path(data / "inputs/recordings/apple_added_time_column.csv").ecg
    original = read_path(data / "devices/apple_watch/ecg_2021-12-17.csv").ecg
    assert changed.rate_hz == original.rate_hz
    assert changed.samples.tolist() == original.samples[:11_487].tolist()


@pytest.mark.parametrize(
    ("name", "reason", "cause"),
    [
        ("pyppg_sample.mat", "unsupported_format", "MATLAB"),
        ("rr_decimal_comma_split.csv", "damaged", "decimal commas"),
    ],
)
def test_a_refusal_names_the_cause(data, name, reason, cause):
    result = fitcheck.analyze(data / "inputs/recordings" / name)
    assert (result["status"], result["reason"]) == ("unreadable", reason)
    assert cause in result["message"]
