"""The admin's pages for connections."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from fitcheck.server.apps.connections import managing
from fitcheck.server.apps.connections.clients import TELEMATICS, opened_for_page
from fitcheck.server.apps.connections.models import Connection, Service
from fitcheck.server.apps.connections.services.http import ServiceError
from fitcheck.server.apps.fleets.access import depots_for, signed_in
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.pages.connections.forms import FORMS
from fitcheck.server.pages.connections.roster import import_roster, read_roster
from fitcheck.server.pages.office.editing import posted
from fitcheck.server.pages.office.roster.saving import StaleError
from fitcheck.server.pages.office.roster.views import outcome_counts, preview_rows


@require_safe
def connection_list(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    made = {connection.service: connection for connection in admin.fleet.connections.all()}
    rows = [(service, service in TELEMATICS, made.get(service)) for service in Service]
    return render(request, "connections/list.html", {"rows": rows, "depot": depots_for(admin).first()})


@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
def connection_page(request: HttpRequest, service: str) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    if service not in FORMS:
        raise Http404
    connection = admin.fleet.connections.filter(service=service).first()
    form = FORMS[service](admin.fleet, connection, posted(request))
    if form.is_valid():
        managing.save(admin, service, form.credentials, **form.settings)
        messages.success(request, _("The connection is saved."))
        return redirect("connection", service)
    context: dict[str, Any] = {"service": Service(service), "connection": connection, "form": form}
    if connection:
        context["linked"] = connection.driver_links.count() + connection.tracker_links.count()
    return render(request, "connections/connection.html", context | {"depot": depots_for(admin).first()})


@require_POST
def test(request: HttpRequest, service: str) -> HttpResponse:
    try:
        managing.test(_find(request, service)[1])
    except ServiceError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("The connection works."))
    return redirect("connection", service)


@require_POST
def preview(request: HttpRequest, service: str) -> HttpResponse:
    """The roster is read anew for the confirmation, so that no list of people is stored before it."""
    admin, connection = _find(request, service)
    if not connection.is_telematics:
        raise Http404
    try:
        with opened_for_page(connection, TELEMATICS[service]) as client:
            roster = read_roster(connection, client.people())
    except ServiceError as error:
        messages.error(request, str(error))
        return redirect("connection", service)
    if previewed := request.POST.get("confirm"):
        try:
            with transaction.atomic():
                import_roster(admin, roster, previewed)
                managing.approve(admin, connection)
        except StaleError:
            messages.error(request, _("Nothing was saved: the drivers have changed since the preview."))
        else:
            messages.success(request, _("The roster is saved. Duty logs are on their way."))
            return redirect("connection", service)
    plan = roster.plan()
    context = {"connection": connection, "plan": plan, "counts": outcome_counts(plan), **preview_rows(plan)}
    return render(request, "connections/preview.html", context)


@require_POST
def sync(request: HttpRequest, service: str) -> HttpResponse:
    _admin, connection = _find(request, service)
    if connection.awaits_approval:
        messages.error(request, _("Preview the roster first."))
    else:
        managing.sync_soon(connection)
        messages.success(request, _("A sync is on its way. Reload this page to see how it went."))
    return redirect("connection", service)


@require_POST
def remove(request: HttpRequest, service: str) -> HttpResponse:
    managing.remove(*_find(request, service))
    messages.success(request, _("The connection and its credentials are removed."))
    return redirect("connections")


def _find(request: HttpRequest, service: str) -> tuple[User, Connection]:
    admin = signed_in(request, Role.ADMIN)
    return admin, get_object_or_404(admin.fleet.connections, service=service)
