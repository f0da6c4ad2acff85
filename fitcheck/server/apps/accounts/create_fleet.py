"""Making a new fleet, with its first depot and its admin."""

from collections.abc import Mapping
from zoneinfo import available_timezones

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction

from fitcheck.server.apps.accounts.totp import random_code
from fitcheck.server.apps.accounts.usernames import free_username
from fitcheck.server.apps.audit.log import Act, changes, record
from fitcheck.server.apps.fleets.models import Fleet, Role, User, validate_time_zone

FIELDS: dict[str, forms.Field] = {
    "fleet": forms.SlugField(
        max_length=50, error_messages={"invalid": "Use only a to z, digits, - and _, as in north-haulage."}
    ),
    "name": forms.CharField(max_length=200),
    "depot": forms.CharField(max_length=200),
    "time_zone": forms.CharField(),
    "admin": forms.CharField(max_length=200),
    "email": forms.EmailField(max_length=254, required=False),
}


def clean_answer(field: str, answer: str) -> str:
    """One answer as it would be stored, or a ValidationError."""
    if not answer.isprintable():
        raise ValidationError("This has a character that cannot be shown. Type it again.")
    value: str = FIELDS[field].clean(answer)
    if field == "fleet":
        value = value.lower()
        if value == "demo":
            raise ValidationError("This name is kept for the simulated fleet. Choose another.")
        if Fleet.objects.filter(slug__iexact=value).exists():
            raise ValidationError("This fleet exists already. Sign in as its admin, or choose another name.")
    elif field == "time_zone":
        value = {zone.lower(): zone for zone in available_timezones()}.get(value.lower(), value)
        validate_time_zone(value)
    elif field == "admin":
        value = free_username(value)
    return value


@transaction.atomic
def create_fleet(answers: Mapping[str, str]) -> str:
    """Store checked answers, all or nothing. Returns the admin's password."""
    fleet = Fleet.objects.create(slug=answers["fleet"], name=answers["name"])
    fleet.depots.create(name=answers["depot"], time_zone=answers["time_zone"])
    username = answers["admin"]
    admin = User(fleet=fleet, username=username, name=username, email=answers["email"], role=Role.ADMIN)
    record(fleet, Act.CHANGED_LOGIN, subject=admin, **changes({}, {"role": admin.role, "active": True}))
    return give_new_password(admin)


def give_new_password(user: User) -> str:
    password = random_code()
    user.set_password(password)
    user.save()
    return password
