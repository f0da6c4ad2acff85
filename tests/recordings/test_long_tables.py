"""A long table is indexed in blocks, and must read as it does whole."""

import numpy as np
import pytest

from fitcheck.recordings import read, rows, table, timeline
from tests.recordings.signals import csv, ecg


@pytest.mark.parametrize("other_columns", [0, 10])
def test_blocks_give_the_same_samples_as_the_whole(other_columns, monkeypatch):
    samples = ecg(250, 20)
    columns = [np.arange(len(samples)) * 4, samples, *[samples] * other_columns]
    lines = csv("time_ms,ecg" + ",temperature" * other_columns, *columns).split(b"\n")
    del lines[3000:3400], lines[500::97]
    lines[1000:1000] = [b""] * 50
    whole = read(b"\n".join(lines)).ecg

    monkeypatch.setattr(rows, "WHOLE_BYTES", 0)
    monkeypatch.setattr(table, "WHOLE_BYTES", 0)
    monkeypatch.setattr(rows, "BLOCK_BYTES", 500)
    monkeypatch.setattr(timeline, "CHUNK_SAMPLES", 7)
    pieced = read(b"\n".join(lines)).ecg
    assert pieced.rate_hz == whole.rate_hz == 250
    np.testing.assert_array_equal(pieced.samples, whole.samples)
