"""The model that gives a fleet's verdicts, and the stored copy of every model that has given one."""

from functools import lru_cache

from fitcheck.server.apps.checks.models import StoredModel
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.jobs import sql
from fitcheck.sleepiness import Model, shipped_model


def current_model(fleet: Fleet) -> Model:
    return stored_model(fleet.model_version) if fleet.model_version else shipped_model()


@lru_cache(maxsize=256)
def stored_model(version: str) -> Model:
    """A version ends in a digest of its parameters, so what was parsed once stays right."""
    return Model.from_json(StoredModel.objects.get(version=version).parameters)


def keep(model: Model) -> None:
    if not sql.rows("SELECT 1 FROM checks_storedmodel WHERE version = %(version)s", version=model.version):
        StoredModel.objects.get_or_create(version=model.version, defaults={"parameters": model.to_json})
