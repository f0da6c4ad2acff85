"""Every route, tried by everyone who must not get in, and by those who must."""

import re
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import combinations
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, resolve, reverse
from django.utils import timezone

from fitcheck.server.apps.accounts import sessions
from fitcheck.server.apps.accounts.links import password_path
from fitcheck.server.apps.accounts.models import Provider
from fitcheck.server.apps.accounts.pairing import revoke
from fitcheck.server.apps.checks.duties import record_duty
from fitcheck.server.apps.checks.shifts import plan_shift
from fitcheck.server.apps.events.models import Event
from tests.fleet_fixtures import good_recording
from tests.server.apps.drives.streams import opened
from tests.server.apps.events.conftest import register
from tests.server.apps.learning.runs import finished_run
from tests.server.pages.tablet.conftest import BADGE, PIN, Device, give_badge


def foreign(visitors):
    return {f"foreign {who}" for who in visitors}


ADMIN = {"admin"}
STAFF = {"admin", "manager", "reviewer"}
ANY_ADMIN = ADMIN | foreign(ADMIN)
ANY_STAFF = STAFF | foreign(STAFF) | {"manager elsewhere"}
ANY_DRIVER = {"driver", "colleague", "foreign driver"}
USERS = ANY_STAFF | ANY_DRIVER
ANY_TABLET = {"tablet", "foreign tablet"}
SCOPES = ("read", "write", "health")
SCOPED = {" and ".join(scopes) + " key": scopes for size in (1, 2) for scopes in combinations(SCOPES, size)}
KEYS = set(SCOPED) | {"foreign key", "revoked key"}
EVERYONE = USERS | ANY_TABLET | KEYS | {"stranger", "revoked tablet"}
READ, WRITE, HEALTH = ({key for key, scopes in SCOPED.items() if scope in scopes} for scope in SCOPES)
ANY_READ, ANY_WRITE = READ | {"foreign key"}, WRITE | {"foreign key"}
# Those who may learn the name of our driver.
INSIDERS = STAFF | READ | WRITE | {"driver", "tablet"}


@dataclass(frozen=True)
class Try:
    """One request. `objects` fill the address, and a body's value in braces names an object too."""

    method: str
    route: str
    allowed: set
    objects: tuple = ()
    body: dict = field(default_factory=dict)
    as_json: bool = False


def get(route, allowed, *objects):
    return Try("get", route, allowed, objects)


def post(route, allowed, *objects, **body):
    return Try("post", route, allowed, objects, body)


def call(method, route, allowed, *objects, **body):
    """With a JSON body."""
    return Try(method, route, allowed, objects, body, as_json=True)


