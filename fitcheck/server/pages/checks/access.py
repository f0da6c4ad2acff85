from uuid import UUID

from django.shortcuts import get_object_or_404

from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.fleets.access import drivers_for
from fitcheck.server.apps.fleets.models import User


def visible_check(user: User, check_id: UUID) -> Check:
    checks = Check.objects.filter(driver__in=drivers_for(user)).select_related("driver", "depot", "verdict")
    return get_object_or_404(checks, pk=check_id)
