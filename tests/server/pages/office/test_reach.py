import pytest
from django.urls import URLPattern, reverse

from fitcheck.server.pages.office.urls import urlpatterns

ROUTES = {route.name: route for route in urlpatterns if isinstance(route, URLPattern)}
del ROUTES["sso-invite"]  # it exists only with a provider, which the access test has


@pytest.mark.parametrize("name", ROUTES)
def test_only_the_fleets_own_admin_gets_through(world, other_world, name):
    world.api()
    objects = {
        "depot_id": world.depot,
        "driver_id": world.driver,
        "user_id": world.users["manager"],
        "tablet_id": world.depot.tablets.create(name="Gate"),
        "key_id": world.fleet.keys.get(),
    }
    ids = [objects[part].pk for part in ROUTES[name].pattern.converters]
    url = reverse(name, args=ids)
    method = "get" if world.browser("admin").post(url).status_code == 405 else "post"
    assert getattr(world.browser("admin"), method)(url).status_code in (200, 302)
    for role in ("manager", "reviewer", "driver"):
        assert getattr(world.browser(role), method)(url).status_code == 403
    if ids:
        assert getattr(other_world.browser("admin"), method)(url).status_code == 404
