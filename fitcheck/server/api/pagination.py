"""Lists, a page at a time."""

from typing import Any

from django.core import signing
from django.db.models import Q
from rest_framework import serializers
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from fitcheck.server.apps.errors import RefusedError

DEFAULT_LIMIT = 100
MAX_LIMIT = 1000


class PageQuery(serializers.Serializer[Any]):
    cursor = serializers.CharField(required=False)
    limit = serializers.IntegerField(min_value=1, max_value=MAX_LIMIT, default=DEFAULT_LIMIT)


class Cursor(BasePagination):
    """A cursor is the last row's place in the view's `ordering`, with its id to break ties.

    The framework's own cursor breaks ties by an offset, which repeats rows when one is added, and a depot's
    shifts tie by the hundred.
    """

    next: str | None = None

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        asked = view.validated_query(PageQuery)
        field = view.ordering.removeprefix("-")
        sign, beyond = ("", "gt") if field == view.ordering else ("-", "lt")
        signer = signing.Signer(salt=f"cursor:{request.path}")
        if "cursor" in asked:
            try:
                value, pk = signer.unsign_object(asked["cursor"])
            except signing.BadSignature as error:
                raise RefusedError("cursor", "This list gave no such cursor. Start without one.") from error
            queryset = queryset.filter(
                Q(**{f"{field}__{beyond}e": value}),  # redundant, but lets an index seek to the cursor
                Q(**{f"{field}__{beyond}": value}) | Q(**{f"pk__{beyond}": pk}),
            )
        rows = list(queryset.order_by(view.ordering, f"{sign}pk")[: asked["limit"] + 1])
        page = rows[: asked["limit"]]
        if len(rows) > len(page):
            cursor = signer.sign_object([str(getattr(page[-1], field)), str(page[-1].pk)])
            self.next = replace_query_param(request.build_absolute_uri(), "cursor", cursor)
        return page

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.next})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": "string", "nullable": True, "description": "The next page's address, if any."}
        properties = {"results": schema, "next": link}
        return {"type": "object", "required": list(properties), "properties": properties}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        limit = {"type": "integer", "minimum": 1, "maximum": MAX_LIMIT, "default": DEFAULT_LIMIT}
        return [
            {"name": "cursor", "in": "query", "description": "From `next`.", "schema": {"type": "string"}},
            {"name": "limit", "in": "query", "description": "Rows on a page.", "schema": limit},
        ]
