import numpy as np
import pytest

from fitcheck.recordings import read
from tests.recordings.packing import fit, fit_file, fit_message
from tests.recordings.signals import refusal

RR_MS = [round(760 + 40 * np.sin(1.3 * beat)) for beat in range(40)]
NOW = (253, "I", [10**9])
GOOD, GAP = 1 << 14, 1 << 15


@pytest.mark.parametrize("tail", [0, 2, 5])
def test_a_file_that_was_never_closed_is_read(tail):
    whole = fit(RR_MS[:39])
    found = read(whole[:4] + bytes(4) + whole[8:-2] + b"\x0e\x99\xff\xff\xff"[:tail])
    assert found.rr.rr_ms.tolist() == RR_MS[:39]
    assert "did not finish" in found.notes[0]


def test_raw_bbi_keeps_its_gaps_and_its_quality():
    words = [rr | GOOD for rr in RR_MS]
    words[10], words[20] = RR_MS[10], 3000 | GAP
    messages = (fit_message(372, NOW, (1, "H", words[at : at + 5])) for at in range(0, 40, 5))
    found = read(fit_file(b"".join(messages))).rr
    assert found.rr_ms.tolist() == RR_MS[:20] + RR_MS[21:]
    assert np.flatnonzero(~found.trusted).tolist() == [10]
    assert np.flatnonzero(~found.follows).tolist() == [0, 20]
    assert found.optical


def strap_file(bpm):
    ticks = (70_000 + np.cumsum([0, *RR_MS])).tolist()
    messages = [fit_message(132, NOW, (6, "B", [bpm]), (9, "I", ticks[:1]))]
    for at in range(1, 41, 8):
        bits = sum(tick % 4096 << 12 * place for place, tick in enumerate(ticks[at : at + 8]))
        messages.append(fit_message(132, (6, "B", [bpm] * 8), (10, "c", bits.to_bytes(12, "little"))))
    return fit_file(b"".join(messages))


def test_a_straps_stored_beat_times_become_intervals():
    assert read(strap_file(81)).rr.rr_ms == pytest.approx(np.array(RR_MS) * 1000 / 1024)


def test_events_at_another_pace_than_the_heart_are_not_beats():
    assert refusal(strap_file(130)).reason == "averaged_bpm"
