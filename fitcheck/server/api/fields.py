"""Fields that several routes share."""

import json
from datetime import datetime
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fitcheck import typed
from fitcheck.recordings import Hints
from fitcheck.server.apps.checks.sent_logs import zone_in
from fitcheck.server.apps.errors import RefusedError

LOCAL_TIME = "ISO 8601, such as 2026-03-02T05:40. Without an offset it is the depot's time."
TIME = {"type": "string", "description": LOCAL_TIME}
SPANS = {
    "type": "array",
    "items": {"type": "object", "required": ["start", "end"], "properties": {"start": TIME, "end": TIME}},
}


def driver_reference() -> serializers.CharField:
    return serializers.CharField(max_length=100, help_text="FitCheck's id, or your `external_id`.")


class ZonedSerializer(serializers.Serializer[Any]):
    time_zone = serializers.CharField(
        required=False,
        allow_null=True,
        allow_blank=True,
        help_text="An IANA name, for the times without an offset. By default the depot's.",
    )

    def validate(self, fields: dict[str, Any]) -> dict[str, Any]:
        zone = zone_in(fields)
        return {
            key: value.replace(tzinfo=zone) if isinstance(value, datetime) and not value.tzinfo else value
            for key, value in fields.items()
        }


class RecordingSerializer(ZonedSerializer):
    driver = driver_reference()
    recording = serializers.FileField(required=False, allow_empty_file=True, help_text="Only in multipart.")
    rate_hz = serializers.FloatField(required=False, allow_null=True, min_value=1, max_value=100_000)
    signal = serializers.ChoiceField(["ecg", "ppg", "rr"], required=False, allow_null=True)
    channel = serializers.CharField(required=False, allow_null=True, max_length=100)


def hints_in(fields: dict[str, Any]) -> Hints:
    return Hints(fields.get("rate_hz"), fields.get("signal"), fields.get("channel"))


class FlagField(serializers.BooleanField):
    default_empty_html = serializers.empty  # else a form without `active` deactivates the driver


@extend_schema_field({"type": "string", "example": "2026-03-02T05:40"})
class LocalTimeField(serializers.CharField):
    """A time that may lack its offset, which the driver's depot then supplies."""

    def __init__(self, *, required: bool = True) -> None:
        super().__init__(required=required, help_text=LOCAL_TIME)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if moment := typed.moment(super().run_validation(data)):
            return moment
        raise serializers.ValidationError("Give a date and a time, such as 2026-03-02T05:40.")


class JsonListField(serializers.Field[Any, Any, Any, Any]):
    """A list. In a multipart body it is JSON text, or the field repeated once per item."""

    default_error_messages = {"invalid": "Send a JSON list."}

    def get_value(self, dictionary: Any) -> Any:
        if not hasattr(dictionary, "getlist"):
            return super().get_value(dictionary)
        parts = [part for part in dictionary.getlist(self.field_name) if part != ""]
        if not parts:
            return serializers.empty
        if not all(isinstance(part, str) for part in parts):
            return parts[0]
        return parts[0] if parts[0].lstrip().startswith("[") and len(parts) == 1 else f"[{','.join(parts)}]"

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str):
            try:
                data = json.loads(data)
            except (ValueError, RecursionError) as error:
                raise serializers.ValidationError(f"Send a JSON list. This is not JSON: {error}") from None
        if not isinstance(data, list):
            self.fail("invalid")
        return data


@extend_schema_field(SPANS)
class SpansField(JsonListField):
    pass


def with_external_id(fields: dict[str, Any], reference: str) -> dict[str, Any]:
    """The fields of a row that a PUT creates, which takes its `external_id` from the address."""
    if fields.get("external_id", reference) != reference:
        raise RefusedError("external_id", "This differs from the id in the address. Leave it out.")
    try:
        serializers.CharField(max_length=100, trim_whitespace=False).run_validation(reference)
    except serializers.ValidationError as error:
        raise serializers.ValidationError({"external_id": error.detail}) from error
    if reference != reference.strip():
        raise RefusedError("external_id", "The id in the address begins or ends with a space.")
    return {**fields, "external_id": reference}
