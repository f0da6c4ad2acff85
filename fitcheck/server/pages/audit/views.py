"""The admin's page of the audit log, and its CSV."""

from collections.abc import Iterable, Iterator
from datetime import UTC

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.audit.reading import Line, lines
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Role
from fitcheck.server.jobs.pooling import streamed
from fitcheck.server.pages.audit.filters import FilterForm
from fitcheck.server.pages.spreadsheets import csv_response

PAGE_ROWS = 50
COLUMNS = {
    "entry": lambda line: line.entry.pk,
    "at_utc": lambda line: line.entry.at.astimezone(UTC),
    "act": lambda line: line.entry.act,
    "actor_kind": lambda line: line.entry.actor_kind,
    "actor_id": lambda line: line.entry.actor_id,
    "actor": lambda line: line.actor,
    "actor_role": lambda line: line.entry.actor_role,
    "driver_id": lambda line: line.entry.driver_id,
    "staff_number": lambda line: line.staff_number,
    "driver": lambda line: line.driver,
    "subject_kind": lambda line: line.entry.subject_kind,
    "subject_id": lambda line: line.entry.subject_id,
    "subject": lambda line: line.subject,
    "details": lambda line: "; ".join(line.details),
}


@require_safe
def audit_page(request: HttpRequest) -> HttpResponseBase:
    admin = signed_in(request, Role.ADMIN)
    form = FilterForm(admin.fleet, request.GET)
    if not form.is_valid():
        return render(request, "audit/log.html", {"form": form}, status=400)
    if request.GET.get("format") == "csv":
        record(admin, Act.EXPORTED, what="audit_log")
        return csv_response("audit-log.csv", _rows(lines(admin.fleet, streamed(form.entries()))))
    page = Paginator(form.entries(), PAGE_ROWS).get_page(request.GET.get("page"))
    context = {"form": form, "page": page, "lines": list(lines(admin.fleet, page))}
    return render(request, "audit/log.html", context)


def _rows(found: Iterable[Line]) -> Iterator[list[object]]:
    yield list(COLUMNS)
    for line in found:
        yield [cell(line) for cell in COLUMNS.values()]
