"""The pages that lead to a fleet's provider and back."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_GET, require_http_methods

from fitcheck.server.apps.accounts.models import Provider
from fitcheck.server.apps.accounts.sso import attempts, identities
from fitcheck.server.apps.accounts.sso.attempts import Purpose
from fitcheck.server.apps.accounts.sso.calls import SignOnError
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Fleet, Role
from fitcheck.server.pages.accounts.forms import OwnPasswordForm
from fitcheck.server.pages.accounts.signing_in import pass_first_step
from fitcheck.server.pages.office.editing import link_to_show, posted


class FleetForm(forms.Form):
    fleet = forms.CharField(
        label=_("Your fleet's short name"),
        help_text=_("Your admin has it, under Staff."),
        max_length=50,
        widget=forms.TextInput(attrs={"autocapitalize": "none"}),
    )

    def clean_fleet(self) -> Provider:
        provider = Provider.objects.filter(fleet__slug__iexact=self.cleaned_data["fleet"]).first()
        if provider is None:
            raise ValidationError(_("No fleet of this name has single sign-on."))
        return provider


def redirect_uri(request: HttpRequest, fleet: Fleet) -> str:
    """One for each fleet, so that one fleet's provider cannot pass off another's answer as its own."""
    return link_to_show(request, reverse("sso-return", args=[fleet.slug]))


@login_not_required
@require_http_methods(["GET", "POST"])
def start(request: HttpRequest) -> HttpResponse:
    slugs = list(Provider.objects.values_list("fleet__slug", flat=True)[:2])
    suggested = request.GET.get("fleet") or (slugs[0] if len(slugs) == 1 else "")
    form = FleetForm(posted(request), initial={"fleet": suggested})
    if not form.is_valid():
        return render(request, "registration/sso_start.html", {"form": form})
    next_url = request.GET.get("next", "")
    safe = url_has_allowed_host_and_scheme(next_url, request.get_host(), request.is_secure())
    return _leave(request, form.cleaned_data["fleet"], Purpose(next_url=next_url if safe else ""))


@login_not_required
@require_http_methods(["GET", "POST"])
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    found = identities.open_invitation(token)
    if found and request.method == "POST":
        return _leave(request, found.provider, Purpose(invitation=found.digest))
    return render(request, "registration/sso_invitation.html", {"invitation": found})


@require_http_methods(["GET", "POST"])
def own_link(request: HttpRequest) -> HttpResponse:
    """Link or unlink. It takes the password, or an unattended screen would give a lasting way in."""
    user = signed_in(request, Role.ADMIN, Role.MANAGER, Role.REVIEWER)
    provider = get_object_or_404(Provider, fleet=user.fleet)
    if not user.has_usable_password():
        raise Http404
    form = OwnPasswordForm(request)
    if not form.is_valid():
        context = {"form": form, "provider": provider, "linked": identities.is_linked(user)}
        return render(request, "registration/sso_link.html", context)
    if "unlink" not in request.POST:
        return _leave(request, provider, Purpose(link_user=str(user.pk)))
    identities.unlink(user, user)
    messages.success(request, _("Your work account is unlinked."))
    return redirect("account")


@login_not_required
@require_GET
def come_back(request: HttpRequest, slug: str) -> HttpResponse:
    provider = get_object_or_404(Provider, fleet__slug=slug)
    try:
        return _act_on_answer(request, provider)
    except SignOnError as error:
        return render(request, "registration/sso_failed.html", {"why": error}, status=400)


def _act_on_answer(request: HttpRequest, provider: Provider) -> HttpResponse:
    subject, purpose = attempts.finish(request, provider)
    if purpose.link_user:
        if purpose.link_user != str(request.user.pk):
            raise SignOnError(_("Your session has ended. Sign in, then link your account again."))
        identities.link(provider, subject, signed_in(request))
        messages.success(request, _("Your work account is linked."))
        return redirect("account")
    if purpose.invitation:
        user = identities.accept(provider, subject, purpose.invitation)
    else:
        user = identities.owner(provider, subject)
    return pass_first_step(request, user, purpose.next_url or reverse("home"))


def _leave(request: HttpRequest, provider: Provider, purpose: Purpose) -> HttpResponse:
    """A page that moves on by itself. The policy `form-action 'self'` would stop an HTTP redirect, and
    naming the provider there would not do, as a provider may redirect again to hosts that we cannot know.
    """
    url = attempts.begin(request, provider, redirect_uri(request, provider.fleet), purpose)
    return render(request, "registration/sso_leaving.html", {"url": url})