ANSWERS = {"kind": "pre_shift", "kss": 2, "elapsed_s": 0, "recording": "{recording}"}
SHIFT = {"driver": "{driver}", "start": "{start}", "end": "{end}"}
DUTY = {"driver": "{driver}", "start": "2026-03-02T05:00Z", "end": "2026-03-02T13:00Z"}
HOOK = "https://dispatch.invalid/events"  # never called: only a worker delivers
TRIES = [
    get("healthz", EVERYONE),
    get("readyz", EVERYONE),
    get("metrics", set()),  # only its own token opens it
    get("login", EVERYONE),
    get("login-code", EVERYONE),
    get("password-forgotten", EVERYONE),
    get("password-set", EVERYONE, "uidb64", "token"),
    post("logout", USERS),
    get("account", USERS),
    get("two-factor-on", ANY_STAFF),
    get("two-factor-off", USERS),
    post("two-factor-reset", ADMIN, "manager"),
    get("own-pin", ANY_DRIVER),
    get("sample", set(), "sample"),
    # How staff sign in. Only our fleet has a provider, and nothing calls it.
    get("sso-start", EVERYONE),
    get("sso-invitation", EVERYONE, "token"),
    get("sso-return", set(), "sso fleet"),  # only the provider's answer opens it
    get("sso-link", STAFF | {"manager elsewhere"}),
    get("sign-in-settings", ANY_ADMIN),
    *(post(route, ANY_ADMIN) for route in ("sign-in-settings", "sso-remove", "second-step-rule")),
    *(post(route, ADMIN, "manager") for route in ("sso-invite", "sso-unlink")),
    # Checks
    get("home", USERS),
    get("new-check", ANY_DRIVER),
    get("guided-check", ANY_DRIVER),
    post("guided-begin", ANY_DRIVER),
    get("check", STAFF | {"driver"}, "check"),
    get("physiology", {"driver", "reviewer"}, "check"),
    post("decide", {"admin", "manager"}, "check", action="stood_down"),
    post("comment", {"driver"}, "check", text="The strap slipped."),
    get("board", STAFF, "depot"),
    get("board-all", ANY_STAFF),
    post("reset-pin", {"admin", "manager"}, "driver"),
    get("driver-invite", ANY_ADMIN),
    post("driver-invite", ANY_ADMIN, who="new"),
    post("policy-recommended", ANY_ADMIN),
    post("test-mail", ANY_ADMIN),
    get("driver", STAFF | {"driver"}, "driver"),
    post("change-baseline", {"admin", "reviewer"}, "driver", action="reset", reason="New medicine"),
    get("driver-download", {"driver", "reviewer"}, "driver"),
    get("trends", ANY_STAFF),
    get("export-checks", ANY_STAFF),
    # Planning
    get("planning", ANY_STAFF),
    get("week", STAFF, "depot"),
    get("patterns", STAFF, "depot"),
    get("import-shifts", ANY_STAFF - {"reviewer", "foreign reviewer"}),
    Try("get", "api:forecast", READ, body=SHIFT),
    # Drives
    get("driving", ANY_DRIVER),
    post("driving-start", {"driver", "colleague"}),  # the other fleet has it off
    post("driving-sync", {"driver"}, "api drive"),
    get("drive", STAFF | {"driver"}, "api drive"),
    get("driver-drives", STAFF | {"driver"}, "driver"),
    get("depot-episodes", STAFF, "depot"),
    get("monitoring", ANY_ADMIN),
    post("monitoring", ANY_ADMIN, turn="off"),
    # The tablet
    get("tablet-pair", EVERYONE),
    get("tablet", ANY_TABLET),
    get("tablet-status", ANY_TABLET),
    post("tablet-sign-in", {"tablet"}, number=BADGE, pin=PIN),
    post("tablet-provisional", ANY_TABLET, **ANSWERS),
    post("tablet-hand-in", ANY_TABLET, **ANSWERS),
    get("tablet-result", {"tablet"}, "check"),
    post("tablet-comment", {"tablet"}, "check", text="The strap slipped."),
    # Languages
    post("own-language", ANY_DRIVER, language="pl"),
    post("tablet-language", ANY_TABLET, language="pl"),
    # HTTPS
    get("authority", set()),  # everyone under `fitcheck serve --https`, and otherwise there is none
    post("tablet-abilities", ANY_TABLET, bluetooth="works", camera="blocked"),
    # The office
    *(
        get(route, ANY_ADMIN)
        for route in (
            *("fleet", "policy", "roster", "pin-slips", "keys", "webhooks", "retention", "audit"),
            *("depots", "depot-add", "drivers", "driver-add", "staff", "staff-add", "tablets", "tablet-add"),
        )
    ),
    get("depot-edit", ADMIN, "depot"),
    post("depot-delete", ADMIN, "depot"),
    get("driver-edit", ADMIN, "driver"),
    get("driver-login", ADMIN, "driver"),
    post("driver-unlock", ADMIN, "driver"),
    get("staff-edit", ADMIN, "manager"),
    post("password-link", ADMIN, "manager"),
    get("tablet-edit", ADMIN, "tablet"),
    post("tablet-code", ADMIN, "tablet"),
    post("tablet-revoke", ADMIN, "tablet"),
    post("key-revoke", ADMIN, "key"),
    get("driver-erase", ADMIN, "driver"),
    get("staff-erase", ADMIN, "manager"),
    get("webhook", ADMIN, "webhook"),
    *(post(f"webhook-{act}", ADMIN, "webhook") for act in ("test", "rotate", "delete")),
    post("webhook-replay", ADMIN, "webhook", "event"),
    get("models", ANY_ADMIN),
    get("models-progress", ANY_ADMIN),
    post("models-train", ANY_ADMIN),
    get("models-report", ADMIN, "run"),
    post("models-promote", ADMIN, "run", candidate="better"),
    post("models-roll-back", ADMIN, "promotion"),
    # Connections. Ours has credentials that cannot be read, so nothing is called.
    get("connections", ANY_ADMIN),
    get("connection", ANY_ADMIN, "service"),
    *(post(f"connection-{act}", ADMIN, "service") for act in ("test", "preview", "sync", "remove")),
    *(get(route, ANY_DRIVER) for route in ("tracker", "tracker-linked")),
    *(post(f"tracker-{act}", ANY_DRIVER) for act in ("link", "unlink", "decline", "allow")),
    # REST
    get("api:schema", EVERYONE),
    get("api:docs", EVERYONE),
    get("api:unknown", set()),
    *(get(f"api:{name}", ANY_READ) for name in ("depots", "drivers", "shifts", "checks", "decisions")),
    call("post", "api:depots", ANY_WRITE, name="New", time_zone="UTC"),
    get("api:depot", READ, "depot"),
    call("patch", "api:depot", WRITE, "depot", name="Renamed"),
    get("api:depot-readiness", READ, "depot"),
    call("post", "api:drivers", ANY_WRITE, external_id="new", name="New"),
    get("api:driver", READ, "driver"),
    call("patch", "api:driver", WRITE, "driver", active=False),
    call("put", "api:driver", ANY_WRITE, "staff number", name="New"),
    get("api:readiness", READ, "driver"),
    call("post", "api:shifts", WRITE, **SHIFT),
    get("api:shift", READ, "shift"),
    call("put", "api:shift", WRITE, "shift", **SHIFT),
    call("delete", "api:shift", WRITE, "shift"),
    get("api:duties", ANY_READ),
    call("post", "api:duties", WRITE, **DUTY),
    get("api:duty", READ, "duty"),
    call("put", "api:duty", WRITE, "duty", **DUTY),
    call("delete", "api:duty", WRITE, "duty"),
    call("post", "api:tracker", WRITE, driver="{driver}", worn=[], sleeps=[]),
    post("api:checks", WRITE, driver="{driver}", recording="{recording}"),
    get("api:check", READ, "check"),
    get("api:physiology", READ & HEALTH, "check"),
    call("post", "api:decisions", WRITE, check="{check}", action="stood_down", decided_by="The manager"),
    get("api:drives", ANY_READ),
    call("post", "api:drives", WRITE, driver="{driver}"),
    get("api:drive", READ, "api drive"),
    call("post", "api:chunks", WRITE, "api drive", number=0, rr_ms=[800]),
    call("post", "api:close", WRITE, "api drive"),
    get("api:feed", ANY_READ),
    get("api:webhooks", ANY_READ & ANY_WRITE),
    call("post", "api:webhooks", ANY_READ & ANY_WRITE, url=HOOK + "/new"),
    get("api:webhook", READ & WRITE, "webhook"),
    call("patch", "api:webhook", READ & WRITE, "webhook", url=HOOK + "/moved"),
    call("delete", "api:webhook", READ & WRITE, "webhook"),
    get("api:deliveries", READ & WRITE, "webhook"),
    call("post", "api:test", READ & WRITE, "webhook"),
    call("post", "api:rotate", READ & WRITE, "webhook"),
    call("post", "api:replay", READ & WRITE, "webhook", event="{event}"),
]


