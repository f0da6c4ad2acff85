"""Sending a check and reading its verdict."""

from typing import Any
from uuid import UUID

import django_filters
from django.db.models import Exists, OuterRef, QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.fields import (
    LOCAL_TIME,
    SPANS,
    JsonListField,
    RecordingSerializer,
    SpansField,
    hints_in,
)
from fitcheck.server.api.filters import ChoiceFilter, DriverFilter, MomentFilter
from fitcheck.server.api.idempotency import once, replay
from fitcheck.server.api.lookups import named_driver
from fitcheck.server.api.views import ApiView, ListView, cached_serializer
from fitcheck.server.apps.checks import intake, queue
from fitcheck.server.apps.checks.models import Check, Kind, Outcome, Status
from fitcheck.server.apps.checks.sent_logs import take_logs
from fitcheck.server.apps.checks.uploads import read_upload
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.jobs import sql


@extend_schema_field({"type": "array", "items": {"type": "number", "minimum": 0}})
class ReactionsField(JsonListField):
    pass


@extend_schema_field({"type": "object", "properties": {"worn": SPANS, "sleeps": SPANS}})
class TrackerField(serializers.JSONField):
    pass


class NewCheckSerializer(RecordingSerializer):
    kind = serializers.ChoiceField(Kind.choices, required=False)
    # Times stay text: one without an offset is in the depot's zone, which `Case` applies.
    at = serializers.CharField(required=False, allow_null=True, help_text=LOCAL_TIME)
    shift_end = serializers.CharField(required=False, allow_null=True, help_text=LOCAL_TIME)
    sleeps = SpansField(required=False, allow_null=True)
    duties = SpansField(required=False, allow_null=True, help_text="Stored as if sent to `duties/`.")
    tracker = TrackerField(required=False, allow_null=True, help_text="Stored as if sent to `tracker/`.")
    reaction_ms = ReactionsField(required=False, allow_null=True)
    false_starts = serializers.IntegerField(required=False, allow_null=True, min_value=0)
    device = serializers.CharField(required=False, allow_null=True, max_length=100)
    kss = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=9)


class ReasonSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    text = serializers.CharField()


class ForecastPointSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    kss = serializers.FloatField()
    p_sleepy = serializers.FloatField()


def _result(key: str) -> dict[str, Any]:
    return {"source": f"verdict.result.{key}", "allow_null": True}


class CheckSerializer(serializers.Serializer[Check]):
    """A check and its verdict, without physiology. The verdict's fields are null until `status` is `done`."""

    id = serializers.UUIDField()
    status = serializers.ChoiceField(Status.choices)
    driver = serializers.UUIDField(source="driver_id")
    external_id = serializers.CharField(source="driver.external_id", help_text="The driver's.")
    depot = serializers.UUIDField(source="depot_id")
    kind = serializers.ChoiceField(Kind.choices)
    at = serializers.DateTimeField()
    valid_until = serializers.DateTimeField(source="verdict.valid_until", allow_null=True)
    verdict = serializers.ChoiceField(Outcome.choices, source="verdict.outcome", allow_null=True)
    kss_estimate = serializers.FloatField(**_result("kss_estimate"))
    kss_low = serializers.FloatField(**_result("kss_low"))
    kss_high = serializers.FloatField(**_result("kss_high"))
    p_sleepy = serializers.FloatField(**_result("p_sleepy"))
    basis = serializers.ListField(child=serializers.CharField(), **_result("basis"))
    reasons = ReasonSerializer(many=True, **_result("reasons"))
    baseline = inline_serializer(
        "Baseline",
        {
            "state": serializers.CharField(),
            "count": serializers.IntegerField(),
            "needed": serializers.IntegerField(),
            "label": serializers.CharField(),
        },
        **_result("baseline"),
    )
    forecast = ForecastPointSerializer(many=True, **_result("forecast"))
    risk_from = serializers.DateTimeField(**_result("risk_from"))
    model_version = serializers.CharField(**_result("model_version"))
    rules_version = serializers.IntegerField(source="verdict.rules_version", allow_null=True)
    late_reasons = ReasonSerializer(
        many=True,
        source="late_conflict.reasons",
        allow_null=True,
        help_text="From a duty log that arrived after the verdict.",
    )
    failure = serializers.SerializerMethodField()

    def get_failure(self, check: Check) -> str | None:
        return check.failure or None


