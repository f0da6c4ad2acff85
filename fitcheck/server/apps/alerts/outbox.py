"""Mail about flags, which waits in the database until it is sent."""

import logging
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fitcheck.server.apps.alerts.mail import compose, recipients
from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.checks.models import Readiness
from fitcheck.server.apps.checks.readiness.store import readiness_for
from fitcheck.server.apps.status import mail
from fitcheck.server.apps.status.models import LastMail, MailProblem
from fitcheck.server.jobs.broker import enqueue
from fitcheck.server.jobs.queue import Queue

logger = logging.getLogger(__name__)

# The wait after each attempt but the last.
BACK_OFF = tuple(timedelta(minutes=minutes) for minutes in (3, 5, 15, 30, 60, 120))
RETRY_UNSENT_WITHIN = timedelta(days=1)  # the mail gives a time of day and no date


class AlertQueue(Queue[Alert]):
    model = Alert
    task = "send_alerts"
    has_work = "due_at IS NOT NULL"
    lease = timedelta(minutes=3)  # outlasts a slow mail server
    lease_field = order_field = "due_at"
    fleet_field = "(SELECT fleet_id FROM fleets_user WHERE id = user_id)"
    max_attempts = len(BACK_OFF) + 1

    def loaded(self) -> QuerySet[Alert]:
        return Alert.objects.select_related("user", "duty_check__driver__depot")

    def give_up(self, row: Alert) -> None:
        self.update(row, due_at=None, problem=MailProblem.OTHER)


queue = AlertQueue()


def queue_alerts(rows: list[Readiness], **_: Any) -> None:
    """One mail to each recipient for each open flag. Runs inside the transaction that changes readiness."""
    for row in rows:
        if row.open_flags:
            users = recipients(row.driver.depot)
            alerts = [
                Alert(duty_check_id=flag["check"], user=user) for flag in row.open_flags for user in users
            ]
            Alert.objects.bulk_create(alerts, ignore_conflicts=True)
            enqueue(queue.task)


def send(alert: Alert) -> None:
    driver = alert.duty_check.driver
    still_open = any(flag["check"] == str(alert.duty_check_id) for flag in readiness_for(driver).open_flags)
    if not still_open or alert.user not in recipients(driver.depot):  # they may no longer see this depot
        queue.update(alert, due_at=None)
        return
    problem = mail.deliver(alert.user, *compose(alert.duty_check))
    with transaction.atomic():
        if problem:
            queue.update(alert, due_at=_next_try(alert, problem), problem=problem)
        else:  # even if the lease has run out, or it would be sent again
            Alert.objects.filter(pk=alert.pk).update(due_at=None, sent_at=timezone.now(), problem="")
        shown = problem or ("" if settings.PUBLIC_URL else MailProblem.NO_URL)
        mail.record(alert.user, LastMail.Kind.ALERT, shown, sent=not problem)
    if shown == MailProblem.NO_URL:
        logger.warning("Alert %s went without its link, because FITCHECK_URL is not set.", alert.pk)


def retry_unsent() -> None:
    """For a worker's start, when the settings may have been mended. `send` skips flags closed since."""
    if mail.has_mail_server():
        unsent = Alert.objects.filter(due_at=None, created_at__gte=timezone.now() - RETRY_UNSENT_WITHIN)
        unsent.exclude(problem="").update(due_at=timezone.now(), attempts=0)
        mended = [MailProblem.NO_SERVER, *([MailProblem.NO_URL] if settings.PUBLIC_URL else [])]
        LastMail.objects.filter(kind=LastMail.Kind.ALERT, problem__in=mended).delete()  # no longer true


def _next_try(alert: Alert, problem: str) -> datetime | None:
    if problem == MailProblem.NO_SERVER:  # only a restart can change that
        return None
    again = alert.attempts <= len(BACK_OFF)
    logger.warning(
        "Could not send alert %s; %s.", alert.pk, "it will be tried again" if again else "giving up"
    )
    return timezone.now() + BACK_OFF[alert.attempts - 1] if again else None
