"""The parts of a driver's page that look back over weeks."""

from typing import Any

from django import template

from fitcheck.server.apps.checks.patterns import WEEKS, patterns_of
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.pages.planning.actogram import actogram
from fitcheck.server.pages.planning.pattern_wording import describe

register = template.Library()


@register.inclusion_tag("planning/driver.html")
def sleep_and_patterns(driver: Driver) -> dict[str, Any]:
    patterns = patterns_of([driver.pk]).get(driver.pk, [])
    return {"actogram": actogram(driver), "patterns": list(map(describe, patterns)), "weeks": WEEKS}
