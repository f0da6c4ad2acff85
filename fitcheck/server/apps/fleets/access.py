"""Who may see what. Pages start every query from here, so an object out of reach is a 404."""

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest

from fitcheck.server.apps.fleets.models import Depot, Driver, Role, User

PLANNERS = (Role.ADMIN, Role.MANAGER)


def signed_in(request: HttpRequest, *roles: str) -> User:
    """The request's user, who must have one of `roles` if any are given."""
    user = request.user
    if not isinstance(user, User) or (roles and user.role not in roles):
        raise PermissionDenied
    return user


def depots_for(user: User) -> QuerySet[Depot]:
    depots = Depot.objects.filter(fleet_id=user.fleet_id)
    if user.role in (Role.ADMIN, Role.REVIEWER):
        return depots
    return depots.filter(managers=user) if user.role == Role.MANAGER else depots.none()


def drivers_for(user: User) -> QuerySet[Driver]:
    drivers = Driver.objects.filter(fleet_id=user.fleet_id)
    if user.role == Role.DRIVER:
        return drivers.filter(user=user)
    return drivers.filter(depot__in=depots_for(user))


def sees_physiology(user: User, driver: Driver) -> bool:
    return user.fleet_id == driver.fleet_id and (user.role == Role.REVIEWER or driver.user_id == user.pk)


def may_decide(user: User) -> bool:
    return user.role in (Role.ADMIN, Role.MANAGER)


def may_plan(user: User) -> bool:
    return user.role in PLANNERS


def may_change_baseline(user: User) -> bool:
    return user.role in (Role.ADMIN, Role.REVIEWER)
