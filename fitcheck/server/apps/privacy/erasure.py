"""Erasing a driver: all of it in one transaction, or nothing."""

import json
import re

from django.db import transaction

from fitcheck.server.apps.accounts.sessions import end_sessions
from fitcheck.server.apps.accounts.throttle import unlock
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.connections.tracker_links import unlink
from fitcheck.server.apps.fleets.models import Driver, User
from fitcheck.server.apps.idempotency.models import IdempotentReply
from fitcheck.server.apps.privacy import secure_delete
from fitcheck.server.jobs.pooling import streamed

ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def erase(driver: Driver, by: User) -> None:
    """Rows that refer to the driver go by cascade. Copies that have no such link are searched for."""
    with transaction.atomic():
        # `no_key` lets a worker that is storing a verdict finish, where a full lock could deadlock with it.
        locked = Driver.objects.select_for_update(no_key=True).filter(pk=driver.pk).first()
        if locked is None:  # another request was quicker
            return
        checks = list(locked.checks.select_for_update().order_by("pk").values_list("pk", flat=True))
        list(locked.drives.select_for_update().order_by("pk").values_list("pk"))  # no chunk slips in
        record(by, Act.ERASED, driver=locked, checks=len(checks))
        _delete_replies(locked, [locked.pk, *checks, *locked.shifts.values_list("pk", flat=True)])
        unlink(locked)  # also withdraws their consent at the tracker service
        if locked.user:
            end_sessions(locked.user)
            unlock(locked.user)  # forgets failed sign-ins
            locked.user.delete()
        locked.delete()
        transaction.on_commit(secure_delete.scrub, robust=True)  # a full disk is logged; the erasure stands


def _delete_replies(driver: Driver, ids: list[object]) -> None:
    wanted = set(map(str, ids))
    replies = IdempotentReply.objects.filter(fleet=driver.fleet_id)
    bodies = streamed(replies.values_list("pk", "body"))
    for key in [key for key, body in bodies if wanted.intersection(ID.findall(json.dumps(body)))]:
        replies.filter(pk=key).delete()
