"""How a fleet's staff sign in: its provider, who is linked to it, and whether the second step is required."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST

from fitcheck.server.apps.accounts import second_step_rule, totp
from fitcheck.server.apps.accounts.links import link_days
from fitcheck.server.apps.accounts.models import Provider
from fitcheck.server.apps.accounts.sessions import end_sessions
from fitcheck.server.apps.accounts.sso import identities, providers
from fitcheck.server.apps.accounts.sso.calls import SignOnError
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Role
from fitcheck.server.pages.accounts.single_sign_on import redirect_uri
from fitcheck.server.pages.office.editing import is_local, link_to_show, posted

# RFC 6749, appendix A
PLAIN = RegexValidator(r"^[ -~]*\Z", _("This has a character that does not belong. Copy it again."))


class ProviderForm(forms.Form):
    issuer = forms.CharField(
        label=_("Issuer"),
        help_text=_("Such as https://login.example.org. Changing it unlinks everyone."),
        max_length=254,
        validators=[RegexValidator(r"^https?://[^\s?#]+\Z", _("Give a whole address, starting https://."))],
    )
    client_id = forms.CharField(label=_("Client ID"), max_length=255, validators=[PLAIN])
    secret = forms.CharField(
        label=_("Client secret"),
        help_text=_("It is never shown again. Leave it empty to keep the saved one."),
        required=False,
        max_length=1000,
        validators=[PLAIN],
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )


@sensitive_post_parameters("secret")
@require_http_methods(["GET", "POST"])
def sign_in_settings(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    provider = providers.provider_of(admin.fleet)
    saved = {"issuer": provider.issuer, "client_id": provider.client_id} if provider else {}
    form = ProviderForm(posted(request), initial=saved)
    if form.is_valid():
        try:
            providers.save(admin, **form.cleaned_data)
        except SignOnError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("The provider is saved. Link your own account to try it."))
            return redirect("sign-in-settings")
    context = {
        "form": form,
        "provider": provider,
        "redirect_uri": redirect_uri(request, admin.fleet),
        "required": second_step_rule.applies_to(admin),
        "own_second_step": totp.is_on(admin),
    }
    return render(request, "office/sign_in_settings.html", context)


@require_POST
def remove_provider(request: HttpRequest) -> HttpResponse:
    try:
        providers.remove(signed_in(request, Role.ADMIN))
    except SignOnError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("Single sign-on is off."))
    return redirect("sign-in-settings")


@require_POST
def require_second_step(request: HttpRequest) -> HttpResponse:
    try:
        second_step_rule.set_required(signed_in(request, Role.ADMIN), request.POST.get("required") == "yes")
    except ValidationError as error:
        messages.error(request, error.message)
    return redirect("sign-in-settings")


@require_POST
def invite(request: HttpRequest, user_id: UUID) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    person = get_object_or_404(admin.fleet.users.exclude(role=Role.DRIVER), pk=user_id, is_active=True)
    token = identities.invite(admin, get_object_or_404(Provider, fleet=admin.fleet), person)
    link = link_to_show(request, reverse("sso-invitation", args=[token]))
    context = {"person": person, "link": link, "local": is_local(link), "days": link_days()}
    return render(request, "office/sso_invitation.html", context)


@require_POST
def unlink(request: HttpRequest, user_id: UUID) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    person = get_object_or_404(admin.fleet.users.exclude(role=Role.DRIVER), pk=user_id)
    try:
        identities.unlink(admin, person)
    except SignOnError as error:
        messages.error(request, str(error))
    else:
        end_sessions(person, but=request.session.session_key)
        messages.success(request, _("%(name)s is unlinked.") % {"name": person.name})
    return redirect("staff-edit", person.pk)
