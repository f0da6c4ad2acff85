"""A simulated fleet with rows in every table, written by the product's own code where that is quick."""

from datetime import timedelta
from uuid import uuid4

from django.contrib.auth.hashers import make_password
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from fitcheck.monitoring.autoencoder.weights import shipped_weights
from fitcheck.recordings import Hints
from fitcheck.server.apps.accounts import totp
from fitcheck.server.apps.accounts.models import Authenticator, LinkRequest, Provider, SecondStepRule
from fitcheck.server.apps.accounts.pairing import pair, start_pairing
from fitcheck.server.apps.accounts.sso import identities
from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.checks import uploads
from fitcheck.server.apps.checks.baselines import change_baseline
from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.duties import record_duty
from fitcheck.server.apps.checks.sent_logs import take_tracker
from fitcheck.server.apps.checks.shifts import plan_shift
from fitcheck.server.apps.connections import managing
from fitcheck.server.apps.drives import intake, live, switch, whole
from fitcheck.server.apps.drives.models import DriveFile
from fitcheck.server.apps.drives.weights import adopt_weights
from fitcheck.server.apps.encryption import encrypt
from fitcheck.server.apps.events import endpoints, feed
from fitcheck.server.apps.events.models import Delivery
from fitcheck.server.apps.fleets.keys import issue_key
from fitcheck.server.apps.fleets.pins import set_pin
from fitcheck.server.apps.learning.adoption import promote
from fitcheck.server.apps.privacy.erasure import erase
from fitcheck.server.apps.privacy.models import Retention
from fitcheck.server.apps.status import heartbeats, mail
from fitcheck.server.apps.status.models import LastMail
from fitcheck.simulator import csv_file, rr_file, simulate
from tests.backups.visit import HOST, api_client
from tests.fleet_fixtures import World, good_recording, work
from tests.server.apps.learning.runs import finished_run

PASSWORD, PIN = "simulated-password", "481516"
# What a careless copy would spoil: quotes, COPY's own marks, line ends, and letters beyond Latin-1.
AWKWARD = 'Simulated: "it\'s" \\N \\. 100%\ttab\r\nZażółć 眠い 😴'


def build():
    """Returns the credentials, which open nothing but this simulated fleet."""
    world = World("stored")
    credentials = _people(world)
    _checks(world, api_client(credentials))
    _drives(world)
    _webhook_log(world)
    _connections(world)
    _staff_sign_in(world)
    assert api_client(credentials).get("/api/v1/events/?cursor=999999").status_code == 400
    world.queued(kss=3)  # still waiting when the server stopped
    return credentials


def _people(world):
    admin, manager, reviewer = (world.users[role] for role in ("admin", "manager", "reviewer"))
    password_hash = make_password(PASSWORD)
    for user in world.users.values():
        user.password, user.email = password_hash, f"{user.username}@example.invalid"
        user.save()
    world.driver.badge, world.driver.height_cm, world.driver.weight_kg = "1001", 180.1, 0.1 + 80.2
    set_pin(world.driver, PIN)
    world.driver.save()
    LinkRequest.objects.create(user=manager, at=timezone.now())
    Retention.objects.create(fleet=world.fleet, recording_days=45)
    Client(headers=HOST).post("/login/", {"username": "nobody", "password": "wrong"})
    endpoints.register(admin, world.fleet, "https://dispatch.invalid/", ["check.completed"])
    return {
        "key": issue_key(world.fleet, "Dispatch", ["read", "write", "health"]),
        "username": admin.username,
        "password": PASSWORD,
        "session": world.browser(manager).session.session_key,
        "recovery_code": totp.turn_on(Authenticator.with_new_key(reviewer))[0],
        "tablet": pair(start_pairing(world.depot.tablets.create(name="Front desk"))),
        "badge": world.driver.badge,
        "pin": PIN,
    }


