import pytest

from tests.recordings.packing import zipped
from tests.recordings.signals import refusal

NPY = b"\x93NUMPY\x01\x00" + bytes(200)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (NPY, "NumPy"),
        (zipped({"ecg.npy": NPY, "rate.npy": NPY + b"1"}), "NumPy"),
        (b"RIFF\x24\x08\0\0WAVEfmt " + bytes(200), "WAV"),
    ],
    ids=["npy", "npz", "wav"],
)
def test_a_format_that_is_not_read_is_named_with_a_way_out(content, name):
    error = refusal(content)
    assert error.reason == "unsupported_format"
    assert name in error.message
    assert "CSV" in error.message


def test_an_edf_of_annotations_only_is_named():
    fixed = f"{'0':168}01.01.2409.00.00{512:<8}{'EDF+C':44}{1:<8}{0:<8}{1:<4}"
    channel = f"{'EDF Annotations':216}{8:<40}"
    assert "annotations only" in refusal((fixed + channel).encode() + b"+0\x14\x14" + bytes(12)).message