def route_names(patterns, namespace=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from route_names(
                pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else namespace
            )
        else:
            yield f"{namespace}{pattern.name}"


def test_every_route_has_an_entry():
    assert sorted(route_names(get_resolver().url_patterns)) == sorted({attempt.route for attempt in TRIES})


def test_every_operation_of_the_api_has_an_entry(client):
    paths = client.get(reverse("api:schema"), headers={"Accept": "application/json"}).json()["paths"]
    operations = {
        (method, resolve(re.sub(r"{\w+}", str(uuid4()), path)).view_name)
        for path, methods in paths.items()
        for method in methods
    }
    assert operations
    assert operations <= {(attempt.method, attempt.route) for attempt in TRIES}


def tablet_in_use(world, name):
    """A tablet at which the fleet's driver has signed in."""
    device = Device(world.depot.tablets.create(name=name))
    visit = device.visit(world.driver.badge)
    device.client.defaults |= {"HTTP_X_PASS": visit["pass"], "HTTP_X_TICKET": visit["ticket"]}
    return device


@pytest.fixture
def visitors(world, other_world):
    colleague = world.add_user("colleague", "driver")
    world.add_driver("008", user=colleague)
    elsewhere = world.add_user("elsewhere", "manager")
    elsewhere.depots.add(world.fleet.depots.create(name="Elsewhere", time_zone="UTC"))
    give_badge(world.driver)
    give_badge(other_world.driver, "B52")
    lost_tablet, lost_key = tablet_in_use(world, "Lost"), world.api(SCOPES)
    revoke(lost_tablet.tablet)
    world.fleet.keys.update(revoked_at=lost_tablet.tablet.revoked_at)
    return {
        **{role: world.browser(role) for role in world.users},
        **{f"foreign {role}": other_world.browser(role) for role in other_world.users},
        "colleague": world.browser(colleague),
        "manager elsewhere": world.browser(elsewhere),
        "stranger": Client(),
        "tablet": tablet_in_use(world, "Gate").client,
        "foreign tablet": tablet_in_use(other_world, "Gate").client,
        "revoked tablet": lost_tablet.client,
        **{key: world.api(scopes) for key, scopes in SCOPED.items()},
        "foreign key": other_world.api(SCOPES),
        "revoked key": lost_key,
    }


@pytest.fixture
def objects(world, visitors):
    webhook, check, start = register(world, HOOK)[0], world.assessed(), timezone.now()
    end = start + timedelta(hours=8)
    return {
        "check": check.pk,
        "api drive": opened(world).pk,
        "webhook": webhook.pk,
        "event": Event.objects.get(duty_check=check, type="check.completed").pk,
        "shift": plan_shift(world.driver, start, end, "early").pk,
        "duty": record_duty(world.driver, start - timedelta(hours=8), start, "late").pk,
        "start": start + timedelta(days=1),
        "end": end + timedelta(days=1),
        "staff number": world.driver.external_id,
        "depot": world.depot.pk,
        "driver": world.driver.pk,
        "manager": world.users["manager"].pk,
        "tablet": world.depot.tablets.get(name="Gate").pk,
        "key": world.fleet.keys.filter(revoked_at=None).first().pk,
        "run": finished_run(world.fleet).pk,
        "promotion": world.fleet.promotions.create(version="earlier").pk,
        "service": world.fleet.connections.create(service="samsara", url=HOOK).service,
        "sso fleet": Provider.objects.create(fleet=world.fleet, issuer=HOOK).fleet.slug,
        "sample": "simulated-rr.txt",
        **resolve(password_path(world.add_user("newcomer", "manager"))).kwargs,
    }


def send(client, attempt, objects):
    url = reverse(attempt.route, args=[objects[name] for name in attempt.objects])
    values = {f"{{{name}}}": value for name, value in objects.items()}
    values["{recording}"] = SimpleUploadedFile("rr.txt", good_recording())
    body = {
        name: values.get(value, value) if isinstance(value, str) else value
        for name, value in attempt.body.items()
    }
    options = {"content_type": "application/json"} if attempt.as_json else {}
    return getattr(client, attempt.method)(url, body, **options)


def turned_away(response):
    target = response.get("Location", "")
    return response.status_code >= 400 or "?next=" in target or target == reverse("tablet-pair")


def changes(queries):
    writes = [query["sql"] for query in queries if query["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]
    return [sql for sql in writes if not re.search(r'SET "last_(used|seen)_at"', sql)]


@pytest.mark.parametrize("area", ["pages", "api"])
def test_only_those_listed_get_through(world, visitors, objects, subtests, area, monkeypatch):
    monkeypatch.setattr(sessions, "STAMP_EVERY_S", sessions.IDLE_S)  # a stamp would count as a change
    assert set(visitors) == EVERYONE
    for attempt in TRIES:
        if (":" in attempt.route) != (area == "api"):
            continue
        with subtests.test(f"{attempt.method} {attempt.route}"):
            got_through = set()
            for who, client in visitors.items():
                cookies = client.cookies.output(header="", sep=";")
                with transaction.atomic(), CaptureQueriesContext(connection) as queries:
                    response = send(client, attempt, objects)
                    content = response.getvalue()
                    transaction.set_rollback(True)
                client.cookies.clear()
                client.cookies.load(cookies)
                assert response.status_code < 500, who
                if turned_away(response):
                    assert not changes(queries), who
                else:
                    got_through.add(who)
                assert who in INSIDERS or world.driver.name.encode() not in content, who
            assert got_through == attempt.allowed


@pytest.mark.parametrize(
    ("role", "shown"), [("driver", True), ("reviewer", True), ("manager", False), ("admin", False)]
)
def test_only_the_driver_and_the_reviewer_see_physiology(world, role, shown):
    page = world.browser(role).get(reverse("check", args=[world.assessed().pk]))
    assert ("RMSSD" in page.text) is shown
