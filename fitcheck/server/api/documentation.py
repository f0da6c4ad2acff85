"""The schema and its browsable page. Neither holds a fleet's data, so neither needs a key."""

from functools import cache
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer
from rest_framework.request import Request
from rest_framework.views import APIView

from fitcheck.server.pages.middleware import CONTENT_SECURITY_POLICY


class PublicView(APIView):
    authentication_classes = permission_classes = throttle_classes = ()
    schema = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """Skips DRF's negotiation and authentication, so a user signed in to the pages stays signed in."""
        self.format_kwarg = None


class OpenApi(PublicView):
    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(_schema(), content_type="application/json")


class Docs(PublicView):
    def get(self, request: Request) -> HttpResponse:
        response = render(request._request, "api/docs.html")
        # Swagger UI's style sheet carries its icons as data.
        response["Content-Security-Policy"] = CONTENT_SECURITY_POLICY.replace("img-src", "img-src data:")
        return response


@cache
def _schema() -> bytes:
    return OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True), renderer_context={})
