"""What every route is built on."""

from functools import cache
from typing import Any

from django_filters.rest_framework import DjangoFilterBackend
from rest_framework.generics import GenericAPIView
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from fitcheck.server.api.auth import key_of
from fitcheck.server.api.pagination import Cursor
from fitcheck.server.apps.fleets.models import Fleet


class ApiView(GenericAPIView[Any]):
    extra_scopes: tuple[str, ...] = ()

    @property
    def fleet(self) -> Fleet:
        return key_of(self.request).fleet

    def validated_body(self, serializer: type[Serializer[Any]], *, partial: bool = False) -> dict[str, Any]:
        return _valid(serializer(data=self.request.data, partial=partial))

    def validated_query(self, serializer: type[Serializer[Any]]) -> dict[str, Any]:
        return _valid(serializer(data=self.request.query_params))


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
