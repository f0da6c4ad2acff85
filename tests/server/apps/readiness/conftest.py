import pytest
from django.utils import timezone

from tests.server.apps.readiness.dispatch import Dispatch
from tests.server.pages.tablet.conftest import device  # noqa: F401


@pytest.fixture
def rest(world):
    return Dispatch(world)


@pytest.fixture(autouse=True)
def morning(wait):
    """Verdicts depend on the hour, so every story starts at the next 07:00 UTC."""
    now = timezone.now()
    wait(seconds=(now.replace(hour=7, minute=0) - now).seconds)
