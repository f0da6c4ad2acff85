import re
import zlib
from functools import cache

import numpy as np
import pytest
from django.urls import reverse

from fitcheck.server.apps.checks.models import Check, Upload
from fitcheck.simulator import csv_file, noise_file, rr_file, simulate

HEART = simulate()


@cache
def waves(*signals):
    return csv_file(HEART, signals)


def lines(rr_ms):
    return "".join(f"{value:.0f}\n" for value in rr_ms).encode()


def get(world, check, role="driver"):
    return world.browser(role).get(reverse("physiology", args=[check.pk]))


def page(world, check):
    response = get(world, check)
    assert response.status_code == 200
    return response.text


def alternatives(text):
    return re.findall(r'role="img" aria-label="([^"]*)"', text)


def plots(text):
    """The first word of each large plot's text alternative."""
    first_words = {re.split(r"\W", words)[0] for words in alternatives(text)}
    return first_words & {"ECG", "PPG", "Tachogram", "Spectrum", "Average"}


def test_only_the_driver_and_the_reviewer_get_in(world, other_world):
    check = world.assessed()
    statuses = {role: get(world, check, role).status_code for role in world.users}
    assert statuses == {"driver": 200, "reviewer": 200, "manager": 403, "admin": 403}
    colleague = world.add_user("colleague", "driver")
    world.add_driver("008", user=colleague)
    assert get(world, check, colleague).status_code == 404
    assert get(other_world, check, "reviewer").status_code == 404


@pytest.mark.parametrize(
    ("signals", "more"),
    [
        ((), set()),
        (("ecg",), {"ECG"}),
        (("ppg",), {"PPG", "Average"}),
        (("ecg", "ppg"), {"ECG", "PPG", "Average"}),
    ],
)
def test_each_kind_of_recording_gets_the_plots_that_it_supports(world, signals, more):
    text = page(world, world.assessed(recording=waves(*signals) if signals else rr_file(HEART)))
    assert plots(text) == {"Tachogram", "Spectrum", *more}
    assert ("gave only the intervals" in text) == (not signals)
    assert ("Systolic time" in text) == ("ppg" in signals)
    assert "has been updated" not in text


def test_the_marks_lie_on_the_true_beats(world):
    text = page(world, world.assessed(recording=waves("ecg")))
    marked_s = [
        10 * index + float(per_cent) / 10
        for index, strip in enumerate(text.split('<div id="strip-')[1:])
        for per_cent in re.findall(r'<svg x="([\d.]+)%"', strip.split("<nav")[0])
    ]
    assert marked_s == pytest.approx(HEART.beats_s, abs=0.01)


def test_an_early_beat_and_its_pause_are_shown_as_left_out(world):
    rr_ms = HEART.rr_ms.copy()
    rr_ms[50:52] = 500, 1300
    text = page(world, world.assessed(recording=lines(rr_ms)))
    assert re.findall(r"<title>(\d+) ms at [\d:]+, left out", text) == ["500", "1300"]


def test_the_spectrum_peaks_at_the_rhythm_put_in(world):
    rr_ms = 1000 + 30 * np.sin(2 * np.pi * 0.2 * np.arange(120))
    assert "Highest at 0.20 Hz" in page(world, world.assessed(recording=lines(rr_ms)))


def test_a_short_recording_says_why_it_has_no_spectrum(world):
    text = page(world, world.assessed(recording=rr_file(simulate(seconds=35))))
    assert plots(text) == {"Tachogram"}
    assert "Too few clean heartbeats" in text
    assert "Not measured" in text


def test_fourteen_hours_make_no_larger_a_page_than_two_minutes(world):
    short = page(world, world.assessed(recording=lines(HEART.rr_ms)))
    long = page(world, world.assessed(recording=lines(np.resize(HEART.rr_ms, 60_000))))
    assert re.search(r">of 1[3-6]:\d\d:\d\d", long)
    assert len(long) < 1.1 * len(short)


