"""Tables and JSON that do not have one value of one signal in each row."""

import json

import numpy as np
import pytest

from fitcheck.recordings import Hints, read
from tests.recordings.signals import ecg, refusal

RR_MS = [round(760 + 40 * np.sin(1.3 * beat)) for beat in range(90)]
ENDS_MS = np.cumsum(RR_MS).tolist()
PACKETS = [[rr for rr, end in zip(RR_MS, ENDS_MS, strict=True) if end // 1000 == at] for at in range(69)]
ECG = np.round(1000 * ecg(125, 32)).astype(int).tolist()
ECG_PACKETS = [(5000 + 8 * start, ECG[start : start + 16]) for start in range(0, len(ECG), 16)]


def text(*lines):
    return "\n".join(lines).encode() + b"\n"


def joined(values, mark=","):
    return mark.join(map(str, values))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,hr,rr", lambda at, rr: f'{at},79,"{joined(rr)}"'),
        ("time,hr,rr", lambda at, rr: f"{at},79,{joined(rr)}"),
        ("time,rr,hr", lambda at, rr: f"{at},{rr},79"),
        ("time,rr", lambda at, rr: f'{at},"{rr}"'),
        ("time,rr,hr", lambda at, rr: f"{at},{joined(rr, ';')},79"),
        ("time,rr,hr", lambda at, rr: f"{at},{joined(rr, '|')},79"),
        ("time;RR [ms]", lambda at, rr: f"{at};{joined(rr)}"),
        ("time\tRR [s]", lambda at, rr: f"{at}\t{joined([value / 1000 for value in rr], ' ')}"),
        ("time,rr1,rr2,rr3", lambda at, rr: f"{at},{joined([*rr, 0, 0][:3])}"),
        ("time,RR 1,RR 2,hr", lambda at, rr: f"{at},{joined([*rr, ''][:2])},79"),
        ("rr", lambda at, rr: joined(rr, " ")),
    ],
)
def test_every_interval_of_a_row_is_read(header, row):
    rows = (row(f"09:{at // 60:02}:{at % 60:02}", rr) for at, rr in enumerate(PACKETS))
    found = read(text(header, *rows)).rr
    assert found.rr_ms.tolist() == RR_MS
    assert found.follows[1:].all()


def test_a_decimal_comma_is_no_list():
    values = [rr + (0, 0.5, 0.875, 0.25)[beat % 4] for beat, rr in enumerate(RR_MS)]
    rows = (f"{beat};{value:g}".replace(".", ",") for beat, value in enumerate(values))
    assert read(text("beat;rr", *rows)).rr.rr_ms.tolist() == values


def test_packets_of_samples_are_read_from_rows():
    found = read(text("timestamp,ecg", *(f'{at},"{samples}"' for at, samples in ECG_PACKETS))).ecg
    assert (found.rate_hz, found.samples.tolist()) == (125, ECG)


@pytest.mark.parametrize("row", ['"{},{}"', '"{};{}",,', '"{};{}",""', '"""{}"",""{}"""', '"{}\t{}"'])
def test_quotes_around_whole_rows_are_removed(row):
    rows = (row.format(end, rr) for end, rr in zip(ENDS_MS, RR_MS, strict=True))
    assert read(text(row.format("time", "rr"), *rows)).rr.rr_ms.tolist() == RR_MS


