from django.http import Http404, HttpRequest, HttpResponse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.ops.demo.samples import SAMPLES


@require_safe
def sample(request: HttpRequest, name: str) -> HttpResponse:
    # A real fleet must not be handed a recording that passes.
    if not signed_in(request).fleet.is_demo or name not in SAMPLES:
        raise Http404
    headers = {"Content-Disposition": content_disposition_header(as_attachment=True, filename=name)}
    return HttpResponse(SAMPLES[name].make(), content_type="text/plain; charset=utf-8", headers=headers)
