"""A fleet's history, copied inside the database from a few really assessed checks.

Every driver checks in once a day, at a time of their own. The times go round the clock, so the board is as
busy at one hour as at another. Recordings have their rows but not their bytes.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import Max, Model
from django.utils import timezone

from benchmarks.scale.create_fleet import MODEL_DRIVER, models_by_outcome
from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.checks.models import Check, Decision, Shift, Upload, Verdict
from fitcheck.server.apps.events import feed
from fitcheck.server.apps.events.models import Event, Feed
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.apps.privacy.models import Retention
from fitcheck.server.apps.privacy.retention import EVENT_DAYS, SHIFT_DAYS

DAY_S, HOUR_S = 86400, 3600
DAYS = 100
PLANNED_DAYS = 7
VETERAN = "0"  # this driver has a fifth as many checks again as the fleet has drivers
VETERAN_STEP_S = 4 * HOUR_S
FLAGGED_BELOW = {"unfit": 2, "caution": 7, "inconclusive": 10}  # of a roll from 0 to 100
UNDECIDED_FOR_S = 2 * HOUR_S


def bring_up_to_date(fleet: Fleet) -> None:
    """Add what has happened since the last call, or the whole history."""
    now = int(timezone.now().timestamp())
    last = Event.objects.filter(fleet=fleet).exclude(driver__external_id=MODEL_DRIVER).order_by("-number")
    latest = last.values_list("created_at", flat=True).first()
    since = max(int(latest.timestamp()) if latest else 0, now - DAYS * DAY_S)
    planned = fleet.shifts.aggregate(last=Max("start"))["last"]
    feed.number_new(fleet.pk)
    if connection.vendor == "sqlite":
        _run("PRAGMA cache_size=-200000")
        _run("PRAGMA synchronous=OFF")
        if not latest:
            _run("PRAGMA journal_mode=MEMORY")  # or gigabytes would be written twice
    with connection.constraint_checks_disabled(), transaction.atomic(), _indexed_afterwards(bulk=not latest):
        if connection.vendor == "postgresql":
            _run("SET LOCAL session_replication_role=replica; SET LOCAL work_mem='256MB'")
        _plan(int(planned.timestamp()) if planned else now - SHIFT_DAYS * DAY_S, now + PLANNED_DAYS * DAY_S)
        _shifts()
        _plan(since, now, veteran_checks=0 if latest else fleet.drivers.count() // 5)
        _checks(fleet, now)
        _decisions(fleet, now)
        _events(fleet, now)
    if connection.vendor == "postgresql" and not latest:
        _run("VACUUM ANALYZE")  # as autovacuum would have over the months
    connection.close()  # the next one has the product's own settings


@contextmanager
def _indexed_afterwards(*, bulk: bool) -> Iterator[None]:
    """To sort an index once is quicker than to add a million entries to it at random places."""
    indexes = []
    if bulk and connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL")
            indexes = [row for row in cursor.fetchall() if re.search('ON "(checks|events)_', row[1])]
    for name, _sql in indexes:
        _run(f'DROP INDEX "{name}"')
    yield
    for _name, sql in indexes:
        _run(sql)


def _plan(since: int, until: int, veteran_checks: int = 0) -> None:
    """A temporary table of who checks in when."""
    days = ", ".join(f"({day})" for day in range(since // DAY_S, until // DAY_S + 1))
    moments = f"""
        SELECT d.id, d.fleet_id, d.depot_id, CAST(d.external_id AS INTEGER) AS n,
            days.column1 * {DAY_S} + CAST(d.external_id AS INTEGER) * 7919 % {DAY_S} AS s
        FROM (SELECT * FROM fleets_driver WHERE active LIMIT 1000000) d, (VALUES {days}) days"""
    rows = f"SELECT * FROM ({moments}) m WHERE s > {since} AND s <= {until}"
    if veteran_checks:
        earlier = ", ".join(f"({since - n * VETERAN_STEP_S})" for n in range(veteran_checks))
        rows += f"""
            UNION ALL SELECT id, fleet_id, depot_id, 0, earlier.column1
            FROM fleets_driver, (VALUES {earlier}) earlier WHERE external_id = '{VETERAN}'"""
    _run("DROP TABLE IF EXISTS visits")
    _run(f"""
        CREATE TEMPORARY TABLE visits AS
        SELECT {_new_id()} AS id, r.id AS driver_id, fleet_id, r.depot_id, t.id AS tablet_id, s,
            (n * 37 + s / {DAY_S} * 11) % 101 AS roll
        FROM ({rows}) r JOIN fleets_tablet t ON t.depot_id = r.depot_id ORDER BY s""")


def _shifts() -> None:
    _insert(
        Shift,
        "visits v",
        **_columns("id", "fleet_id", "driver_id"),
        external_id="''",
        start=_time("v.s"),
        end=_time(f"v.s + {9 * HOUR_S}"),
        created_at=_time(f"v.s - {PLANNED_DAYS * DAY_S}"),
    )


def _checks(fleet: Fleet, now: int) -> None:
    valid_s = int(timedelta(hours=fleet.policy.valid_hours).total_seconds())
    _insert(
        Check,
        f"visits v CROSS JOIN checks_check m WHERE m.id = {_model_id()}",
        **_columns("id", "driver_id", "depot_id", "tablet_id"),
        at=_time("v.s"),
        received_at=_time("v.s"),
    )
    _insert(
        Verdict,
        f"visits v CROSS JOIN checks_verdict m WHERE m.duty_check_id = {_model_id()}",
        duty_check_id="v.id",
        valid_until=_time(f"v.s + {valid_s}"),
        created_at=_time("v.s"),
    )
    kept_since = now - Retention.of(fleet).recording_days * DAY_S
    empty = "x''" if connection.vendor == "sqlite" else "''::bytea"
    _insert(
        Upload,
        f"visits v WHERE v.s > {kept_since}",
        duty_check_id="v.id",
        deflated=empty,
        rate_hz="NULL",
        signal="''",
        channel="''",
    )


def _decisions(fleet: Fleet, now: int) -> None:
    admin = _literal(fleet.users.get().pk)
    flags = f"visits v WHERE v.roll < {max(FLAGGED_BELOW.values())}"
    decided, when = f"{flags} AND v.s < {now - UNDECIDED_FOR_S}", _time("v.s + 60 + v.s % 1500")
    _insert(
        Decision,
        decided,
        id=_new_id(),
        duty_check_id="v.id",
        action=f"CASE WHEN v.roll < {FLAGGED_BELOW['unfit']} THEN 'stood_down' ELSE 'cleared' END",
        reason="'Simulated: a short local route with an extra break.'",
        user_id=admin,
        decided_by="'Simulated admin'",
        created_at=when,
    )
    _insert(
        Entry,
        decided,
        **_columns("fleet_id", "driver_id"),
        at=when,
        act="'decided'",
        actor_kind="'user'",
        actor_id=admin,
        actor_role="'admin'",
        subject_kind="'check'",
        subject_id="CAST(v.id AS TEXT)",
        details="'{}'",
    )
    _insert(
        Alert,
        f"{flags} AND v.s > {now - EVENT_DAYS * DAY_S}",
        duty_check_id="v.id",
        user_id=admin,
        created_at=_time("v.s"),
        due_at="NULL",
        attempts="1",
        problem="''",
        sent_at=_time("v.s"),
    )


def _events(fleet: Fleet, now: int) -> None:
    _run("DROP TABLE IF EXISTS model_events")
    ids = ", ".join(_literal(check.pk) for check in models_by_outcome().values())
    _run(f"CREATE TEMPORARY TABLE model_events AS SELECT * FROM events_event WHERE duty_check_id IN ({ids})")
    _insert(
        Event,
        f"""visits v CROSS JOIN model_events m
            WHERE m.duty_check_id = {_model_id()} AND v.s > {now - EVENT_DAYS * DAY_S}""",
        id=_new_id(),
        driver_id="v.driver_id",
        duty_check_id="v.id",
        created_at=_time("v.s"),
        number=f"{feed.last_number(fleet.pk)} + ROW_NUMBER() OVER (ORDER BY v.s)",
    )
    Feed.objects.update(last_number=fleet.events.aggregate(last=Max("number"))["last"])


def _insert(model: type[Model], source: str, **values: str) -> None:
    """A column without a value is copied from the model row, `m`."""
    columns = [str(field.column) for field in model._meta.concrete_fields if field != model._meta.auto_field]
    names = ", ".join(f'"{column}"' for column in columns)
    selected = ", ".join(values.get(column, f'm."{column}"') for column in columns)
    _run(f"INSERT INTO {model._meta.db_table} ({names}) SELECT {selected} FROM {source}")


def _columns(*names: str) -> dict[str, str]:
    return {name: f"v.{name}" for name in names}


def _model_id() -> str:
    models = {outcome: _literal(check.pk) for outcome, check in models_by_outcome().items()}
    flags = " ".join(f"WHEN v.roll < {below} THEN {models[name]}" for name, below in FLAGGED_BELOW.items())
    return f"CASE {flags} ELSE {models['fit']} END"


def _literal(key: Any) -> str:
    return f"'{key.hex}'" if connection.vendor == "sqlite" else f"'{key}'::uuid"


def _new_id() -> str:
    return "lower(hex(randomblob(16)))" if connection.vendor == "sqlite" else "gen_random_uuid()"


def _time(seconds: str) -> str:
    sqlite = connection.vendor == "sqlite"
    return f"datetime({seconds}, 'unixepoch')" if sqlite else f"to_timestamp({seconds})"


def _run(sql: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql)
