"""What a paired tablet's browser says about Bluetooth and its camera, for the admin's page."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_POST

from fitcheck.server.apps.fleets.models import Tablet
from fitcheck.server.pages.tablet import cookies

STATES = {
    "bluetooth": ("works", "insecure", "unsupported", "no-adapter"),
    "camera": ("works", "insecure", "unsupported", "no-camera", "blocked"),
}


@login_not_required
@require_POST
def report(request: HttpRequest) -> HttpResponse:
    tablet = cookies.working_tablet(request)
    if tablet is None:
        return JsonResponse({"code": "unpaired"}, status=403)
    abilities = {name: request.POST.get(name) for name in STATES}
    if any(state not in STATES[name] for name, state in abilities.items()):
        return JsonResponse({"code": "invalid"}, status=400)
    if abilities != tablet.abilities:
        Tablet.objects.filter(pk=tablet.pk).update(abilities=abilities)
    return JsonResponse(abilities)
