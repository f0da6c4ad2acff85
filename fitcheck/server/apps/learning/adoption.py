"""Putting a candidate to use, and taking that back. Verdicts already given keep their own version."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.current_model import current_model, keep
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Fleet, User
from fitcheck.server.apps.fleets.uniqueness import lock_fleet
from fitcheck.server.apps.learning.models import Promotion, Run
from fitcheck.server.apps.learning.results import Results


def current_promotion(fleet: Fleet) -> Promotion | None:
    return fleet.promotions.filter(rolled_back_at=None).first()


@transaction.atomic
def promote(admin: User, run: Run, name: str) -> None:
    fleet = _locked(admin.fleet)
    candidates = Results.from_json(run.results).candidates if run.results else ()
    candidate = next((each for each in candidates if each.name == name), None)
    if candidate is None or candidate.model is None:
        raise RefusedError("model", _("That model is not on offer: it was not shown to be better."))
    if run.compared_with != current_model(fleet).version:
        raise RefusedError(
            "model", _("The current model has changed since this run. Train again to compare with it.")
        )
    keep(candidate.model)
    promotion = fleet.promotions.create(
        title=candidate.title,
        version=candidate.model.version,
        replaced_version=fleet.model_version,
        promoted_by=admin.name,
    )
    _switch(admin, Act.PROMOTED_MODEL, promotion, promotion.version)


@transaction.atomic
def roll_back(admin: User, promotion: Promotion) -> None:
    """The promotion is named, so that a double click does not go back two steps."""
    if promotion != current_promotion(_locked(admin.fleet)):
        raise RefusedError("model", _("That model is not the current one, so nothing was rolled back."))
    promotion.rolled_back_at = timezone.now()
    promotion.save(update_fields=["rolled_back_at"])
    _switch(admin, Act.ROLLED_BACK_MODEL, promotion, promotion.replaced_version)


def _locked(fleet: Fleet) -> Fleet:
    lock_fleet(fleet)
    fleet.refresh_from_db()
    return fleet


def _switch(admin: User, act: Act, promotion: Promotion, version: str) -> None:
    fleet = admin.fleet
    before = current_model(fleet).version
    fleet.model_version = version
    fleet.save(update_fields=["model_version"])
    after = current_model(fleet).version
    record(admin, act, subject=promotion, before={"model": before}, after={"model": after})
