import json
import uuid
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.exceptions import ValidationError
from django.core.validators import BaseValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fitcheck.sleepiness import Policy
from fitcheck.text import is_blank


def validate_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError(_("Give a time zone by its IANA name, such as Europe/Stockholm."))


def validate_visible(text: str) -> None:
    if is_blank(text):
        raise ValidationError(_("This holds only invisible characters, so it counts as empty."))


def between(low: float, high: float) -> list[BaseValidator]:
    return [MinValueValidator(low), MaxValueValidator(high)]


def languages() -> list[tuple[str, str]]:
    """Each under its own name. A function, so that a new language needs no migration."""
    return list(settings.LANGUAGES)


class Fleet(models.Model):
    """A tenant. Every other row belongs to exactly one."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    slug = models.SlugField(unique=True)
    name = models.CharField(_("name"), max_length=200, validators=[validate_visible])
    is_demo = models.BooleanField(default=False)
    policy_settings = models.JSONField(default=dict, blank=True)
    model_version = models.CharField(max_length=100, blank=True)  # empty for the shipped model
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    @property
    def policy(self) -> Policy:
        return _parsed_policy(json.dumps(self.policy_settings))


@lru_cache(maxsize=256)
def _parsed_policy(settings_json: str) -> Policy:
    return Policy.from_json(json.loads(settings_json))


class Depot(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="depots")
    name = models.CharField(_("name"), max_length=200, validators=[validate_visible])
    time_zone = models.CharField(_("time zone"), max_length=64, validators=[validate_time_zone])
    language = models.CharField(max_length=8, choices=languages, blank=True, default="", db_default="")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["created_at", "name"]
        constraints = [models.UniqueConstraint(fields=["fleet", "name"], name="depot_name_unique")]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class Role(models.TextChoices):
    ADMIN = "admin", _("Admin")
    MANAGER = "manager", _("Manager")
    REVIEWER = "reviewer", _("Health reviewer")
    DRIVER = "driver", _("Driver")


class User(AbstractBaseUser):
    """A log-in. It has one role in one fleet."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="users")
    username = models.CharField(_("user name"), max_length=254, unique=True)
    name = models.CharField(_("name"), max_length=200, validators=[validate_visible])
    email = models.EmailField(_("e-mail"), blank=True)
    role = models.CharField(_("role"), max_length=16, choices=Role)
    depots = models.ManyToManyField(Depot, blank=True, related_name="managers", verbose_name=_("depots"))
    is_active = models.BooleanField(_("active"), default=True)

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"

    def __str__(self) -> str:
        return self.name


class Sex(models.TextChoices):
    FEMALE = "female", _("Female")
    MALE = "male", _("Male")
    OTHER = "other", _("Other")


class Driver(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="drivers")
    depot = models.ForeignKey(Depot, models.RESTRICT, related_name="drivers", verbose_name=_("depot"))
    user = models.OneToOneField(User, models.SET_NULL, null=True, blank=True, related_name="driver")
    external_id = models.CharField(_("staff number"), max_length=100)
    name = models.CharField(_("name"), max_length=200, validators=[validate_visible])
    active = models.BooleanField(_("active"), default=True)
    language = models.CharField(max_length=8, choices=languages, blank=True, default="", db_default="")
    heart_exempt = models.BooleanField(default=False)
    tracker_declined_at = models.DateTimeField(null=True, blank=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now)

    # A driver without a badge gives the staff number at the tablet.
    badge = models.CharField(_("badge number"), max_length=100, blank=True)
    pin_hash = models.CharField(max_length=128, blank=True)
    pin_failures = models.PositiveSmallIntegerField(default=0)
    pin_locked_until = models.DateTimeField(null=True, blank=True)

    # Optional. They serve to train and to audit a fleet's own models, and enter no shipped one.
    birth_year = models.PositiveSmallIntegerField(
        _("year of birth"), null=True, blank=True, validators=between(1900, 2100)
    )
    sex = models.CharField(_("sex"), max_length=8, choices=Sex, blank=True)
    height_cm = models.FloatField(_("height (cm)"), null=True, blank=True, validators=between(100, 250))
    weight_kg = models.FloatField(_("weight (kg)"), null=True, blank=True, validators=between(30, 350))

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["fleet", "external_id"], name="external_id_unique"),
            models.UniqueConstraint(
                fields=["fleet", "badge"], condition=~models.Q(badge=""), name="badge_unique"
            ),
        ]

    def __str__(self) -> str:
        return self.name


class Tablet(models.Model):
    """A shared device at a depot. Its pairing code and its own secret are stored only as digests."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    depot = models.ForeignKey(Depot, models.CASCADE, related_name="tablets", verbose_name=_("depot"))
    name = models.CharField(_("name"), max_length=200, validators=[validate_visible])
    model = models.CharField(_("make and model"), max_length=100, blank=True)
    pairing_digest = models.CharField(max_length=64, blank=True, db_index=True)
    pairing_expires_at = models.DateTimeField(null=True, blank=True)
    digest = models.CharField(max_length=64, blank=True, db_index=True)
    created_at = models.DateTimeField(default=timezone.now)
    paired_at = models.DateTimeField(null=True, blank=True)
    last_seen_at = models.DateTimeField(null=True, blank=True)
    abilities = models.JSONField(default=dict, blank=True)  # its browser's report on Bluetooth and the camera
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class ApiKey(models.Model):
    """What recognises a key. The key itself is shown once and never stored."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="keys")
    name = models.CharField(_("name"), max_length=200, validators=[validate_visible])
    prefix = models.CharField(max_length=16)
    digest = models.CharField(max_length=64, unique=True)
    scopes = models.JSONField(default=list)
    created_at = models.DateTimeField(default=timezone.now)
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name
