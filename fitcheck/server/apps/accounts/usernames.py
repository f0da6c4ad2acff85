"""User names: unique across fleets, and case-insensitive."""

import unicodedata

from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fitcheck.server.apps.fleets.models import User


def folded(username: str) -> str:
    """The form in which a name is stored. SQLite folds case in ASCII only, so it is done here."""
    return unicodedata.normalize("NFKC", username).strip().lower()


def find_user(username: str) -> User | None:
    if "\0" in username:  # PostgreSQL refuses to compare with it
        return None
    named = User.objects.filter(username__iexact=folded(username))
    return named.filter(username=username).first() or named.first()


def free_username(username: str, owner: User | None = None) -> str:
    """The name as it would be stored, if nobody but `owner` has it."""
    username = folded(username)
    message = _("A user name has only letters, digits and @ . + - _ in it.")
    UnicodeUsernameValidator(message=message)(username)
    if find_user(username) not in (None, owner):
        raise ValidationError(_("This user name is taken. Choose another, such as an e-mail address."))
    return username
