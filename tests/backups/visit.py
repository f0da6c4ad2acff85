"""Using an installation that began as a stored database: python -m tests.backups.visit VERSION DAYS_LATER

It runs no server, whose retention job would rightly delete data as old as this.
"""

import json
import sys
from datetime import datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from fitcheck.cli.startup import start_django
from fitcheck.sleepiness.assessment import RULES_VERSION
from tests.backups.clock import set_clock
from tests.backups.releases import Release

if __name__ == "__main__":
    start_django()

from django.contrib.sessions.models import Session

from fitcheck.analysis import analyze_bytes
from fitcheck.server.apps.accounts import totp
from fitcheck.server.apps.checks.assessment import reproduce
from fitcheck.server.apps.checks.current_model import stored_model
from fitcheck.server.apps.checks.models import Check, Upload, Verdict
from fitcheck.server.apps.drives import intake, live
from fitcheck.server.apps.drives.models import Drive
from fitcheck.server.apps.fleets.models import Fleet, User
from fitcheck.server.apps.learning.cases import export_lines
from tests.fleet_fixtures import good_recording, work

HOST = {"Host": "localhost"}
LISTS = ("depots", "drivers", "checks", "decisions", "shifts", "drives", "events", "webhooks")


def api_client(credentials):
    return Client(headers={**HOST, "Authorization": f"Bearer {credentials['key']}"})


def answers(credentials):
    """What must read the same after any upgrade."""
    paths = [f"/api/v1/{name}/" for name in LISTS]
    paths += [f"/api/v1/checks/{pk}/physiology/" for pk in _measured().values_list("pk", flat=True)]
    found = {path: _got(api_client(credentials), path).json() for path in paths}
    pseudonyms = [json.loads(line)["driver"] for line in export_lines(Fleet.objects.get())]
    return {**found, "pseudonyms": pseudonyms}


def assert_holds(new, old, where="answers"):
    """A later version may add fields."""
    if isinstance(old, dict):
        for name in old:
            assert name in new, f"{where} has lost {name}"
            assert_holds(new[name], old[name], f"{where} {name}")
    elif isinstance(old, list):
        assert len(new) == len(old), f"{where} has {len(new)} items, and had {len(old)}"
        for place, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{where} {place}")
    else:
        assert new == old, f"{where} is {new!r}, and was {old!r}"


def credentials_work(notes):
    session = Session.objects.get(pk=notes["session"]).get_decoded()  # empty under another secret key
    assert session["_auth_user_hash"] == User.objects.get(role="manager").get_session_auth_hash()
    browser = Client(headers=HOST)  # only now, since signing in clears expired sessions
    browser.post("/login/", {"username": notes["username"], "password": notes["password"]})
    _got(browser, reverse("audit"))
    assert totp.use_code(User.objects.get(role="reviewer"), notes["recovery_code"])
    tablet = Client(headers={**HOST, "Cookie": f"fitcheck_tablet={notes['tablet']}"})
    reply = tablet.post(reverse("tablet-sign-in"), {"number": notes["badge"], "pin": notes["pin"]})
    assert reply.status_code == 200, reply.text


def pages_open():
    fleet = Fleet.objects.get()
    pages = {
        "admin": {
            "models": [()],
            "models-report": fleet.runs.values_list("pk"),
            "webhook": fleet.webhooks.values_list("pk"),
            "retention": [()],
            "trends": [()],
        },
        "manager": {"board": fleet.depots.values_list("pk"), "driver": fleet.drivers.values_list("pk")},
        "reviewer": {
            "check": fleet.checks.values_list("pk"),
            "physiology": _measured().values_list("pk"),
            "drive": fleet.drives.values_list("pk"),
        },
        "driver": {"driver-download": fleet.drivers.exclude(user=None).values_list("pk")},
    }
    for role, routes in pages.items():
        browser = Client(headers=HOST)
        browser.force_login(fleet.users.get(role=role))
        for route, choices in routes.items():
            assert choices, route
            for arguments in choices:
                assert _got(browser, reverse(route, args=arguments)).getvalue()


def recordings_and_models_work():
    for upload in Upload.objects.filter(duty_check__in=_measured()):
        again = analyze_bytes(upload.data, upload.hints).summary()["hrv"]["mean_hr_bpm"]
        assert again == pytest.approx(upload.duty_check.measurements["hrv"]["mean_hr_bpm"], abs=1)
    assert len({verdict.model_version for verdict in Verdict.objects.all()}) > 1
    for verdict in Verdict.objects.all():
        assert stored_model(verdict.model_version).version == verdict.model_version
        if verdict.rules_version < RULES_VERSION:  # its values are compared, and its page is opened
            continue
        again = reproduce(verdict).to_json()
        for reason, stored in zip(again["reasons"], verdict.result["reasons"], strict=False):
            if "phrase" not in stored:  # from a release without translations
                del reason["phrase"]
        for name in ("verdict", "kss_estimate", "p_sleepy"):
            assert again[name] == pytest.approx(verdict.result[name]), name


def work_goes_on(notes):
    waiting = Check.objects.get(status="queued")
    api = api_client(notes)
    fields = {"driver": "007", "recording": SimpleUploadedFile("rr.txt", good_recording()), "kss": 9}
    new = api.post("/api/v1/checks/", fields).json()["id"]
    work()
    versions = Verdict.objects.filter(pk__in=[waiting.pk, new]).values_list("model_version", flat=True)
    assert list(versions) == [Fleet.objects.get().model_version] * 2
    assert _got(api, "/api/v1/drivers/007/readiness/").json()["verdict"] == "unfit"
    cursor = notes["answers"]["/api/v1/events/"]["cursor"]
    events = _got(api, f"/api/v1/events/?cursor={cursor}").json()["results"]
    assert len([event for event in events if event["type"] != "readiness.changed"]) == 2

    drive = Drive.objects.get(status="open")  # goes on from its saved state, with the fleet's weights
    intake.add_chunk(drive, 1, [800.0, 850.0, 820.0, 780.0] * 25)
    while live.turn():
        pass
    assert Drive.objects.get(pk=drive.pk).duration_s > drive.duration_s


def _measured():
    return Check.objects.filter(measurements__status="ok")


def _got(client, path):
    reply = client.get(path)
    assert reply.status_code == 200, f"{path} answers {reply.status_code}"
    return reply


def main(version, days_later):
    notes = Release(version).notes
    set_clock(datetime.fromisoformat(notes["made_at"]) + timedelta(days=float(days_later)))
    found = answers(notes)
    # Readiness has lapsed since, which adds to the end of the feed.
    feed, stored = found["/api/v1/events/"], notes["answers"]["/api/v1/events/"]
    while len(feed["results"]) > len(stored["results"]):
        assert feed["results"].pop()["type"] == "readiness.changed"
        feed["cursor"] = feed["results"][-1]["number"]
    assert_holds(found, notes["answers"])
    credentials_work(notes)
    pages_open()
    recordings_and_models_work()
    work_goes_on(notes)


if __name__ == "__main__":
    main(*sys.argv[1:])
