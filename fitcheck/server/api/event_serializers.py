"""The feed, webhooks and deliveries as JSON."""

from typing import Any

from rest_framework import serializers

from fitcheck.server.api.pagination import DEFAULT_LIMIT, MAX_LIMIT
from fitcheck.server.apps.events.models import Attempt, Delivery, DeliveryStatus, EventType
from fitcheck.server.apps.events.serializers import EventSerializer, FeedNumberField
from fitcheck.server.apps.events.targets import MAX_URL_LENGTH, validate_url


class FeedQuery(serializers.Serializer[Any]):
    cursor = FeedNumberField(min_value=0, default=0, help_text="The last number you have handled.")
    limit = serializers.IntegerField(min_value=1, max_value=MAX_LIMIT, default=DEFAULT_LIMIT)


class FeedPageSerializer(serializers.Serializer[Any]):
    results = EventSerializer(many=True)
    cursor = FeedNumberField(help_text="Store it, and send it next time.")
    has_more = serializers.BooleanField()


class WebhookSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField(read_only=True)
    url = serializers.CharField(
        max_length=MAX_URL_LENGTH, validators=[validate_url], help_text="An https address."
    )
    types = serializers.ListField(
        child=serializers.ChoiceField(EventType.values), min_length=1, default=EventType.values
    )
    active = serializers.BooleanField(default=True)
    created_at = serializers.DateTimeField(read_only=True)


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.CharField(
        allow_null=True, help_text="Shown once. Null in a reply repeated for an Idempotency-Key."
    )


class ReplaySerializer(serializers.Serializer[Any]):
    event = serializers.UUIDField(help_text="The event's `id`.")


class AttemptSerializer(serializers.ModelSerializer[Attempt]):
    class Meta:
        model = Attempt
        fields = ["at", "http_status", "error", "duration_ms"]


class DeliverySerializer(serializers.ModelSerializer[Delivery]):
    event = serializers.UUIDField(source="message.id")
    type = serializers.CharField(source="message.type")
    status = serializers.ChoiceField(DeliveryStatus.values)
    next_attempt_at = serializers.DateTimeField(source="due_at", allow_null=True)
    attempts = AttemptSerializer(many=True)

    class Meta:
        model = Delivery
        fields = ["id", "event", "type", "status", "created_at", "next_attempt_at", "attempts"]
