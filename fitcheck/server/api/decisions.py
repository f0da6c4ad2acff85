"""What a named person did about a verdict."""

from typing import Any

import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.auth import key_of
from fitcheck.server.api.filters import DriverFilter, MomentFilter
from fitcheck.server.api.idempotency import once
from fitcheck.server.api.views import ListView
from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.models import Action, Decision
from fitcheck.server.apps.errors import RefusedError


class NewDecisionSerializer(serializers.Serializer[Any]):
    check = serializers.UUIDField(help_text="The driver's latest check, or one with an open flag.")
    action = serializers.ChoiceField(Action.choices)
    decided_by = serializers.CharField(max_length=200, help_text="The name of the person who decided.")
    reason = serializers.CharField(
        max_length=2000,
        allow_blank=True,
        default="",
        help_text="Needed to clear a flag or a stand-down. The driver can read it.",
    )


class DecisionSerializer(serializers.ModelSerializer[Decision]):
    check = serializers.UUIDField(source="duty_check_id")

    class Meta:
        model = Decision
        fields = ["id", "check", "action", "reason", "decided_by", "created_at"]
        read_only_fields = ["reason", "created_at"]


class DecisionFilters(django_filters.FilterSet):
    check = django_filters.UUIDFilter("duty_check_id")
    driver = DriverFilter("duty_check__driver")
    depot = django_filters.UUIDFilter("duty_check__depot_id")
    since = MomentFilter("created_at", "gte", help_text="Made at or after this.")
    before = MomentFilter("created_at", "lt", help_text="Made before this.")


@extend_schema_view(get=extend_schema(operation_id="list_decisions", summary="List decisions, newest first"))
class Decisions(ListView):
    queryset = Decision.objects.none()
    serializer_class = DecisionSerializer
    filterset_class = DecisionFilters
    ordering = "-created_at"

    def get_queryset(self) -> QuerySet[Decision]:
        # Not a join, which SQLite would begin by reading every check of the fleet.
        return Decision.objects.filter(Exists(self.fleet.checks.filter(pk=OuterRef("duty_check"))))

    @extend_schema(
        operation_id="create_decision",
        summary="Record a person's decision",
        request=NewDecisionSerializer,
        responses={201: DecisionSerializer},
    )
    def post(self, request: Request) -> Response:
        fields = self.validated_body(NewDecisionSerializer)

        def record() -> Response:
            check = self.fleet.checks.filter(pk=fields["check"]).first()
            if check is None:
                raise RefusedError("check", "There is no such check in this fleet.")
            if check.pending:
                raise RefusedError("check", "Decide once the check has a result.", "still_assessing")
            decision = decide(
                check, fields["action"], fields["reason"], fields["decided_by"], key=key_of(request)
            )
            return Response(DecisionSerializer(decision).data, 201)

        return once(request, record)
