"""What every route is built on."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, cast

from django_filters.rest_framework import DjangoFilterBackend
from rest_framework.generics import GenericAPIView
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from fitcheck.server.api.auth import key_of
from fitcheck.server.api.pagination import Cursor
from fitcheck.server.api.typed_input import tidied
from fitcheck.server.apps.fleets.models import Fleet


class ApiView(GenericAPIView[Any]):
    extra_scopes: tuple[str, ...] = ()
    ignored_keys: Sequence[str] = ()  # of the body

    @property
    def fleet(self) -> Fleet:
        return key_of(self.request).fleet

    def validated_body(self, serializer: type[Serializer[Any]], *, partial: bool = False) -> dict[str, Any]:
        return _valid(serializer(data=self.tidied_body(serializer), partial=partial))

    def tidied_body(self, serializer: type[Serializer[Any]]) -> Mapping[str, Any]:
        body = cast(Mapping[str, Any], self.request.data)  # the parsers refuse anything else
        data, self.ignored_keys = tidied(body, cached_serializer(serializer).fields)
        return data

    def validated_query(self, serializer: type[Serializer[Any]]) -> dict[str, Any]:
        return _valid(
            serializer(data=tidied(self.request.query_params, cached_serializer(serializer).fields)[0])
        )

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Response:
        if self.ignored_keys and isinstance(getattr(response, "data", None), dict):
            response.data = {**response.data, "ignored_keys": self.ignored_keys}
        return super().finalize_response(request, response, *args, **kwargs)


class ListView(ListModelMixin, ApiView):
    ordering = "created_at"
    pagination_class = Cursor
    filter_backends = [DjangoFilterBackend]

    def get(self, request: Request, **ids: Any) -> Response:
        return self.list(request)


@cache
def cached_serializer(serializer: type[Serializer[Any]]) -> Serializer[Any]:
    """One instance for every request of a busy route, since building its fields costs more than using them.

    Use only `run_validation` and `to_representation`, which keep nothing on it.
    """
    instance = serializer()
    _ = instance.fields
    return instance


def _valid(serializer: Serializer[Any]) -> dict[str, Any]:
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
