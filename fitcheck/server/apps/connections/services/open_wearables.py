"""Open Wearables, which holds the tracker makers' credentials and gives one API for them all."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import islice
from typing import Any
from urllib.parse import quote, urlsplit
from uuid import UUID

from fitcheck.server.apps.connections.services.http import (
    NotFoundError,
    format_time,
    pages,
    parse_time,
    reading_replies,
)
from fitcheck.server.apps.connections.services.interface import Client
from fitcheck.sleepiness.sleeps import Span, merged

PAGE_ITEMS = 100  # the most that it allows
MOST_PULSE_PAGES = 300  # three days at a sample every ten seconds


class OpenWearables(Client):
    @reading_replies()
    def test(self) -> None:
        iter(self._call("GET", "/users", limit=1))  # the list of providers needs no key

    @reading_replies()
    def providers(self) -> dict[str, str]:
        """The names, by code, of the makes to which a person can consent in a browser."""
        found = self._call("GET", "/oauth/providers", enabled_only="true", cloud_only="true")
        return {str(each["provider"]): str(each.get("name") or each["provider"]) for each in found}

    @reading_replies()
    def create_user(self) -> UUID:
        return UUID(self._call("POST", "/users", body={})["id"])

    @reading_replies()
    def consent_url(self, user: UUID, provider: str, back_to: str) -> str:
        route = f"/oauth/{quote(provider, safe='')}/authorize"
        url = str(self._call("GET", route, user_id=user, redirect_uri=back_to)["authorization_url"])
        if urlsplit(url).scheme not in ("https", urlsplit(self.account.url).scheme):  # it becomes a link
            raise ValueError
        return url

    @reading_replies()
    def consents(self, user: UUID) -> list[str]:
        found = self._call("GET", f"/users/{user}/connections")
        return [str(each["provider"]) for each in found if each.get("status", "active") == "active"]

    def revoke(self, user: UUID) -> None:
        with suppress(NotFoundError):  # the user is gone already
            for provider in self.consents(user):
                with suppress(NotFoundError):
                    self._call("DELETE", f"/users/{user}/connections/{quote(provider, safe='')}")

    @reading_replies()
    def sleeps(self, user: UUID, window: Span) -> tuple[Span, ...]:
        times = {"start_date": format_time(window.start), "end_date": format_time(window.end)}
        found = self._pages(f"/users/{user}/events/sleep", filter_by_priority="true", **times)
        spans = (
            Span(parse_time(each["start_time"]), parse_time(each["end_time"]))
            for page in found
            for each in page
        )
        return merged(span for span in spans if span.end > span.start)

    @reading_replies()
    def pulse_times(self, user: UUID, window: Span) -> list[datetime]:
        """When a heart rate was measured. A very long list is cut short, and the rest counts as not worn."""
        times = {"start_time": format_time(window.start), "end_time": format_time(window.end)}
        found = islice(
            self._pages(f"/users/{user}/timeseries", types="heart_rate", **times), MOST_PULSE_PAGES
        )
        return sorted(parse_time(each["timestamp"]) for page in found for each in page)

    def _pages(self, route: str, **query: Any) -> Iterator[list[Any]]:
        return pages(
            lambda cursor: self._call(
                "GET", route, limit=PAGE_ITEMS, **query, **({"cursor": cursor} if cursor else {})
            ),
            lambda paging: paging["next_cursor"] if paging["has_more"] else None,
        )

    def _call(self, method: str, route: str, body: object = None, **query: object) -> Any:
        headers = {"X-Open-Wearables-API-Key": self.account.credentials["key"]}
        return self.http.call(
            method, f"{self.account.url}/api/v1{route}", headers=headers, query=query, body=body
        )
