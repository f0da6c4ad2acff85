"""Alerts wait in the database. A Celery message is only a nudge, and may be lost or repeated."""

import logging
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.alerts.mail import compose, recipients
from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.checks.duty import holds_until, is_flag
from fitcheck.server.apps.checks.models import Check
from workers.app import send

logger = logging.getLogger(__name__)

# The wait after each attempt but the last. The first outlasts a slow mail server, as it is also the lease.
BACK_OFF = tuple(timedelta(minutes=minutes) for minutes in (3, 5, 15, 30, 60, 120))
STALE_AFTER = timedelta(hours=1)  # past its validity by this much, a check is history and not news


def queue_alerts(check: Check, **_: Any) -> None:
    """Runs inside the transaction that finishes the check."""
    if not is_flag(check) or holds_until(check) + STALE_AFTER < timezone.now():
        return
    for user in recipients(check.driver.depot):
        Alert.objects.get_or_create(duty_check=check, user=user)
    transaction.on_commit(partial(send, "send_alerts"))


def _deliver(alert_id: int) -> None:
    alert = _claim(alert_id)
    if alert is None:
        return
    row = Alert.objects.filter(pk=alert_id)
    if alert.user not in recipients(alert.duty_check.driver.depot):  # no longer theirs to know
        row.update(due_at=None)
        return
    try:
        compose(alert.duty_check, alert.user).send()
    except Exception as error:  # each mail back end has its own family of errors
        outcome = "it will be tried again" if alert.due_at else "giving up"
        logger.warning(
            "Could not send alert %s (%r); %s. Check FITCHECK_EMAIL_URL.", alert_id, error, outcome
        )
    else:
        row.update(due_at=None, sent_at=timezone.now())


def drain() -> None:
    """Send whatever is due: new alerts, retries, and those whose nudge or worker was lost."""
    while alert := Alert.objects.filter(due_at__lte=timezone.now()).order_by("due_at").first():
        _deliver(alert.pk)


def _claim(alert_id: int) -> Alert | None:
    """The next attempt is booked before this one is made, so a worker that dies loses nothing."""
    now = timezone.now()
    due = Alert.objects.filter(pk=alert_id, due_at__lte=now)
    alert = due.select_related("user", "duty_check__driver__depot").first()
    if alert is None:
        return None
    alert.due_at = now + BACK_OFF[alert.attempts] if alert.attempts < len(BACK_OFF) else None
    taken = due.filter(attempts=alert.attempts).update(attempts=alert.attempts + 1, due_at=alert.due_at)
    return alert if taken else None
