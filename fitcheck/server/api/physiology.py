"""The one route by which physiology leaves."""

from typing import Any
from uuid import UUID

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.auth import key_of
from fitcheck.server.api.views import ApiView
from fitcheck.server.apps.audit.log import Act, record


class MeasurementsSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField(["ok", "unusable", "unreadable"])
    reason = serializers.CharField(allow_null=True)
    message = serializers.CharField(allow_null=True)
    sensor = serializers.CharField(allow_null=True)
    window_s = serializers.ListField(child=serializers.FloatField(), allow_null=True)
    hrv = serializers.DictField(allow_null=True)
    pulse_wave = serializers.DictField(allow_null=True)
    quality = serializers.DictField(allow_null=True)


class PhysiologySerializer(serializers.Serializer[Any]):
    check = serializers.UUIDField(source="id")
    driver = serializers.UUIDField(source="driver_id")
    measurements = MeasurementsSerializer(allow_null=True)


class Physiology(ApiView):
    serializer_class = PhysiologySerializer
    extra_scopes = ("health",)

    @extend_schema(operation_id="get_physiology", summary="Read a check's heart measurements")
    def get(self, request: Request, check: UUID) -> Response:
        """Each read is written to the audit log. `measurements` is null until a recording is measured."""
        found = get_object_or_404(self.fleet.checks.select_related("driver"), pk=check)
        record(key_of(request), Act.VIEWED_PHYSIOLOGY, driver=found.driver, subject=found)
        return Response(PhysiologySerializer(found).data)
