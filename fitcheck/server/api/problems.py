"""Every API error as an RFC 9457 problem document with a stable `code`."""

import logging
from http import HTTPStatus
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import BadRequest, RequestDataTooBig, SuspiciousOperation
from django.core.signals import got_request_exception
from django.http import Http404, HttpRequest, JsonResponse
from django.urls import resolve
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from fitcheck.server.api.codes import CODES
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.jobs.outages import RETRY_AFTER_S, outage_behind
from fitcheck.server.pages.truncated_requests import TruncatedRequestError

CONTENT_TYPE = "application/problem+json"

logger = logging.getLogger(__name__)


class ProblemSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    code = serializers.ChoiceField(list(CODES), help_text="Stable. Branch on this.")
    detail = serializers.CharField(help_text="For a person. The wording may change.")

    def get_fields(self) -> dict[str, Any]:
        # A serializer has an `errors` of its own, so this field cannot be declared above.
        sentences = serializers.ListField(child=serializers.CharField())
        return {**super().get_fields(), "errors": serializers.DictField(child=sentences, required=False)}


def problem(code: str, detail: str, errors: dict[str, list[str]] | None = None) -> Response:
    code = code if code in CODES else "invalid"
    return Response(_document(code, detail, errors), CODES[code], content_type=CONTENT_TYPE)


def handle(error: Exception, context: dict[str, Any]) -> Response:
    if isinstance(error, RefusedError):
        return problem(error.code, str(error.message), {error.field: _sentences(error.message)})
    if isinstance(error, exceptions.ValidationError):
        fields = error.detail if isinstance(error.detail, dict) else {"non_field_errors": error.detail}
        errors = {str(name): _sentences(found) for name, found in fields.items()}
        return problem("invalid", " ".join(f"{name}: {found[0]}" for name, found in errors.items()), errors)
    if isinstance(error, Http404):
        return problem("not_found", "There is nothing with that id in this fleet.")
    if isinstance(error, RequestDataTooBig):
        return problem("too_large", "The request is too large. Send a recording as a multipart file.")
    if isinstance(error, TruncatedRequestError):
        return problem("parse_error", str(error))
    if isinstance(error, SuspiciousOperation | BadRequest):
        return problem("parse_error", "The request has too many fields or files, or is not UTF-8.")
    if isinstance(error, exceptions.APIException) and (usual := exception_handler(error, context)):
        answer = problem(str(error.get_codes()), str(error.detail))
        for header in ("WWW-Authenticate", "Retry-After"):
            if header in usual:
                answer[header] = usual[header]
        return answer
    if outage := outage_behind(error):
        logger.error("%s %s answered 503.", outage.value, type(context["view"]).__name__)
        answer = problem("unavailable", f"{outage.value} Try again later, with the same Idempotency-Key.")
        answer["Retry-After"] = RETRY_AFTER_S
        return answer
    got_request_exception.send(sender=None, request=context["request"]._request)
    logger.error("%s failed", type(context["view"]).__name__, exc_info=error)
    return problem(
        "server_error", "The server failed. Send the request again, with the same Idempotency-Key."
    )


@csrf_exempt
@login_not_required
def unknown_route(request: HttpRequest) -> JsonResponse:
    """The API's 404. It also replaces Django's add-a-slash redirect, which would turn a POST into a GET."""
    if resolve(f"{request.path_info}/").func is unknown_route:
        detail = "There is no such route. They are listed at /api/v1/docs/."
    else:
        detail = "The address lacks its closing slash."
    return JsonResponse(_document("unknown_route", detail), status=404, content_type=CONTENT_TYPE)


def _document(code: str, detail: str, errors: dict[str, list[str]] | None = None) -> dict[str, Any]:
    status = CODES[code]
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "code": code}
    return {**body, "detail": _encodable(detail), **({"errors": errors} if errors else {})}


def _sentences(detail: Any) -> list[str]:
    if isinstance(detail, dict):
        detail = list(detail.values())
    if isinstance(detail, list):
        return [sentence for item in detail for sentence in _sentences(item)]
    return [_encodable(str(detail))]


def _encodable(message: str) -> str:
    """Replaces lone surrogates, which a message may quote from the request and UTF-8 cannot encode."""
    return message.encode(errors="replace").decode()
