"""Keeping readiness up with changes that other apps make."""

from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models.signals import post_save
from django.dispatch import receiver

from fitcheck.server.apps.checks.models import Readiness
from fitcheck.server.apps.checks.readiness import store
from fitcheck.server.apps.fleets.models import Driver, Fleet

SHOWN_OF_A_DRIVER = {"name", "external_id", "badge", "depot", "depot_id", "active"}


@receiver(post_save, sender=Driver)
def driver_saved(instance: Driver, update_fields: Collection[str] | None, **_: Any) -> None:
    if update_fields is None or SHOWN_OF_A_DRIVER.intersection(update_fields):
        store.refresh(instance.pk)


@receiver(post_save, sender=Fleet)
def fleet_saved(instance: Fleet, update_fields: Collection[str] | None, **_: Any) -> None:
    if update_fields is None or "policy_settings" in update_fields:
        store.invalidate(Readiness.objects.filter(depot__fleet=instance, lapses_at__isnull=False))


def fill_after_migrating(**_: Any) -> None:
    """A migration could not use today's rule, which needs today's tables. So this waits for all of them."""
    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        store.fill_missing()