@pytest.mark.parametrize(
    ("header", "row"),
    [("time,type,value", "{0},{1},{2}"), ("stream;data;time", "{1};{2};{0}"), ("", "E4_{1} {0} {2}")],
)
def test_one_stream_is_taken_from_several(header, row):
    streams = (
        row.format(end / 1000, label, value)
        for end, rr in zip(ENDS_MS, RR_MS, strict=True)
        for label, value in (("Hr", 60_000 // rr), ("MeanIbi", 700 + rr % 7), ("Ibi", rr))
    )
    assert read(text(header, *streams)).rr.rr_ms.tolist() == RR_MS


@pytest.mark.parametrize(
    ("name", "ticks"), [("RR (1/1024 s)", 1024), ("ibi [s/256]", 256), ("rr_1_128s", 128)]
)
def test_a_fraction_of_a_second_in_the_header_is_the_unit(name, ticks):
    counts = [rr * ticks // 1000 for rr in RR_MS]
    assert read(text(name, *map(str, counts))).rr.rr_ms == pytest.approx(np.array(counts) * 1000 / ticks)


def test_a_beats_class_is_no_stream():
    rows = (f"{ENDS_MS[beat] / 1000},{rr},{'N' if beat % 9 else 'V'}" for beat, rr in enumerate(RR_MS))
    assert read(text("time,value,type", *rows)).rr.rr_ms.tolist() == RR_MS


def test_pasted_json_is_read():
    assert read(text("```json", "// strap", json.dumps({"rr": RR_MS}), "```")).rr.rr_ms.tolist() == RR_MS


def test_biosppys_labels_name_the_columns():
    head = (
        "# Simple Text Format",
        "# Sampling Rate (Hz):= 125.00",
        "# Labels:= EDA\tECG",
        "# Data Type:= int64",
    )
    found = read(text(*head, *(f"7\t{sample}" for sample in ECG)))
    assert (found.ecg.rate_hz, found.ecg.samples.tolist(), found.notes) == (125, ECG, ())


@pytest.mark.parametrize(("header", "mark"), [("", ","), ("", ";"), ("RR", ","), ("", "\t")])
def test_a_split_decimal_comma_is_named(header, mark):
    rows = (joined(divmod(rr + 310, 1000), mark) for rr in RR_MS)
    assert "decimal commas" in refusal(text(header, *rows)).message


@pytest.mark.parametrize("digits", ["g", ".3f"])
def test_whole_decimal_commas_are_read(digits):
    rows = (f"{(rr + 380) / 1000:{digits}}".replace(".", ",") for rr in RR_MS)
    assert read(text(*rows)).rr.rr_ms.tolist() == [rr + 380 for rr in RR_MS]


@pytest.mark.parametrize(
    "document",
    [
        RR_MS,
        {"user": {"age": 41}, "rrIntervals": RR_MS, "hr": [79] * 200},
        {"time": ENDS_MS, "rr": [str(rr) for rr in RR_MS]},
        {"ibi": list(zip(ENDS_MS, RR_MS, strict=True))},
        {"data": [{"heartRate": {"average": 79.5, "rrData": packet}} for packet in PACKETS]},
        [{"type": kind, "value": value} for rr in RR_MS for kind, value in (("hr", 79), ("rr", rr))],
        {"beats": [{"timeSinceSeriesStart": end / 1000, "precededByGap": False} for end in [0, *ENDS_MS]]},
    ],
)
def test_intervals_are_found_in_json(document):
    found = read(json.dumps(document, indent=1).encode())
    assert (found.format, found.rr.rr_ms.tolist()) == ("json", RR_MS)


def test_json_lines_are_read_up_to_a_line_that_is_cut_short():
    found = read(text(*(json.dumps({"rr": rr}) for rr in RR_MS), '{"rr": 7'))
    assert found.rr.rr_ms.tolist() == RR_MS
    assert "ends early" in found.notes[0]


def test_a_lost_movesense_packet_is_a_gap():
    packets = [{"Timestamp": at, "Samples": samples} for at, samples in ECG_PACKETS]
    del packets[100]
    found = read(json.dumps({"Meas": {"ECG": packets}}).encode()).ecg
    assert found.rate_hz == 125
    assert np.flatnonzero(np.isnan(found.samples)).tolist() == list(range(1600, 1616))


def test_json_states_its_rate_and_the_signal_can_be_chosen():
    content = json.dumps({"ecg": {"samplingFrequency": 125, "values": ECG}, "rr": RR_MS}).encode()
    assert read(content).ecg.rate_hz == 125
    assert read(content, Hints(signal="rr")).rr.rr_ms.tolist() == RR_MS


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (json.dumps({"rr": RR_MS})[:200], "damaged"),
        ('{"a":' * 5000, "damaged"),
        (json.dumps([{"bpm": 70 + beat % 5} for beat in range(50)]), "averaged_bpm"),
        ('{"name": "Jo", "version": 3}', "not_a_recording"),
        ('{"rr": [' + "8," * 2_000_001 + "8]}", "too_large"),
    ],
    ids=range(5),
)
def test_other_json_is_refused_with_its_cause(content, reason):
    assert refusal(content.encode()).reason == reason
