"""Saving drivers and depots, under the rules of the admin's pages."""

from collections.abc import Mapping
from typing import Any

from fitcheck.server.apps.audit.log import Act, changes, record
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import ApiKey, Depot, Driver, Role
from fitcheck.server.apps.fleets.uniqueness import (
    by_external_id,
    check_external_id,
    name_taken,
    with_tablet_number,
)


def save_depot(depot: Depot, fields: Mapping[str, Any]) -> Depot:
    if "name" in _assign(depot, fields):
        names = depot.fleet.depots.exclude(pk=depot.pk).values_list("name", flat=True)
        if name_taken(depot.name, names):
            raise RefusedError("name", "Another depot has this name.", "duplicate")
    depot.save()
    return depot


def save_driver(key: ApiKey, driver: Driver, fields: Mapping[str, Any]) -> Driver:
    adding, changed = driver._state.adding, _assign(driver, fields)
    if adding or "depot_id" in changed:
        depots = key.fleet.depots.all()
        depot = (depots.filter(pk=driver.depot_id) if driver.depot_id else depots).first()
        if depot is None:
            raise RefusedError("depot", "There is no such depot in this fleet.")
        driver.depot = depot
    if "external_id" in changed:
        check_external_id(driver.external_id, key.fleet.drivers.exclude(pk=driver.pk))
    if changed & {"external_id", "badge"}:
        _require_own_numbers(driver)
    # Named fields, so that a PIN set in the meantime is not written over.
    driver.save(update_fields=None if adding else changed)
    if changed & {"name", "active"}:
        _update_login(key, driver, with_access="active" in changed)
    return driver


def _assign(row: Depot | Driver, fields: Mapping[str, Any]) -> set[str]:
    changed = {name for name, value in fields.items() if getattr(row, name) != value}
    for name in changed:
        setattr(row, name, fields[name])
    return changed


def _require_own_numbers(driver: Driver) -> None:
    others = driver.fleet.drivers.exclude(pk=driver.pk)
    if by_external_id(others, driver.external_id):
        raise RefusedError("external_id", "A driver with this external_id exists.", "duplicate")
    number = driver.badge or driver.external_id
    if with_tablet_number(others, number).exists():
        message = f"Another driver gives the number {number} at the tablet. Use another badge."
        raise RefusedError("badge", message, "duplicate")


def _update_login(key: ApiKey, driver: Driver, *, with_access: bool) -> None:
    login = driver.user
    if login is None or login.role != Role.DRIVER:  # a key never changes what staff may do
        return
    before = {"active": login.is_active}
    login.name = driver.name
    if with_access:
        login.is_active = driver.active
    login.save(update_fields=["name", "is_active"])
    if details := changes(before, {"active": login.is_active}):
        record(key, Act.CHANGED_LOGIN, driver=driver, subject=login, **details)
