"""MyGeotab's JSON-RPC API: drivers, and US hours of service."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.connections.services.http import (
    CredentialsError,
    RateLimitError,
    ServiceError,
    format_time,
    parse_time,
    reading_replies,
)
from fitcheck.server.apps.connections.services.interface import Activity, Log, Person, Telematics
from fitcheck.server.apps.events.transport import Response
from fitcheck.sleepiness.sleeps import Span

GAP_S = 0.2
PAGE_RECORDS = 5000  # `Get` can stop here without saying so
# Any other status, such as Login or Certify, is an event that does not end the one before it.
ACTIVITIES = {
    "D": Activity.DRIVING,
    "ON": Activity.OTHER_DUTY,
    "YM": Activity.OTHER_DUTY,  # yard move
    "PC": Activity.OTHER_DUTY,  # personal conveyance
    "OFF": Activity.NO_DUTY,
    "SB": Activity.NO_DUTY,  # sleeper berth
    "WT": Activity.NO_DUTY,  # waiting at an oil well
}


class Geotab(Telematics):
    @reading_replies()
    def test(self) -> None:
        now = timezone.now()
        self._get(typeName="User", search={"isDriver": True}, resultsLimit=1)
        self._get(
            typeName="DutyStatusLog", search=_between(Span(now - timedelta(hours=1), now)), resultsLimit=1
        )

    @reading_replies()
    def people(self) -> list[Person]:
        return [
            Person(
                str(user["id"]),
                str(user.get("employeeNo") or ""),
                " ".join(filter(None, (user.get("firstName"), user.get("lastName")))),
                active=not user.get("activeTo") or parse_time(user["activeTo"]) > timezone.now(),
            )
            for user in self._all("User", {"isDriver": True})
        ]

    @reading_replies()
    def logs(self, window: Span) -> list[Log]:
        return [
            Log(_id(log["driver"]), ACTIVITIES[log["status"]], parse_time(log["dateTime"]))
            for log in self._all("DutyStatusLog", _between(window))
            # An edit leaves the old record behind, in another state.
            if log.get("state", "Active") == "Active" and not log.get("isIgnored")
            if log.get("status") in ACTIVITIES and log.get("driver")
        ]

    def _all(self, kind: str, search: dict[str, Any]) -> Iterator[Any]:
        sort, offsets = {"sortBy": "id"}, set()
        while page := self._get(typeName=kind, search=search, sort=sort, resultsLimit=PAGE_RECORDS):
            if (offset := page[-1]["id"]) in offsets:
                raise ServiceError(_("The service sent the same page twice."))
            offsets.add(offset)
            yield from page
            sort = {"sortBy": "id", "offset": offset}

    def _get(self, **params: Any) -> list[Any]:
        if self.account.session:
            try:
                return self._get_in_session(params)
            except CredentialsError:  # a session lasts about 14 days
                self.account.session.clear()
        self._sign_in()
        return self._get_in_session(params)

    def _get_in_session(self, params: dict[str, Any]) -> list[Any]:
        credentials = dict(self.account.session)
        records = self._call(credentials.pop("url"), "Get", params | {"credentials": credentials})
        if not isinstance(records, list):
            raise TypeError
        return records

    def _sign_in(self) -> None:
        account = self.account
        login = {"userName": account.credentials["username"], "password": account.credentials["password"]}
        result = self._call(account.url, "Authenticate", login | {"database": account.options["database"]})
        session = {name: result["credentials"][name] for name in ("database", "userName", "sessionId")}
        # The other host meets the address guard at every call, as ours does.
        moved = result["path"] != "ThisServer"
        url = f"{urlsplit(account.url).scheme}://{result['path'].partition('/')[0]}" if moved else account.url
        account.session.update(session, url=url)

    def _call(self, url: str, method: str, params: dict[str, Any]) -> Any:
        self.http.gap_s = GAP_S
        body = {"method": method, "params": params}
        return self.http.call("POST", f"{url}/apiv1", body=body, inspect=_raise_error)["result"]


def _raise_error(reply: Any, response: Response) -> None:
    if not (error := reply.get("error")):
        return
    kinds = {(error.get("data") or {}).get("type"), *(each.get("name") for each in error.get("errors") or ())}
    if "InvalidUserException" in kinds:
        raise CredentialsError
    if "OverLimitException" in kinds:
        raise RateLimitError(response)
    if "DbUnavailableException" in kinds:
        raise ServiceError(_("The database is not available. If this lasts, check its name."))
    raise ServiceError(_("Geotab refused the request. Check that the user may see drivers and their logs."))


def _between(window: Span) -> dict[str, str]:
    return {"fromDate": format_time(window.start), "toDate": format_time(window.end)}


def _id(reference: Any) -> str:
    return reference if isinstance(reference, str) else str(reference["id"])
