import numpy as np
import pytest

from fitcheck.recordings import read, read_path
from tests.recordings.packing import zipped
from tests.recordings.signals import refusal

LEAD = np.round(100 * np.sin(np.arange(500) / 7)).astype(int)


def pack_212(values):
    first, second = values[::2] & 0xFFF, values[1::2] & 0xFFF
    return np.column_stack((first & 255, first >> 8 | second >> 8 << 4, second & 255)).astype("u1")


WRITERS = {
    16: lambda values: values.astype("<i2"),
    24: lambda values: values.astype("<i4").view("u1").reshape(-1, 4)[:, :3],
    32: lambda values: values.astype("<i4"),
    61: lambda values: values.astype(">i2"),
    80: lambda values: (values + 128).astype("u1"),
    160: lambda values: (values + 32768).astype("<u2"),
    212: pack_212,
    8: lambda values: np.diff(values.reshape(-1, 2), axis=0, prepend=0).astype("i1"),
}


def record(storage, samples, first_line="r 2 250 500"):
    signals = "".join(f"r.dat {storage} 100(0)/mV 12 0 0 0 0 {name}\n" for name in ("PLETH", "ECG lead II"))
    return zipped({"a/r.hea": f"# note\n{first_line}\n{signals}", "a/r.dat": samples, "a/r.atr": b"\0\1"})


@pytest.mark.parametrize("storage", WRITERS)
def test_each_storage_format_gives_the_samples(storage):
    found = read(record(storage, WRITERS[storage](np.column_stack((-LEAD, LEAD)).ravel()).tobytes()))
    assert (found.format, found.ecg.rate_hz) == ("wfdb", 250)
    assert found.ecg.samples == pytest.approx(LEAD / 100)
    assert found.ppg.samples == pytest.approx(-LEAD / 100)


def test_a_real_record_starts_at_the_value_in_its_header(data):
    assert read_path(data / "inputs/recordings/wfdb_record.zip").ecg.samples[0] == (995 - 1024) / 200


def test_missing_samples_are_a_gap_and_a_short_file_is_noted():
    samples = np.repeat(LEAD, 2).astype("<i2")
    samples[200:300] = -32768
    found = read(record(16, samples.tobytes()[:-401]))
    assert np.isnan(found.ecg.samples).sum() == 50
    assert "ends early" in found.notes[0]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (record(16, bytes(99), "r 3 250"), "damaged"),
        (record(16, bytes(99), "r/2 2 250"), "several_recordings"),
        (record(16, b""), "empty"),
        (record(516, bytes(99)), "unsupported_format"),
        (zipped({"r.hea": "r 1 250\nr.dat 16 200 12 0 0 0 0 II\n"}), "damaged"),
        (b"r 1 250\nr.dat 16 200 12 0 0 0 0 II\n", "unsupported_format"),
    ],
    ids=range(6),
)
def test_a_record_that_cannot_be_read_says_why(content, reason):
    assert refusal(content).reason == reason
