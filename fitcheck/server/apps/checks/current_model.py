"""The model that gives a fleet's verdicts, and the stored copy of every model that has given one."""

from functools import lru_cache

from django.db.models import QuerySet

from fitcheck import prepared
from fitcheck.server.apps.checks.models import StoredModel
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.sleepiness import Model, shipped_model


def current_model(fleet: Fleet) -> Model:
    return stored_model(fleet.model_version) if fleet.model_version else shipped_model()


@lru_cache(maxsize=256)
def stored_model(version: str) -> Model:
    """A version ends in a digest of its parameters, so what was parsed once stays right."""
    return Model.from_json(StoredModel.objects.get(version=version).parameters)


@prepared.select
def _kept(version: str) -> QuerySet[StoredModel, str]:
    return StoredModel.objects.filter(version=version).values_list("version", flat=True)


def keep(model: Model) -> None:
    if not _kept(model.version):
        StoredModel.objects.get_or_create(version=model.version, defaults={"parameters": model.to_json})
