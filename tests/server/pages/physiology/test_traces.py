import numpy as np
import pytest

from fitcheck.recordings.recording import Waveform
from fitcheck.server.pages.physiology.elapsed import elapsed
from fitcheck.server.pages.physiology.traces import drawn


def spikes(seconds, rate_hz=1000):
    """One sample high, at 0.503 s past every second."""
    samples = np.zeros(seconds * rate_hz)
    samples[503::rate_hz] = 1
    return samples


@pytest.mark.parametrize("unit", [1e-300, 1, 1e307])
def test_thinning_keeps_every_spike_at_its_time_in_any_unit(unit):
    trace = drawn(Waveform(unit * spikes(600), 1000, start_s=5), (305, 315), 100)
    assert len(trace.time_s) <= 1000
    assert trace.time_s[trace.height > 0.6] == pytest.approx(305.503 + np.arange(10))


def test_neither_drift_nor_one_jolt_flattens_the_beats():
    samples = spikes(60) + np.linspace(0, 10, 60_000)
    samples[5100] = 1000
    trace = drawn(Waveform(samples, 1000), (0, 60), 100)
    assert trace.height_at(30.503) - trace.height_at(30) > 0.5
    assert 0 < trace.height_at(30) < trace.height_at(30.503) < 1


def test_a_gap_stays_a_gap():
    samples = spikes(20)
    samples[5000:9000] = np.nan
    trace = drawn(Waveform(samples, 1000), (0, 20), 100)
    assert np.array_equal(np.isnan(trace.height), (trace.time_s >= 5) & (trace.time_s < 9))
    assert drawn(Waveform(samples, 1000), (6, 8), 100) is None


def test_scattered_lost_samples_do_not_blank_the_trace():
    samples = spikes(20)
    samples[::10] = np.nan
    assert np.isfinite(drawn(Waveform(samples, 1000), (0, 20), 100).height).all()


def test_a_wave_outside_the_window_is_not_drawn():
    assert drawn(Waveform(spikes(20), 1000, start_s=15), (0, 10), 100) is None


def test_elapsed_time_reads_as_a_stopwatch():
    assert [elapsed(seconds) for seconds in (0, 59.6, 46_865)] == ["0:00", "1:00", "13:01:05"]
