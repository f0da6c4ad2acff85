"""The language that a log-in reads."""

from uuid import UUID

from django.conf import settings

from fitcheck.server.apps.fleets.models import Role, User


def language_of_login(user_id: UUID | str) -> str:
    """English for staff. For a driver their own choice, else the depot's, else nothing."""
    found = User.objects.filter(pk=user_id).values_list("role", "driver__language", "driver__depot__language")
    for role, own, depots in found:
        return (own or depots or "") if role == Role.DRIVER else settings.LANGUAGE_CODE
    return ""
