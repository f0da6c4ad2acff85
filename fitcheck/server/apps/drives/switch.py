"""Watching drives is experimental, so it is off until a fleet turns it on."""

from django.db import transaction
from django.utils.translation import gettext as _

from fitcheck.server.apps.audit.log import Act, Actor, record
from fitcheck.server.apps.drives.models import Switch
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Fleet


def is_on(fleet: Fleet) -> bool:
    return Switch.objects.filter(fleet=fleet, on=True).exists()


def require_on(fleet: Fleet) -> None:
    if not is_on(fleet):
        message = _("Watching drives is experimental, and this fleet has it off. An admin can turn it on.")
        raise RefusedError("fleet", message, "monitoring_off")


@transaction.atomic
def turn(fleet: Fleet, on: bool, by: Actor) -> None:
    Switch.objects.get_or_create(fleet=fleet)
    if Switch.objects.filter(fleet=fleet, on=not on).update(on=on):
        record(by, Act.SWITCHED_MONITORING, on=on)
