"""What the OpenAPI schema says of every operation: its scopes, its problems and `Idempotency-Key`."""

from http import HTTPStatus
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from fitcheck.server.api import idempotency
from fitcheck.server.api.auth import KeyAuthentication, scopes_needed
from fitcheck.server.api.codes import CODES
from fitcheck.server.api.problems import CONTENT_TYPE, ProblemSerializer

ANY_REQUEST = (400, 401, 403, 404, 406, 429, 500, 503)
BY_METHOD = {"POST": (409, 413, 415, 422), "PUT": (409, 413, 415), "PATCH": (409, 413, 415), "DELETE": (409,)}


class KeyScheme(OpenApiAuthenticationExtension):
    target_class = KeyAuthentication
    name = "key"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "A key from `fitcheck create-key`."}


class Schema(AutoSchema):
    def get_description(self) -> str:  # type: ignore[override]
        scopes = " and ".join(f"`{scope}`" for scope in scopes_needed(self.method, self.view))
        return f"{super().get_description()}\n\nScope: {scopes}.".strip()

    def get_override_parameters(self) -> list[Any]:
        if self.method != "POST":
            return super().get_override_parameters()
        header = OpenApiParameter(
            idempotency.HEADER,
            {"type": "string", "maxLength": idempotency.MAX_KEY_LENGTH},
            OpenApiParameter.HEADER,
            description="Sent again with the same value within a day, the request happens once.",
        )
        return [*super().get_override_parameters(), header]

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            for status in sorted((*ANY_REQUEST, *BY_METHOD.get(self.method, ()))):
                operation["responses"].setdefault(str(status), self._problem(status))
        return operation

    def _problem(self, status: int) -> dict[str, Any]:
        codes = ", ".join(f"`{code}`" for code, its_status in CODES.items() if its_status == status)
        schema = self.resolve_serializer(ProblemSerializer(), "response").ref
        response: dict[str, Any] = {
            "description": f"{HTTPStatus(status).phrase}: {codes}",
            "content": {CONTENT_TYPE: {"schema": schema}},
        }
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            wait = {"description": "Seconds to wait.", "required": True, "schema": {"type": "integer"}}
            response["headers"] = {"Retry-After": wait}
        return response