def _staff_sign_in(world):
    url = "https://provider.invalid"
    provider = Provider.objects.create(
        fleet=world.fleet,
        issuer=url,
        client_id="simulated",
        encrypted_secret=encrypt({"secret": "simulated"}, f"single sign-on {world.fleet.pk}"),
        authorization_endpoint=f"{url}/authorize",
        token_endpoint=f"{url}/token",
        jwks_uri=f"{url}/keys",
        auth_method="client_secret_basic",
    )
    identities.link(provider, "simulated", world.users["manager"])
    identities.invite(world.users["admin"], provider, world.users["reviewer"])
    SecondStepRule.objects.create(fleet=world.fleet, required=False)  # the stored password must do alone


def _checks(world, api):
    now, driver = timezone.now(), world.driver
    change_baseline(driver, "reset", AWKWARD, world.users["reviewer"])
    for days in (3, 2):
        world.assessed(recording=good_recording(days), at=(now - timedelta(days=days)).isoformat(), kss=3)
    promote(world.users["admin"], finished_run(world.fleet, steps=0.25), "better")
    world.fleet.refresh_from_db()
    plan_shift(driver, now + timedelta(hours=1), now + timedelta(hours=9), "route-7")
    waveform = SimpleUploadedFile("heart.csv", csv_file(simulate(seconds=65, rate_hz=128)))
    fields = {"driver": driver.external_id, "recording": waveform, "kss": 4}
    assert api.post("/api/v1/checks/", fields, headers={"Idempotency-Key": "first"}).status_code == 202
    work()

    sleep = {"start": (now - timedelta(hours=4)).isoformat(), "end": (now - timedelta(hours=1)).isoformat()}
    sleepy = world.add_driver("008", name="Simulated Åsa 眠")
    flag = world.assessed(sleepy, b"no recording", sleeps=[sleep], reaction_ms=[*range(300, 600, 10)], kss=9)
    flag.comments.create(text=AWKWARD)
    record_duty(sleepy, now - timedelta(hours=9), now - timedelta(hours=2), "late-log")
    take_tracker(sleepy, {"worn": [sleep], "sleeps": [sleep]})
    decide(flag, "stood_down", AWKWARD, "The manager", world.users["manager"])
    Alert.objects.update(due_at=None, attempts=1, sent_at=timezone.now())
    mail.record(world.users["manager"], LastMail.Kind.ALERT, "", sent=True)
    heartbeats.note_scheduler()

    leaver = world.add_driver("009")  # leaves a gap in the ids of comments
    world.assessed(leaver, kss=2).comments.create(text="Simulated, and erased")
    erase(leaver, world.users["admin"])


def _drives(world):
    switch.turn(world.fleet, True, world.users["admin"])
    adopt_weights(world.fleet, shipped_weights())
    heart, began = simulate(seconds=600), timezone.now() - timedelta(minutes=11)
    upload = uploads.pack(DriveFile, world.fleet, rr_file(heart), Hints())
    intake.store(intake.prepare(world.driver, began - timedelta(days=1)), upload)
    under_way = intake.open_drive(world.driver, began)
    intake.add_chunk(under_way, 0, heart.rr_ms.round(1).tolist(), 0.0)
    while whole.turn() or live.turn():
        pass
    world.driver.drives.last().episodes.create(detector="autoencoder", start_s=300.25, end_s=360.5)


def _webhook_log(world):
    """The webhook ends paused and with nothing due, so that a server on this database calls nobody."""
    feed.number_some()
    for delivery in Delivery.objects.all():
        delivery.attempts.create(http_status=204, duration_ms=12)
    Delivery.objects.update(due_at=None, delivered_at=timezone.now())
    endpoints.change(world.users["admin"], world.fleet.webhooks.get(), active=False)


def _connections(world):
    """Nothing is due, so that a server on this database calls nobody."""
    admin, driver, url = world.users["admin"], world.driver, "https://service.invalid"
    samsara = managing.save(admin, "samsara", {"token": "simulated"}, url=url, options={"logs": "hos"})
    samsara.driver_links.create(driver=driver, remote_id="1", active=True)
    wearables = managing.save(admin, "open-wearables", {"key": "simulated"}, url=url)
    wearables.tracker_links.create(driver=driver, remote_id=uuid4(), provider="oura")
    wearables.revocations.create(remote_id=uuid4())
    world.fleet.connections.update(due_at=None)
