"""What a page answers when it has failed: 503 in an outage, otherwise 500."""

import sys
from http import HTTPStatus

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views.defaults import server_error

from fitcheck.server.jobs.outages import RETRY_AFTER_S, Outage, outage_behind


def failed_page(request: HttpRequest) -> HttpResponse:
    outage = outage_behind(sys.exception())
    if outage is None:
        return server_error(request)
    # Rendered without the request, since loading its user needs the database.
    page = render_to_string("503.html", {"full": outage is Outage.FULL})
    return HttpResponse(page, status=HTTPStatus.SERVICE_UNAVAILABLE, headers={"Retry-After": RETRY_AFTER_S})
