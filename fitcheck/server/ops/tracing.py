"""One line for each request and one for each finished check. The check's id joins the two."""

import logging
import os
import re
from functools import partial
from http import HTTPMethod
from time import perf_counter
from typing import Any

from django.conf import settings
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.checks.signals import check_finished, check_stored
from fitcheck.server.ops.logs import log_context
from fitcheck.server.pages.middleware import View

logger = logging.getLogger("fitcheck.operations.tracing")  # operators filter their logs by this name

# Wide enough for a UUID, a W3C trace id and the ids of the usual load balancers.
SANE_ID = re.compile(r"[A-Za-z0-9._:=-]{1,100}")
METHODS = frozenset(map(str, HTTPMethod))


def request_log(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        began = perf_counter()
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        request_id = given if SANE_ID.fullmatch(given) else os.urandom(16).hex()
        token = log_context.set({"request_id": request_id})
        try:
            response = get_response(request)
            response["X-Request-ID"] = request_id
            if logger.isEnabledFor(logging.INFO):
                _log(
                    "request",
                    method=request.method if request.method in METHODS else None,
                    route=_route(request),
                    status=response.status_code,
                    duration_ms=round(1000 * (perf_counter() - began), 1),
                )
            return response
        finally:
            log_context.reset(token)

    return middleware


def _route(request: HttpRequest) -> str | None:
    """The pattern and never the path, which may hold a staff number or a password link."""
    if request.resolver_match:
        return f"/{request.resolver_match.route}"
    return settings.STATIC_URL if request.path_info.startswith(settings.STATIC_URL) else None


def _log(message: str, **fields: object) -> None:
    # Not `logger.info`, which walks the stack for a caller that no format shows.
    record = logger.makeRecord(logger.name, logging.INFO, "", 0, message, (), None, extra={"fields": fields})
    logger.handle(record)


def connect() -> None:
    check_stored.connect(_note_new_check)
    check_finished.connect(_log_finished_check)


def _note_new_check(check: Check, **_: Any) -> None:
    if (ids := log_context.get()) is not None:
        ids["check"] = str(check.pk)


def _log_finished_check(check: Check, **_: Any) -> None:
    """Log that the check has finished, but never its verdict."""
    if logger.isEnabledFor(logging.INFO):
        transaction.on_commit(partial(_log_finish, check))


def _log_finish(check: Check) -> None:
    waited_ms = round(1000 * (timezone.now() - check.received_at).total_seconds(), 1)
    _log(f"check {check.status}", check=str(check.pk), attempts=check.attempts, duration_ms=waited_ms)