@pytest.mark.parametrize(
    ("recording", "cause"),
    [
        pytest.param(noise_file(30), "nois", id="noise"),
        pytest.param(
            b"time_s,ecg\n" + b"".join(b"%.2f,0\n" % (n / 100) for n in range(3000)), "flat", id="flat"
        ),
        pytest.param(csv_file(simulate(seconds=8)), "lasts only", id="short"),
    ],
)
def test_an_unusable_recording_shows_its_signal_and_the_cause_but_no_values(world, recording, cause):
    text = page(world, world.assessed(recording=recording))
    assert cause in text.split("could not be measured")[1].split("</p>")[0]
    assert "ECG" in plots(text)
    assert "Spectrum" not in text
    assert "RMSSD" not in text


def test_an_unreadable_file_names_the_cause(world):
    text = page(world, world.assessed(recording=b"%PDF-1.7\n" + bytes(range(256))))
    assert "could not be read" in text
    assert "PDF" in text
    assert not alternatives(text)


def test_a_check_without_a_recording_says_so(world):
    text = page(world, world.assessed(recording=None, kss=3))
    assert "has no heart recording" in text
    assert "deleted" not in text


def test_a_pending_check_refreshes_and_a_failed_one_does_not(world):
    check = world.queued()
    assert "data-live=" in page(world, check)
    Check.objects.update(status="failed", failure="Gave up.")
    text = page(world, check)
    assert "Gave up." in text
    assert "data-live=" not in text
    assert not alternatives(text)


def test_the_values_outlive_the_recording(world):
    check = world.assessed(recording=lines([980, 999, 1020, 1001] * 30))
    Upload.objects.all().delete()
    text = page(world, check)
    assert "has been deleted" in text
    assert not plots(text)
    assert "60 bpm" in text
    assert "20.0 ms" in text


def test_the_stored_values_are_shown_when_an_upgrade_measures_differently(world):
    check = world.assessed()
    check.measurements["hrv"]["mean_hr_bpm"] = 123.0
    check.save()
    text = page(world, check)
    assert "123 bpm" in text
    assert "has been updated" in text


def test_a_driver_steps_through_their_own_recordings(world):
    first = world.assessed(at="2026-03-01T08:00")
    world.assessed(recording=None, kss=3, at="2026-03-02T08:00")
    world.assessed(world.add_driver("008"), at="2026-03-03T08:00")
    middle, following, _ = (world.assessed(at=f"2026-03-0{day}T08:00") for day in (4, 5, 6))
    links = dict(re.findall(r'rel="(prev|next)" href="/checks/([^/]+)', page(world, middle)))
    assert links == {"prev": str(first.pk), "next": str(following.pk)}
    assert 'rel="prev"' not in page(world, first)


@pytest.mark.parametrize("readable", [True, False])
def test_nothing_personal_in_a_file_reaches_the_page(world, readable):
    header = b"Name,Zelda Quimby\nDate of Birth,1971-05-06\nLatitude,57.70887\n\n"
    body = waves("ecg").split(b"\n", 1)[1].replace(b"ecg", b"ecg Quimby") if readable else b"Quimby,Zelda\n"
    text = page(world, world.assessed(recording=header + body))
    assert ("ECG" in plots(text)) is readable
    assert not re.search(r"Zelda|Quimby|1971-05|57\.708", text)


def test_a_file_that_an_upgrade_no_longer_reads_keeps_its_values(world):
    check = world.assessed()
    Upload.objects.update(deflated=zlib.compress(b""))
    text = page(world, check)
    assert "has been updated" in text
    assert "RMSSD" in text


@pytest.mark.parametrize(
    ("name", "private"),
    [
        ("apple_watch/ecg_2021-12-17.csv", r"2021-12-17|Watch\d"),
        ("edf/bittium_faros.EDF", r"Faros|Startdate"),
    ],
)
def test_a_real_ecg_is_drawn_without_its_header(world, data, name, private):
    recording = (data / "devices" / name).read_bytes()
    assert re.search(private.encode(), recording)
    text = page(world, world.assessed(recording=recording))
    assert "ECG" in plots(text)
    assert not re.search(private, text)
