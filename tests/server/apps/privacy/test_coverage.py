"""A new table fails here until it has a place in the download, in retention and in erasure."""

import pytest
from django.apps import apps
from django.db.models import CASCADE
from django.utils import timezone

from fitcheck.server.apps.fleets.models import Driver, Fleet, User
from fitcheck.server.apps.privacy import retention
from fitcheck.server.apps.privacy.models import Retention
from fitcheck.server.apps.privacy.personal_data import PERSONAL_TABLES

ABOUT_NO_DRIVER = {
    "accounts.Authenticator",
    "accounts.Identity",  # single sign-on is for staff
    "accounts.IdentityInvitation",
    "accounts.Provider",
    "accounts.RecoveryCode",  # two-factor sign-in is for staff
    "accounts.SecondStepRule",
    "auth.Group",
    "auth.Permission",
    "axes.AccessAttemptExpiration",  # this table and the next two are switched off
    "axes.AccessFailureLog",
    "axes.AccessLog",
    "checks.StoredModel",
    "connections.Connection",
    "connections.Revocation",  # a random id that leads to no driver, until the service has answered
    "contenttypes.ContentType",
    "drives.FleetWeights",  # fitted parameters
    "drives.Switch",
    "events.Endpoint",
    "events.Feed",
    "events.RefusedCursor",
    "events.Secret",
    "fleets.ApiKey",
    "fleets.Depot",
    "fleets.Fleet",
    "fleets.Tablet",
    "learning.Promotion",
    "learning.Run",  # figures over five or more drivers, and no pseudonym
    "otp_totp.TOTPDevice",
    "privacy.Retention",
    "status.Heartbeat",
    "status.LastMail",  # a time and a result for each fleet, with no recipient
}
NOT_A_TABLE_IN_THE_DOWNLOAD = {
    "accounts.LinkRequest": "only spaces out password mail",
    "api.IdempotentReply": "a copy of what is there",
    "axes.AccessAttempt": "may be a stranger's",
    "checks.Upload": "is there as CSV",
    "drives.DriveFile": "is there as CSV",
    "drives.Progress": "is worked out from the chunks",
    "events.Attempt": "says how a server answered",
    "sessions.Session": "a secret",
}
KEPT_UNTIL_ERASURE = {
    "accounts.LinkRequest",
    "checks.Readiness",
    "connections.DriverLink",
    "connections.TrackerLink",
    "fleets.Driver",
    "fleets.User",
}
# They have no link to cascade along, and test_erasure.py shows that each is found.
ERASED_BY_SEARCH = {"api.IdempotentReply", "axes.AccessAttempt", "sessions.Session"}
NAMELESS_AND_PERMANENT = {"audit.Entry"}

MODELS = [model for model in apps.get_models() if model._meta.label not in ABOUT_NO_DRIVER]


def goes_with(model, roots):
    """Whether deleting a row of one of `roots` takes rows of `model` along."""
    parents = {
        field.related_model
        for field in model._meta.concrete_fields
        if field.is_relation and field.remote_field.on_delete is CASCADE
    }
    return model in roots or any(goes_with(parent, roots) for parent in parents - {model})


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model._meta.label)
def test_a_table_is_downloaded_expires_and_is_erased(model):
    label, now = model._meta.label, timezone.now()
    assert model in {each.model for each in PERSONAL_TABLES} or label in NOT_A_TABLE_IN_THE_DOWNLOAD, (
        "add a PersonalTable"
    )
    if label in NAMELESS_AND_PERMANENT:
        return
    expiring = [
        *retention.expired_in_fleet(Retention(fleet=Fleet()), now),
        *retention.expired_everywhere(now),
    ]
    assert goes_with(model, {rows.model for rows in expiring}) or label in KEPT_UNTIL_ERASURE, "add a period"
    assert goes_with(model, {Driver, User}) or label in ERASED_BY_SEARCH, "cascade from the driver"


def test_no_table_that_leads_to_a_driver_is_passed_off_as_impersonal():
    for model in map(apps.get_model, ABOUT_NO_DRIVER):
        assert not goes_with(model, {Driver}), model
        assert not [field for field in model._meta.concrete_fields if "driver" in field.name], model
