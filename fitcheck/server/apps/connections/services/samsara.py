"""Samsara's REST API: drivers, and US hours of service or the EU tachograph."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.utils import timezone

from fitcheck.server.apps.connections.services.http import format_time, pages, parse_time, reading_replies
from fitcheck.server.apps.connections.services.interface import Activity, Log, Person, Telematics
from fitcheck.sleepiness.sleeps import Span

GAP_S = 0.2  # the duty routes take five requests a second
PAGE_DRIVERS = 512  # the most that Samsara allows
DRIVERS = "/fleet/drivers"
LOG_ROUTES = {"hos": "/fleet/hos/logs", "tachograph": "/fleet/drivers/tachograph-activity/history"}
# Any other status is no duty. That includes AVAILABILITY, in which a second driver may sleep.
DUTIES = {
    "driving": Activity.DRIVING,
    "onDuty": Activity.OTHER_DUTY,
    "yardMove": Activity.OTHER_DUTY,
    "personalConveyance": Activity.OTHER_DUTY,
    "DRIVING": Activity.DRIVING,
    "WORK": Activity.OTHER_DUTY,
}


class Samsara(Telematics):
    @reading_replies()
    def test(self) -> None:
        now = timezone.now()
        next(self._pages(DRIVERS, limit=1))
        for route in self._log_routes():
            next(self._pages(route, **_between(Span(now - timedelta(minutes=1), now))))

    @reading_replies()
    def people(self) -> list[Person]:
        found = {
            str(driver["id"]): self._person(driver, status)
            for status in ("active", "deactivated")
            for page in self._pages(DRIVERS, limit=PAGE_DRIVERS, driverActivationStatus=status)
            for driver in page
        }
        return list(found.values())

    @reading_replies()
    def logs(self, window: Span) -> list[Log]:
        return [
            log
            for route in self._log_routes()
            for page in self._pages(route, **_between(window))
            for item in page
            for log in _logs(item)
        ]

    def _log_routes(self) -> list[str]:
        return [route for kind, route in LOG_ROUTES.items() if self.account.options["logs"] in (kind, "both")]

    def _person(self, driver: Any, status: str) -> Person:
        if key := self.account.options.get("staff_number_key"):
            number = (driver.get("externalIds") or {}).get(key) or ""
        else:
            number = driver.get("username") or driver["id"]
        active = (driver.get("driverActivationStatus") or status) != "deactivated"
        tags = tuple(str(tag.get("name", "")) for tag in driver.get("tags") or ())
        return Person(str(driver["id"]), str(number), str(driver.get("name") or ""), active, tags)

    def _pages(self, route: str, **query: object) -> Iterator[list[Any]]:
        self.http.gap_s = GAP_S
        headers = {"Authorization": f"Bearer {self.account.credentials['token']}"}
        return pages(
            lambda after: self.http.call(
                "GET",
                self.account.url + route,
                headers=headers,
                query=query | ({"after": after} if after else {}),
            ),
            lambda paging: paging["endCursor"] if paging["hasNextPage"] else None,
        )


def _between(window: Span) -> dict[str, str]:
    return {"startTime": format_time(window.start), "endTime": format_time(window.end)}


def _logs(item: Any) -> Iterator[Log]:
    remote_id = (item.get("driver") or {}).get("id")
    for key, fields in (
        ("hosLogs", ("hosStatusType", "logStartTime", "logEndTime")),
        ("activity", ("state", "startTime", "endTime")),
    ):
        for entry in item.get(key) or ():
            status, start, end = map(entry.get, fields)
            if remote_id and start:
                activity = DUTIES.get(status, Activity.NO_DUTY)
                yield Log(str(remote_id), activity, parse_time(start), parse_time(end) if end else None)
