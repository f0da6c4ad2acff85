"""The admin's pages for webhooks."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_POST

from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.events import endpoints
from fitcheck.server.apps.events.models import Endpoint, EventType
from fitcheck.server.apps.events.targets import MAX_URL_LENGTH, validate_url
from fitcheck.server.apps.fleets.access import depots_for, signed_in
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.pages.office.editing import posted

PAGE_DELIVERIES = 20


class NewEndpointForm(forms.Form):
    url = forms.CharField(
        label=_("Address"),
        max_length=MAX_URL_LENGTH,
        validators=[validate_url],
        widget=forms.URLInput,
        help_text=_("Whoever runs it will see every verdict in the fleet, but no physiology."),
    )
    types = forms.MultipleChoiceField(
        label=_("Events"),
        choices=EventType.choices,
        initial=EventType.values,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Choose at least one event.")},
    )


class EndpointForm(NewEndpointForm):
    active = forms.BooleanField(
        label=_("Active"),
        required=False,
        help_text=_("While it is paused, new events go to the change feed only."),
    )


@require_http_methods(["GET", "POST"])
def webhook_list(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    form = NewEndpointForm(posted(request))
    if form.is_valid():
        try:
            return _show_secret(request, *endpoints.register(admin, admin.fleet, **form.cleaned_data))
        except RefusedError as refusal:
            form.add_error(refusal.field, refusal.message)
    rows = [
        (endpoint, endpoint.deliveries.filter(attempts__isnull=False).first())
        for endpoint in admin.fleet.webhooks.all()
    ]
    return render(request, "events/webhooks.html", {"form": form, "rows": rows})


@require_http_methods(["GET", "POST"])
def webhook(request: HttpRequest, webhook_id: UUID) -> HttpResponse:
    admin, endpoint = _find(request, webhook_id)
    form = EndpointForm(posted(request), initial=forms.model_to_dict(endpoint))
    if form.is_valid():
        try:
            endpoints.change(admin, endpoint, **form.cleaned_data)
        except RefusedError as refusal:
            form.add_error(refusal.field, refusal.message)
        else:
            return _back(request, endpoint, _("The webhook is saved."))
    context = {
        "endpoint": endpoint,
        "form": form,
        "page": Paginator(endpoints.delivery_log(endpoint), PAGE_DELIVERIES).get_page(
            request.GET.get("page")
        ),
        "secrets": list(endpoints.live_secrets(endpoint).values("pk", "expires_at")),
        "can_sign": bool(endpoints.signing_secrets(endpoint)),
        "depot": depots_for(admin).first(),
    }
    return render(request, "events/webhook.html", context)


@require_POST
def rotate(request: HttpRequest, webhook_id: UUID) -> HttpResponse:
    admin, endpoint = _find(request, webhook_id)
    # A reload must not retire the secret that was just copied.
    if request.POST.get("replaces") != str(endpoint.secrets.get(expires_at=None).pk):
        return _back(request, endpoint, _("The secret was already replaced. It is not shown again."))
    return _show_secret(request, endpoint, endpoints.rotate(admin, endpoint))


@require_POST
def send_test(request: HttpRequest, webhook_id: UUID) -> HttpResponse:
    _admin, endpoint = _find(request, webhook_id)
    endpoints.send(endpoint)
    return _back(request, endpoint, _("A test event is on its way."))


@require_POST
def replay(request: HttpRequest, webhook_id: UUID, event_id: UUID) -> HttpResponse:
    admin, endpoint = _find(request, webhook_id)
    endpoints.send(endpoint, get_object_or_404(admin.fleet.events, pk=event_id))
    return _back(request, endpoint, _("The event will be sent again."))


@require_POST
def delete(request: HttpRequest, webhook_id: UUID) -> HttpResponse:
    endpoints.remove(*_find(request, webhook_id))
    messages.success(request, _("The webhook is deleted."))
    return redirect("webhooks")


def _find(request: HttpRequest, webhook_id: UUID) -> tuple[User, Endpoint]:
    admin = signed_in(request, Role.ADMIN)
    return admin, get_object_or_404(admin.fleet.webhooks, pk=webhook_id)


def _show_secret(request: HttpRequest, endpoint: Endpoint, secret: str) -> HttpResponse:
    return render(request, "events/secret.html", {"endpoint": endpoint, "secret": secret})


def _back(request: HttpRequest, endpoint: Endpoint, message: Any) -> HttpResponse:
    messages.success(request, message)
    return redirect("webhook", endpoint.pk)
