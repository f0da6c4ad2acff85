"""What an admin is told about workers, mail and backups. It names no host, folder or other fleet."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib import messages
from django.db import connection
from django.db.models import Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fitcheck.server.apps.accounts.throttle import claim_mail
from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Fleet, Role
from fitcheck.server.apps.status import heartbeats, mail
from fitcheck.server.apps.status.backup_record import BackupProblem, read_by_hand, read_daily
from fitcheck.server.apps.status.models import LastMail, MailProblem

STUCK_AFTER = timedelta(minutes=1)  # as in deploy/alerts.yaml
OLD_BACKUP = timedelta(hours=26)  # a day, and time for the next one to finish
UNSENT_WITHIN = timedelta(days=7)

STOPPED_WORK = {
    "checks": _("Checks get no verdict."),
    "upkeep": _("Lost work is not found again, and readiness is not renewed."),
    "drives": _("Drives are not analysed."),
    "mail": _("Alerts are not mailed."),
    "webhooks": _("Webhooks are not sent."),
    "connections": _("Connections are not read."),
    "jobs": _("Old data is not deleted, and no daily backup is taken."),
    "training": _("Models are not trained."),
    heartbeats.SCHEDULER: _("Timed jobs do not start, and lost work is not found again."),
}
BACKUP_PROBLEMS: dict[str, Promise] = {
    BackupProblem.FULL: _("failed: the disk is too full. Make room. It is tried again every hour."),
    BackupProblem.FOLDER: _("failed: its folder cannot be written to. Check FITCHECK_BACKUP_DIR."),
    BackupProblem.DEADLINE: _("was stopped after an hour. Use a quicker disk, or run fitcheck backup."),
    BackupProblem.UNFINISHED: _("has not finished. If it was cut short, it is tried again within an hour."),
    BackupProblem.NOT_REMOVED: _("is good, but an old one could not be deleted. The server's log names it."),
    BackupProblem.OTHER: _("failed. The server's log names the cause. It is tried again every hour."),
}


@dataclass(frozen=True)
class WorkerStatus:
    silent: list[tuple[heartbeats.Silence, Promise | str]]  # each with what is left undone
    stuck_since: datetime | None  # the arrival of the fleet's oldest check, if it has waited too long
    separate: bool

    @property
    def failing(self) -> bool:
        return bool(self.silent or self.stuck_since)


@dataclass(frozen=True)
class MailStatus:
    has_server: bool
    latest: list[LastMail]  # newest first
    unsent_alerts: int

    @property
    def failing(self) -> bool:
        """A test that succeeds does not clear a fault that only the workers' settings may have."""
        of_workers = any(each.problem in (MailProblem.NO_SERVER, MailProblem.NO_URL) for each in self._alerts)
        return self.has_server and bool(self.latest) and (bool(self.latest[0].problem) or of_workers)

    @property
    def _alerts(self) -> list[LastMail]:
        return [each for each in self.latest if each.kind == LastMail.Kind.ALERT]


@dataclass(frozen=True)
class BackupStatus:
    embedded: bool
    daily: bool
    last_good: datetime | None
    by_hand: bool
    tried_at: datetime | None
    problem: str

    @property
    def recent(self) -> bool:
        return bool(self.last_good and timezone.now() - self.last_good < OLD_BACKUP)

    @property
    def failing(self) -> bool:
        if self.problem in ("", BackupProblem.UNFINISHED):
            return self.daily and bool(self.last_good) and not self.recent
        return True

    @property
    def problem_wording(self) -> Promise | None:
        return BACKUP_PROBLEMS.get(self.problem)


def worker_status(fleet: Fleet) -> WorkerStatus:
    since = queue.pending().filter(fleet=fleet).aggregate(since=Min("received_at"))["since"]
    return WorkerStatus(
        silent=[(each, STOPPED_WORK.get(each.name, "")) for each in heartbeats.silent()],
        stuck_since=since if since and timezone.now() - since > STUCK_AFTER else None,
        separate=bool(settings.REDIS_URL),
    )


def mail_status(fleet: Fleet) -> MailStatus:
    alerts = Alert.objects.filter(user__fleet=fleet, created_at__gte=timezone.now() - UNSENT_WITHIN)
    return MailStatus(
        has_server=mail.has_mail_server(),
        latest=list(LastMail.objects.filter(fleet=fleet).order_by("-at")),
        unsent_alerts=alerts.exclude(problem="").count(),
    )


def backup_status() -> BackupStatus:
    if connection.vendor != "sqlite":  # any record is from before the move to PostgreSQL
        return BackupStatus(False, False, None, False, None, "")
    record, by_hand = read_daily(settings.DATA_DIR), read_by_hand(settings.DATA_DIR)
    last_good = max(filter(None, [by_hand, *(each.made_at for each in record.files)]), default=None)
    daily = bool(settings.BACKUP_DIR)
    problem = record.problem if daily else ""
    return BackupStatus(True, daily, last_good, last_good == by_hand, record.tried_at, problem)


@require_POST
def send_test_mail(request: HttpRequest) -> HttpResponse:
    """Only to the admin's own address, and at most once a minute."""
    admin = signed_in(request, Role.ADMIN)
    if not mail.has_mail_server():
        messages.error(request, MailProblem.NO_SERVER.label)
    elif not admin.email:
        messages.error(request, _("Give your own e-mail address first."))
    elif not claim_mail(admin):
        messages.error(request, _("Wait a minute before you send another."))
    else:
        body = _("You asked FitCheck for a test mail. It has arrived, so mail works.")
        problem = mail.deliver(admin, str(_("FitCheck: a test mail")), str(body))
        mail.record(admin, LastMail.Kind.TEST, problem, sent=not problem)
        if problem:
            messages.error(request, _("The test mail was not sent. %s") % MailProblem(problem).label)
        else:
            messages.success(request, _("The mail server took it. See whether it reaches %s.") % admin.email)
    return redirect("fleet")