def check_json(check: Check) -> dict[str, Any]:
    return cached_serializer(CheckSerializer).to_representation(check)


class CheckFilters(django_filters.FilterSet):
    driver = DriverFilter()
    depot = django_filters.UUIDFilter("depot_id")
    kind = ChoiceFilter(choices=Kind.choices)
    status = ChoiceFilter(choices=Status.choices)
    verdict = ChoiceFilter("verdict__outcome", choices=Outcome.choices)
    since = MomentFilter("at", "gte", help_text="Taken at or after this.")
    before = MomentFilter("at", "lt", help_text="Taken before this.")

    def filter_queryset(self, queryset: QuerySet[Check]) -> QuerySet[Check]:
        """Adds redundant conditions that the filters imply, so that the database can use an index."""
        asked = self.form.cleaned_data
        if asked["since"] and not asked["before"]:
            queryset = queryset.filter(received_at__gte=asked["since"] - intake.CLOCK_SKEW)
        if asked["status"] in (Status.QUEUED, Status.RUNNING):
            queryset = queryset.filter(pk__in=queue.pending().values("pk"))
        return super().filter_queryset(queryset)


@extend_schema_view(get=extend_schema(operation_id="list_checks", summary="List checks, last received first"))
class Checks(ListView):
    queryset = Check.objects.none()
    serializer_class = CheckSerializer
    filterset_class = CheckFilters
    ordering = "-received_at"

    def get_queryset(self) -> QuerySet[Check]:
        asked = self.request.query_params
        few = asked.get("driver") or asked.get("status") in (Status.QUEUED, Status.RUNNING)
        return _checks(self.fleet, by_index=not few)

    @extend_schema(
        operation_id="create_check",
        summary="Send a check",
        request=NewCheckSerializer,
        responses={202: CheckSerializer},
    )
    def post(self, request: Request) -> Response:
        """Any of a recording, sleep times, a reaction test and the driver's own rating."""
        fields = cached_serializer(NewCheckSerializer).run_validation(self.tidied_body(NewCheckSerializer))
        # Replay before validating the driver, who may have been deactivated since the first try.
        if earlier := replay(request):
            return earlier
        submission = intake.Submission(fields, read_upload(fields.get("recording")), hints_in(fields))
        driver = named_driver(self.fleet, fields["driver"])
        check, upload = intake.prepare(driver, submission)
        if fields.get("duties") is not None or fields.get("tracker") is not None:
            take_logs(driver, fields)  # only now, so that a check that is refused leaves none behind
            intake.read_logs_again(check)
        return once(request, lambda: _accepted(intake.store(check, upload)))


class OneCheck(ApiView):
    serializer_class = CheckSerializer

    @extend_schema(operation_id="get_check", summary="Read a check and its verdict")
    def get(self, request: Request, check: UUID) -> Response:
        return Response(check_json(get_object_or_404(_checks(self.fleet), pk=check)))


def _accepted(check: Check) -> Response:
    sql.lacks(check, "verdict", "late_conflict")
    return Response(check_json(check), 202)


def _checks(fleet: Fleet, *, by_index: bool = True) -> QuerySet[Check]:
    """`by_index=False` keeps SQLite off the fleet's index, which it picks even over a more selective one."""
    ours = Exists(fleet.drivers.filter(pk=OuterRef("driver")))
    checks = fleet.checks.all() if by_index else Check.objects.filter(ours)
    unshown = ("inputs", "measurements", "verdict__context", "verdict__policy")
    return checks.select_related("driver", "verdict", "late_conflict").defer(*unshown)
