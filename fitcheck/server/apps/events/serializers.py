"""An event as JSON: a webhook's body, and an item of the feed."""

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fitcheck.server.apps.events.models import Event, EventType


@extend_schema_field(OpenApiTypes.INT64)
class FeedNumberField(serializers.IntegerField):
    """After a restore it has 15 digits."""


class EventSerializer(serializers.ModelSerializer[Event]):
    type = serializers.CharField(help_text=f"{', '.join(EventType.values)}. Ignore a type you do not know.")
    timestamp = serializers.DateTimeField(source="created_at")
    driver = serializers.UUIDField(source="driver_id", allow_null=True)
    external_id = serializers.CharField(source="driver.external_id", allow_null=True)

    class Meta:
        model = Event
        fields = ["id", "number", "type", "timestamp", "driver", "external_id", "data"]
        extra_kwargs = {
            "data": {"help_text": "The check, decision, readiness or episode, as the API showed it then."}
        }
