"""A fleet always keeps an admin who can sign in with a password."""

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from fitcheck.server.apps.fleets.models import Role, User


def refuse_if_last_admin(person: User) -> None:
    """Call it under the fleet's lock, before `person` loses the role or the log-in."""
    admins = person.fleet.users.filter(role=Role.ADMIN, is_active=True)
    # An admin who has yet to set a password may never do so.
    successors = admins.exclude(Q(pk=person.pk) | Q(password__startswith=UNUSABLE_PASSWORD_PREFIX))
    if admins.contains(person) and not successors.exists():
        raise ValidationError(_("This is the last admin. First add another, and let them set a password."))
