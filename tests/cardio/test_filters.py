"""Our filters against SciPy's, which they stand in for."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, signal

from fitcheck.cardio.band_pass import BandPass
from fitcheck.cardio.batches import BATCH
from fitcheck.cardio.filters import find_peaks, low_pass_taps, mirrored_median, moving_mean
from fitcheck.cardio.intervals.robust import quantile


def noise(count):
    return np.random.default_rng(count).normal(size=count)


@pytest.mark.parametrize("rate_hz", [90, 130, 300, 499])
@pytest.mark.parametrize("count", [270, 4066, 10_000])
def test_the_band_pass_is_scipys_up_to_both_ends(rate_hz, count):
    values = 5 + noise(count).cumsum()
    expected = signal.sosfiltfilt(signal.butter(2, (8, 28), "bandpass", output="sos", fs=rate_hz), values)
    assert_allclose(BandPass((8, 28), rate_hz).both_ways(values), expected, rtol=0, atol=1e-11)


def test_the_low_pass_is_scipys_but_for_its_gain():
    taps = low_pass_taps(51, 8, 300)
    assert_allclose(taps / taps.sum(), signal.firwin(103, 8, fs=300), atol=1e-15)


@pytest.mark.parametrize(("ends", "mode"), [("held", "nearest"), ("reflected", "reflect")])
@pytest.mark.parametrize("count", [15, 1000])
def test_the_moving_mean_is_scipys(ends, mode, count):
    expected = ndimage.uniform_filter1d(noise(count), 31, mode=mode)
    assert_allclose(moving_mean(noise(count), 31, ends), expected, rtol=0, atol=1e-13)


def test_the_moving_mean_of_a_flat_stretch_is_flat():
    assert np.ptp(moving_mean(np.append(noise(5000), np.full(5000, 0.1)), 151, "held")[5100:]) == 0


@pytest.mark.parametrize("count", [15, 100, 2 * BATCH + 3])
def test_the_moving_median_is_scipys(count):
    expected = ndimage.median_filter(noise(count), 15, mode="mirror")  # noqa: TID251 (not short)
    assert_array_equal(mirrored_median(noise(count), 15), expected)


@pytest.mark.parametrize("count", range(1, 15))
def test_the_moving_median_of_fewer_values_than_its_width_mirrors_them_again(count):
    padded = np.pad(noise(count), 7, mode="reflect")
    expected = [np.median(padded[first : first + 15]) for first in range(count)]
    assert_array_equal(mirrored_median(noise(count), 15), expected)


def test_no_values_have_no_moving_median():
    assert not len(mirrored_median(np.empty(0), 15))


@pytest.mark.parametrize("distance", [1, 5, 60])
@pytest.mark.parametrize("height", [-np.inf, 0.5, 99])
@pytest.mark.parametrize("count", [0, 1, 3, 2000])
def test_the_peaks_are_scipys_on_flat_tops_too(distance, height, count):
    flat_tops = noise(count).repeat(np.random.default_rng(1).integers(1, 5, count))
    for values in (noise(count), flat_tops, np.append(flat_tops, [9, 9, 9])):
        expected, _ = signal.find_peaks(values, height=height, distance=distance)
        assert_array_equal(find_peaks(values, distance, height), expected)


@pytest.mark.parametrize("count", [1, 2, 101])
def test_the_quantile_is_numpys(count):
    assert quantile(noise(count), 0.8) == pytest.approx(np.quantile(noise(count), 0.8))
