"""JSON calls to a service through the webhooks' address guard, paced, and within a deadline.

The vendors' SDKs are not used. They open their own connections, and the guard must connect to the very
address that it checked. Geotab's also skips TLS verification for any address that contains `localhost`.
"""

import json
import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.events import targets, transport

MOST_BYTES = 32 * 2**20  # 5,000 of Geotab's records are some megabytes
TRIES = 3  # of one call that meets a rate limit
LONGEST_WAIT_S = 10.0  # for a longer one, the job goes back to the queue
DEFAULT_WAIT_S = 60.0  # rate limits are counted by the minute
LONGEST_RETRY_AFTER_S = 86_400.0


class ServiceError(Exception):
    """The message is for people, and holds nothing that the service said."""

    retry_after_s = 0.0


class UnreachableError(ServiceError):
    """There was no answer at all."""


class NotFoundError(ServiceError):
    """The service answered 404."""


class CredentialsError(ServiceError):
    retry_after_s = 3600.0  # quick repeats could lock the account

    def __init__(self) -> None:
        super().__init__(_("The credentials were refused, or lack a permission. Enter new ones."))


class RateLimitError(ServiceError):
    def __init__(self, response: transport.Response) -> None:
        super().__init__(_("The service is busy, and asked FitCheck to wait."))
        self.retry_after_s = _retry_after_s(response.headers.get("Retry-After", ""))


class Http:
    def __init__(self, deadline_s: float, heartbeat: Callable[[], object] = lambda: None) -> None:
        self.gap_s = 0.0  # between the starts of two calls
        self._deadline, self._heartbeat = time.monotonic() + deadline_s, heartbeat
        self._next_call = 0.0

    def call(
        self,
        method: str,
        url: str,
        *,
        headers: Mapping[str, str] | None = None,
        query: Mapping[str, object] | None = None,
        body: object = None,
        inspect: Callable[[Any, transport.Response], None] = lambda _reply, _response: None,
    ) -> Any:
        """`inspect` raises the errors that a service hides in a reply with status 200."""
        try:
            target = targets.parse(f"{url}?{urlencode(query)}" if query else url)
        except ValidationError:
            raise ServiceError(_("The service named an address that is not valid.")) from None
        sent = {"Accept": "application/json", "Content-Type": "application/json", **(headers or {})}
        content = None if body is None else json.dumps(body).encode()
        tries = 0
        while True:
            tries += 1
            self._wait_for_turn()
            try:
                response = transport.fetch(target, method, sent, content, MOST_BYTES)
                reply = _read(response)
                inspect(reply, response)
                return reply
            except transport.TransportError as error:
                raise UnreachableError(str(error)) from None
            except RateLimitError as limit:
                self._next_call = max(self._next_call, time.monotonic() + limit.retry_after_s)
                if tries == TRIES or limit.retry_after_s > LONGEST_WAIT_S or self._next_call > self._deadline:
                    raise

    def _wait_for_turn(self) -> None:
        if time.monotonic() > self._deadline:
            raise ServiceError(_("The service took too long to send everything."))
        self._heartbeat()
        time.sleep(max(0.0, self._next_call - time.monotonic()))
        self._next_call = time.monotonic() + self.gap_s


@contextmanager
def reading_replies() -> Iterator[None]:
    """Turns a reply of the wrong shape into a `ServiceError`. Also a decorator."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise ServiceError(_("The answer was not what this service sends. Check the address.")) from None


def pages(get: Callable[[str], Any], next_cursor: Callable[[Any], str | None]) -> Iterator[list[Any]]:
    """The `data` of each page. `get` takes a cursor, which is empty at first; None is the end."""
    cursor: str | None = ""
    seen = set()
    while cursor is not None:
        if cursor in seen:
            raise ServiceError(_("The service sent the same page twice."))
        seen.add(cursor)
        page = get(cursor)
        yield page["data"] or []
        cursor = next_cursor(page["pagination"])


def parse_time(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def format_time(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _read(response: transport.Response) -> Any:
    status = response.status
    if status in (401, 403):
        raise CredentialsError
    if status == 429 or (status == 503 and "Retry-After" in response.headers):
        raise RateLimitError(response)
    if status == 404:
        raise NotFoundError(_("The service answered 404, not found. Check the address."))
    if 300 <= status < 400:
        raise ServiceError(_("Redirects are not followed. Enter the final address."))
    if not 200 <= status < 300:
        raise ServiceError(_("The service answered with error %(status)d.") % {"status": status})
    with reading_replies():
        return None if status == 204 else json.loads(response.body)


def _retry_after_s(header: str) -> float:
    """Seconds, which Samsara sends with a fraction, or a date."""
    seconds = math.nan
    try:
        seconds = float(header)
    except ValueError:
        with suppress(ValueError, TypeError):
            seconds = (parsedate_to_datetime(header) - timezone.now()).total_seconds()
    return DEFAULT_WAIT_S if math.isnan(seconds) else min(max(seconds, 0.0), LONGEST_RETRY_AFTER_S)
