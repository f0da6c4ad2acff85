import json

import numpy as np
import pytest
from django.urls import reverse

from fitcheck.analysis import analyze_bytes
from fitcheck.recordings import Intervals, Recording, Waveform, read
from fitcheck.server.apps.audit.models import Act, Entry
from fitcheck.server.apps.checks.models import Upload
from fitcheck.server.apps.privacy import download
from fitcheck.server.apps.privacy.personal_data import PERSONAL_TABLES
from fitcheck.server.apps.privacy.signal_files import signal_files
from fitcheck.simulator import csv_file, simulate
from tests.recordings.devices import FILES
from tests.recordings.signals import RR_MS, ecg, ppg
from tests.server.apps.privacy.history import COMMENT, MEDICINE, NAME, REASON, downloaded, well_known_driver


def written(recording):
    return {name: b"".join(chunks) for name, chunks in signal_files(recording).items()}


def test_a_driver_gets_every_record_in_words_and_as_json_without_secrets_or_colleagues(world):
    world.assessed()
    driver = well_known_driver(world)
    files = downloaded(world.browser(driver.user), driver)
    assert NAME in files["README.txt"].decode()
    for words in ("Verdict: Unfit", "Own rating: 9", "Heart rate: ", "Stood down", REASON, COMMENT):
        assert words in files["checks.txt"].decode()
    tables = {each.name: files[f"data/{each.name}.jsonl"].splitlines() for each in PERSONAL_TABLES}
    assert [name for name, lines in tables.items() if not lines] == []
    (check,) = map(json.loads, tables["checks"])
    assert check["measurements"] == driver.checks.get().measurements
    assert json.loads(tables["baseline-changes"][0])["reason"] == MEDICINE
    everything = b"".join(files.values()).decode()
    assert not [text for text in ("hash-1", "hash-2", str(world.driver.pk)) if text in everything]


def test_only_those_who_may_see_physiology_can_download_and_each_download_is_audited(world, other_world):
    address = reverse("driver-download", args=[world.driver.pk])
    statuses = {role: world.browser(role).get(address).status_code for role in world.users}
    assert statuses == {"driver": 200, "reviewer": 200, "admin": 403, "manager": 403}
    assert other_world.browser("reviewer").get(address).status_code == 404
    entries = Entry.objects.filter(act=Act.DOWNLOADED_DRIVER, driver_id=world.driver.pk)
    assert sorted(entry.actor_role for entry in entries) == ["driver", "reviewer"]


def test_a_reviewer_downloads_for_a_driver_who_has_only_a_badge(world):
    driver = world.add_driver("8", badge="B8")
    world.queued(driver)
    address = reverse("driver-download", args=[driver.pk])
    assert world.browser("driver").get(address).status_code == 404
    files = downloaded(world.browser("reviewer"), driver)
    assert files["data/login.jsonl"] == b""
    assert b"Still being assessed" in files["checks.txt"]


def test_a_downloaded_recording_measures_as_the_upload_did(world):
    check = world.assessed(recording=csv_file(simulate(seed=1)))
    files = downloaded(world.browser("driver"), world.driver)
    again = analyze_bytes(next(data for name, data in files.items() if name.endswith("-ecg-ppg.csv")))
    assert check.measurements["status"] == "ok"
    for part in ("hrv", "pulse_wave"):
        assert again.summary()[part] == check.measurements[part]


@pytest.mark.parametrize("layout", FILES)
def test_every_device_s_signal_is_read_again(layout):
    _, text, signal, values = FILES[layout]
    original = read(text.encode())
    again = read(written(original)[signal])
    assert (again.rr.rr_ms if signal == "rr" else getattr(again, signal).samples) == pytest.approx(values)
    if signal == "rr":
        assert again.rr.optical == original.rr.optical
    else:
        assert again.sample_rate_hz == pytest.approx(original.sample_rate_hz, rel=1e-5)


def test_breaks_and_disowned_intervals_stay_breaks():
    places = np.arange(len(RR_MS))
    end_s = np.cumsum(RR_MS) / 1000 + 30 * (places >= 6)
    series = Intervals(np.array(RR_MS, float), end_s, ~np.isin(places, [0, 3, 6]), places != 9)
    again = read(written(Recording("any", rr=series))["rr"]).rr
    assert again.end_s == pytest.approx(np.delete(end_s, 9))
    assert np.flatnonzero(~again.follows).tolist() == [0, 3, 6, 9]


def test_signals_on_different_clocks_get_a_file_each_and_keep_their_gaps():
    samples = ecg(250)
    samples[1000:1500] = np.nan
    files = written(Recording("any", ecg=Waveform(samples, 250), ppg=Waveform(ppg(64), 64)))
    np.testing.assert_array_equal(read(files["ecg"]).ecg.samples, samples)
    assert read(files["ppg"]).sample_rate_hz == 64


def test_the_zip_starts_before_recordings_are_read_and_outlives_their_deletion(world, monkeypatch):
    world.queued()
    world.queued()
    reads = []

    def read_and_delete(function, *args, deadline_s):
        reads.append(Upload.objects.all().delete())
        return function(*args)

    monkeypatch.setattr(download.large_readers, "call", read_and_delete)
    chunks = download.archive(world.driver)
    assert (next(chunks)[:2], reads) == (b"PK", [])
    assert b"".join(chunks).count(b"-rr.csv") == 2  # one file: in its header, and in the directory
