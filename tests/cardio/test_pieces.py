"""A long wave is worked through in pages and batches, and must give what the whole gives."""

import json
from dataclasses import fields

import numpy as np
import pytest

from fitcheck import analysis
from fitcheck.cardio import batches, measure, paged
from fitcheck.recordings.recording import Recording, Waveform
from tests.recordings.signals import ecg, ppg

SECONDS = 900


def troubled(signal, rate_hz, sign=1):
    """With hiss, a burst of noise, cut crests, holes of all lengths, and a gap longer than a page."""
    random = np.random.default_rng(2)
    samples = signal(rate_hz, SECONDS)
    samples += random.normal(0, 3, len(samples))
    time_s = np.arange(len(samples)) / rate_hz
    samples += random.normal(0, 90, len(samples)) * ((time_s > 150) & (time_s < 200))
    samples = np.minimum(samples, np.quantile(samples, 0.97 if signal is ppg else 1))
    for length, start in enumerate(random.integers(len(samples), size=30)):
        samples[start : start + length] = np.nan
    samples[(time_s < 1) | ((time_s > 300) & (time_s < 640))] = np.nan
    return Waveform(sign * samples[:-1], rate_hz, start_s=3.0)


def use_small_pieces(monkeypatch):
    monkeypatch.setattr(paged, "WHOLE_S", 0)
    monkeypatch.setattr(paged, "PAGE_SAMPLES", paged.MIN_PAGE_SAMPLES)
    monkeypatch.setattr(batches, "BATCH", 64)


@pytest.mark.parametrize(
    ("signal", "rate_hz", "sign"),
    [
        (ecg, 130, 1),
        (ecg, 256, -1),
        (ecg, 1000, 1),
        (ppg, 25, 1),
        (ppg, 64, -1),
        (ppg, 125, 1),
        (ppg, 500, -1),
    ],
)
def test_pieces_give_the_same_beats_as_the_whole(signal, rate_hz, sign, monkeypatch):
    recording = Recording("", **{signal.__name__: troubled(signal, rate_hz, sign)})
    whole = measure(recording)
    use_small_pieces(monkeypatch)
    pieced = measure(recording)

    assert len(whole.beats_s) > 500
    expected, found = (each.beats or each.pulses for each in (whole, pieced))
    for name in (field.name for field in fields(expected) if field.name != "trace"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-6, err_msg=name)
    assert analysis.Analysis(recording, pieced).summary() == analysis.Analysis(recording, whole).summary()


@pytest.mark.parametrize("samples", [ppg(50, 60), np.zeros(3000)])
def test_json_written_in_parts_is_the_same_text(samples, monkeypatch):
    monkeypatch.setattr(analysis, "JSON_BATCH", 16)
    recording = Recording("", ppg=Waveform(samples, 50))
    found = analysis.Analysis(recording, measure(recording))
    assert "".join(found.json_text({"file": "a"})) == json.dumps({"file": "a"} | found.to_json())
