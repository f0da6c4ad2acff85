"""The probes, the metrics and the authority's certificate."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import generate_latest

from fitcheck.server.apps.tls import authority
from fitcheck.server.ops import probes
from fitcheck.server.ops.metrics import Metrics
from fitcheck.server.pages.middleware import View

PLAIN_TEXT = "text/plain; charset=utf-8"
METRICS_TEXT = "text/plain; version=0.0.4; charset=utf-8"  # which every Prometheus reads


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"status": "ok"})


@login_not_required
@never_cache
@require_safe
def readyz(request: HttpRequest) -> HttpResponse:
    """Uploads are accepted without the broker, so its loss is reported and takes nothing out of service."""
    database, broker = probes.database(), probes.broker()
    status = "unavailable" if database != "ok" else "degraded" if broker == "unreachable" else "ok"
    report = {"status": status, "database": database, "broker": broker}
    return JsonResponse(report, status=200 if database == "ok" else 503)


@login_not_required
@never_cache
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return HttpResponse("Metrics are off. Set FITCHECK_METRICS_TOKEN.\n", PLAIN_TEXT, 404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token.strip(), settings.METRICS_TOKEN):
        advice = "Send FITCHECK_METRICS_TOKEN as `Authorization: Bearer TOKEN`.\n"
        return HttpResponse(advice, PLAIN_TEXT, 401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(generate_latest(Metrics()), METRICS_TEXT)


@login_not_required
@never_cache
@require_safe
def authority_certificate(request: HttpRequest) -> HttpResponse:
    if not settings.AUTHORITY_FILE:
        return HttpResponse("Only `fitcheck serve --https` has an authority of its own.\n", PLAIN_TEXT, 404)
    # An iPad offers to install a file of this type, as long as it is not sent as an attachment.
    return HttpResponse(authority.load(settings.AUTHORITY_FILE).public_pem, "application/x-x509-ca-cert")


def probes_and_metrics(get_response: View) -> View:
    """Middleware that answers before the host and https checks: probes use plain HTTP and an IP address."""
    views: dict[str, View] = {"/healthz": healthz, "/readyz": readyz, "/metrics": metrics}

    def middleware(request: HttpRequest) -> HttpResponse:
        view = views.get(request.path_info)
        return (view or get_response)(request)

    return middleware
