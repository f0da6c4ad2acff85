"""Simulated drives, and ways to send them and to have them analysed."""

from datetime import timedelta
from functools import cache

import numpy as np
from django.utils import timezone

from fitcheck import monitoring
from fitcheck.cardio.intervals import unbroken
from fitcheck.server.apps.drives import intake, live, switch, whole
from fitcheck.server.apps.drives.models import Chunk, Drive
from fitcheck.server.apps.events.models import Event, EventType

# (minute, beats a minute). The heart slows by a third, which any detector must take for drowsiness.
ONE_SPELL = ((0, 78), (13, 78), (14, 52), (18, 52), (19, 78), (24, 78))
TWO_SPELLS = (*ONE_SPELL, (43, 78), (44, 50), (48, 50), (49, 78), (54, 78))
AWAKE = ((0, 78), (12, 78))
BEATS_PER_CHUNK = 100


@cache
def heartbeats(course=ONE_SPELL):
    minutes, rates_bpm = zip(*course, strict=True)
    random, rr_ms, now_s = np.random.default_rng(0), [], 0.0
    while now_s < 60 * minutes[-1]:
        breathing = 1 + 0.025 * np.sin(2 * np.pi * now_s / 4.5)
        rr_ms.append(
            round(60_000 / np.interp(now_s / 60, minutes, rates_bpm) * breathing + random.normal(0, 6))
        )
        now_s += rr_ms[-1] / 1000
    return tuple(rr_ms)


def chunks_of(rr_ms, size=BEATS_PER_CHUNK):
    return [
        {"number": number, "rr_ms": list(rr_ms[first : first + size]), "start_s": sum(rr_ms[:first]) / 1000}
        for number, first in enumerate(range(0, len(rr_ms), size))
    ]


def as_file(rr_ms):
    return "".join(f"{each}\n" for each in rr_ms).encode()


@cache
def expected(course=ONE_SPELL):
    """The episodes that the monitor finds when it is given the whole series at once."""
    found = monitoring.watch(unbroken(heartbeats(course))).episodes
    assert found
    return [(round(each.start_s, 2), round(each.end_s, 2)) for each in found]


def spans(episodes):
    return [(round(each["start_s"], 2), round(each["end_s"], 2)) for each in episodes]


def stored(drive):
    return spans(drive.episodes.values())


def announced():
    return [event.data for event in Event.objects.filter(type=EventType.DROWSINESS_DETECTED)]


def opened(world, driver=None, started_at=None):
    switch.turn(world.fleet, True, world.users["admin"])
    return intake.open_drive(driver or world.driver, started_at)


def send(drive, chunks):
    for chunk in chunks:
        intake.add_chunk(drive, **chunk)


def work():
    """The worker's task, without its threads."""
    while live.turn() or whole.turn():
        pass


def driven(world, course=ONE_SPELL, **options):
    drive = opened(world, **options)
    send(drive, chunks_of(heartbeats(course), size=2000))
    intake.close_drive(drive)
    work()
    return Drive.objects.get(pk=drive.pk)


def stop_waiting():
    """As if the wait for missing chunks were over."""
    Chunk.objects.update(received_at=timezone.now() - timedelta(minutes=1))
    Drive.objects.exclude(due_at=None).update(due_at=timezone.now())


def without_a_child_process(monkeypatch):
    """It takes seconds to start. The system test runs the real one."""
    monkeypatch.setattr(whole, "call_once", lambda function, job, **_: function(job))
