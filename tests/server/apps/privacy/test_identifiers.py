"""Markers are planted wherever a format has room for them, and sought wherever text comes out."""

import gzip
import json
import logging
import re
import struct
import warnings

import pytest
from django.urls import reverse
from fitdecode.utils import compute_crc

from fitcheck.analysis import analyze_bytes
from fitcheck.recordings import reading
from tests.recordings import packing
from tests.recordings.devices import FILES, OWNER
from tests.recordings.signals import RR_MS, ecg, ppg
from tests.server.apps.privacy.history import downloaded, tables_holding, upload

BORN, LATITUDE, SEMICIRCLES = "1975-05-05", "0.912345678", 707_123_456
PERSON = f"{OWNER} {BORN} {LATITUDE}"
MARKER = re.compile(rf"Zora|Jo Example|5 May 1975|{BORN}|1980-02-03|0\.91234|{SEMICIRCLES}", re.IGNORECASE)
RR = RR_MS * 12


def edf():
    fixed = [("0", 8), (f"X F {BORN} Zora_Example", 80), (PERSON, 80), ("06.05.24", 8), ("07.08.09", 8)]
    fixed += [(512, 8), ("", 44), (4, 8), (1, 8), (1, 4)]
    channel = [("ECG Zora", 16), (PERSON, 80), ("uV", 8), *[(-32768, 8), (32767, 8)] * 2]
    channel += [(PERSON, 80), (250, 8), ("", 32)]
    header = "".join(str(value).ljust(width) for value, width in fixed + channel)
    return header.encode() + ecg(250, 4).astype("<i2").tobytes()


def fit():
    """A user profile with a name, and a record with a latitude, before the beats."""
    profile = struct.pack("<BBBHB3BB16s", 0x42, 0, 0, 3, 1, 0, 16, 0x07, 2, OWNER.encode())
    position = struct.pack("<BBBHB3BBi", 0x43, 0, 0, 20, 1, 0, 4, 0x85, 3, SEMICIRCLES)
    body = profile + position + packing.fit(RR)[12:-2]
    content = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return content + struct.pack("<H", compute_crc(content))


def column(values, row="{}"):
    return "".join(row.format(value) + "\n" for value in values)


WHOLE = {
    **{layout: text.encode() for layout, (_, text, *_) in FILES.items()},
    "edf": edf(),
    "fit": fit(),
    "kardia": packing.atc(ecg(300, 4)),
    "suunto_sml": packing.sml(RR),
    "suunto_json": packing.suunto_json(RR),
    "xlsx": packing.workbook([[PERSON], ["RR (ms)"], *([rr] for rr in RR)]),
    "zip": packing.zipped({f"{PERSON}/{PERSON}.txt": column(RR)}),
    "empatica_zip": packing.zipped(packing.empatica(ppg(64, 20), [rr / 1000 for rr in RR_MS])),
    "gzip": gzip.compress(f"# {PERSON}\n{column(RR)}".encode()),
    "rr_with_track": ("name,latitude,rr\n" + column(RR, f"{OWNER},{LATITUDE},{{}}")).encode(),
    "named_column": (f"time,{OWNER}\n" + "".join(f"{n / 250},{v}\n" for n, v in enumerate(ecg()))).encode(),
}


def damaged(data):
    """Cut short, and with the person's details written into it, at its start, inside it and at its end."""
    person = PERSON.encode()
    for place in (9, 40, 190, 250, len(data) // 3, len(data) // 2, len(data) - 7):
        yield data[:place]
        yield data[:place] + b"\n" + person + b"\n" + data[place:]
        yield data[:place] + person + data[place + len(person) :]


@pytest.fixture
def said(caplog, capfd):
    """Everything logged at any level, warned of or printed so far."""
    caplog.set_level(logging.NOTSET + 1)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        yield lambda: "".join([caplog.text, *capfd.readouterr(), *(str(each.message) for each in warned)])


@pytest.mark.parametrize("layout", WHOLE)
def test_no_result_message_or_log_line_quotes_a_file(layout, said):
    results = [analyze_bytes(data).summary() for data in (WHOLE[layout], *damaged(WHOLE[layout]))]
    assert results[0]["status"] != "unreadable"
    assert MARKER.findall(json.dumps(results) + said()) == []


def test_a_position_in_a_spoilt_last_line_is_not_taken_for_the_recording():
    data = "duration,offline\n" + column(RR_MS, "{},false") + PERSON
    assert reading.read(data.encode()).rr.rr_ms.tolist() == RR_MS


def test_a_reader_that_crashes_on_a_name_does_not_log_it(monkeypatch, said):
    monkeypatch.setattr(reading, "READERS", [lambda source, hints: float(source.data)])
    message = analyze_bytes(PERSON.encode()).measurements.message
    output = said()
    assert "ValueError" in output
    assert MARKER.findall(message + output) == []


@pytest.mark.slow
def test_nothing_planted_reaches_a_page_a_reply_an_export_or_the_database(world, said, mailoutbox):
    api, reviewer = world.api(("read", "write", "health")), world.browser("reviewer")
    shown = []
    marked = [data for name, data in WHOLE.items() if name not in FILES or OWNER.encode() in data]
    for data in [*marked, *(each[:40] + PERSON.encode() + each[40 : len(each) // 2] for each in marked)]:
        check = upload(api, world.driver, data, name=f"{PERSON}.csv")
        assert check.status == "done"
        pages = [reviewer.get(reverse(route, args=[check.pk])) for route in ("check", "physiology")]
        shown += [*pages, *(api.get(f"/api/v1/checks/{check.pk}/{part}") for part in ("", "physiology/"))]
    shown += [reviewer.get(reverse("driver", args=[world.driver.pk])), api.get("/api/v1/events/")]
    shown.append(world.browser("admin").get(reverse("export-checks")))
    assert {reply.status_code for reply in shown} == {200}
    files = downloaded(reviewer, world.driver)
    assert sum(name.startswith("recordings/") for name in files) >= 2 * len(marked)
    texts = [*files, *(data.decode() for data in files.values()), *(each.body for each in mailoutbox)]
    texts += [reply.getvalue().decode() for reply in shown]
    assert MARKER.findall("".join(texts) + said()) == []
    assert tables_holding("Zora", "Jo Example", BORN, LATITUDE) <= {"checks_upload"}
