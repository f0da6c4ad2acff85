"""The admin's switch."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from fitcheck.server.apps.drives import switch
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Role


@require_http_methods(["GET", "POST"])
def switch_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request, Role.ADMIN)
    wanted = request.POST.get("turn")
    if wanted == "off" or (wanted == "on" and "understood" in request.POST):
        switch.turn(user.fleet, wanted == "on", user)
        messages.success(request, _("Turned on.") if wanted == "on" else _("Turned off."))
        return redirect("monitoring")
    return render(request, "drives/switch.html", {"on": switch.is_on(user.fleet), "unticked": wanted == "on"})
