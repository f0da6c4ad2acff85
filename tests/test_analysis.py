import json

import pytest

import fitcheck
from fitcheck.analysis import analyze_bytes
from fitcheck.simulator import csv_file, noise_file, rr_file, simulate

SUMMARY_KEYS = {
    *("format", "signals", "sample_rate_hz", "duration_s", "status", "reason", "message"),
    *("window_s", "hrv", "pulse_wave", "sensor", "quality", "notes", "recorded_on"),
}
REST = simulate(rate_hz=250)


@pytest.mark.parametrize(
    ("content", "status"),
    [
        pytest.param(csv_file(REST), "ok", id="ecg and ppg"),
        pytest.param(rr_file(REST), "ok", id="rr"),
        pytest.param(noise_file(), "unusable", id="noise"),
        pytest.param(b"", "unreadable", id="empty"),
        pytest.param(b"Dear depot,\nI am running late.\n", "unreadable", id="letter"),
    ],
)
def test_every_outcome_is_plain_json_with_the_same_keys(content, status):
    analysis = analyze_bytes(content)
    result = analysis.to_json()
    assert result["status"] == status
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert set(result) == SUMMARY_KEYS | {"beats_s", "pulses"}
    assert analysis.summary() == {key: result[key] for key in SUMMARY_KEYS}
    assert (result["hrv"] is None) == (result["reason"] is not None) == (status != "ok")
    assert result["message"]


def test_a_file_gives_its_beats_and_pulses(tmp_path):
    path = tmp_path / "rest.csv"
    path.write_bytes(csv_file(REST))
    result = fitcheck.analyze(path)
    assert (result["file"], result["signals"]) == (str(path), ["ecg", "ppg"])
    assert result["sample_rate_hz"] == pytest.approx(250)
    assert result["beats_s"] == pytest.approx(REST.beats_s, abs=0.005)
    assert set(result["pulses"][5]) == {"onset_s", "peak_s", "notch_s", "diastolic_peak_s"}


def test_a_missing_file_is_unreadable_rather_than_an_exception(tmp_path):
    assert fitcheck.analyze(tmp_path / "absent.csv")["status"] == "unreadable"


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("plain_csv/bidmc_ecg_pleth.csv", "ok"),
        ("plain_rr/rest_crlf.txt", "ok"),
        ("edf/bittium_faros.EDF", "unusable"),
    ],
)
def test_real_exports_are_measured_and_real_noise_is_not(data, name, status):
    assert fitcheck.analyze(data / "devices" / name)["status"] == status
