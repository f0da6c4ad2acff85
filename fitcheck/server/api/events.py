"""The change feed and the webhooks over REST."""

from collections.abc import Callable
from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.auth import key_of
from fitcheck.server.api.event_serializers import (
    DeliverySerializer,
    FeedPageSerializer,
    FeedQuery,
    ReplaySerializer,
    WebhookSerializer,
    WebhookWithSecretSerializer,
)
from fitcheck.server.api.idempotency import once
from fitcheck.server.api.views import ApiView, ListView
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.events import endpoints, feed, restores
from fitcheck.server.apps.events.models import Delivery, Endpoint
from fitcheck.server.jobs.outages import put_off_in_outage


class Events(ApiView):
    @extend_schema(
        operation_id="list_events",
        summary="Read the change feed",
        parameters=[FeedQuery],
        responses=FeedPageSerializer,
    )
    def get(self, request: Request) -> Response:
        asked = self.validated_query(FeedQuery)
        cursor, limit = asked["cursor"], asked["limit"]
        refused = restores.check_cursor(key_of(request), cursor)
        with put_off_in_outage("noting lapsed readiness"):  # so that the feed is never behind the API
            readiness.catch_up(depot__fleet=self.fleet)
        found = feed.read(self.fleet.pk, cursor, limit + 1)
        events = found[:limit]
        restores.allow_again(key_of(request), refused, events)
        page = {"results": events, "cursor": events[-1].number if events else cursor}
        return Response(FeedPageSerializer({**page, "has_more": len(found) > limit}).data)


class WebhookView(ApiView):
    # Whoever sets an address reads verdicts through it, and whoever reads one may learn a token in it.
    extra_scopes = ("read", "write")

    @property
    def endpoint(self) -> Endpoint:
        return get_object_or_404(self.fleet.webhooks, pk=self.kwargs["webhook_id"])

    def once_with_secret(self, status: int, write: Callable[[], tuple[Endpoint, str]]) -> Response:
        """The secret joins the reply only after that has been stored."""
        secret = None

        def without_secret() -> Response:
            nonlocal secret
            endpoint, secret = write()
            return Response(WebhookSerializer(endpoint).data, status)

        response = once(self.request, without_secret)
        response.data = {**response.data, "secret": secret}
        return response


@extend_schema_view(get=extend_schema(operation_id="list_webhooks", summary="List the webhooks"))
class Webhooks(WebhookView, ListView):
    serializer_class = WebhookSerializer
    filter_backends = []

    def get_queryset(self) -> QuerySet[Endpoint]:
        return self.fleet.webhooks.all()

    @extend_schema(
        operation_id="create_webhook",
        summary="Register a webhook",
        request=WebhookSerializer,
        responses={201: WebhookWithSecretSerializer},
    )
    def post(self, request: Request) -> Response:
        fields = self.validated_body(WebhookSerializer)
        return self.once_with_secret(201, lambda: endpoints.register(key_of(request), self.fleet, **fields))


class OneWebhook(WebhookView):
    serializer_class = WebhookSerializer

    @extend_schema(operation_id="get_webhook", summary="Read a webhook")
    def get(self, request: Request, webhook_id: UUID) -> Response:
        return Response(WebhookSerializer(self.endpoint).data)

    @extend_schema(operation_id="update_webhook", summary="Change, pause or resume a webhook")
    def patch(self, request: Request, webhook_id: UUID) -> Response:
        changed = endpoints.change(
            key_of(request), self.endpoint, **self.validated_body(WebhookSerializer, partial=True)
        )
        return Response(WebhookSerializer(changed).data)

    @extend_schema(operation_id="delete_webhook", summary="Delete a webhook and its log")
    def delete(self, request: Request, webhook_id: UUID) -> Response:
        endpoints.remove(key_of(request), self.endpoint)
        return Response(status=204)


class Rotation(WebhookView):
    @extend_schema(
        operation_id="rotate_webhook_secret",
        summary="Replace the secret; the old one also signs for 24 hours",
        request=None,
        responses=WebhookWithSecretSerializer,
    )
    def post(self, request: Request, webhook_id: UUID) -> Response:
        endpoint = self.endpoint
        return self.once_with_secret(200, lambda: (endpoint, endpoints.rotate(key_of(request), endpoint)))


class WebhookTest(WebhookView):
    @extend_schema(
        operation_id="test_webhook",
        summary="Send a test event",
        request=None,
        responses={202: DeliverySerializer},
    )
    def post(self, request: Request, webhook_id: UUID) -> Response:
        endpoint = self.endpoint
        return once(request, lambda: Response(DeliverySerializer(endpoints.send(endpoint)).data, 202))


class Replay(WebhookView):
    @extend_schema(
        operation_id="replay_event",
        summary="Send an event again",
        request=ReplaySerializer,
        responses={202: DeliverySerializer},
    )
    def post(self, request: Request, webhook_id: UUID) -> Response:
        endpoint = self.endpoint
        event = self.fleet.events.filter(pk=self.validated_body(ReplaySerializer)["event"]).first()
        if event is None:
            raise RefusedError("event", "There is no event with that id in this fleet.")
        return once(request, lambda: Response(DeliverySerializer(endpoints.send(endpoint, event)).data, 202))


@extend_schema_view(
    get=extend_schema(operation_id="list_deliveries", summary="List deliveries, newest first")
)
class Deliveries(WebhookView, ListView):
    serializer_class = DeliverySerializer
    filter_backends = []
    ordering = "-created_at"

    def get_queryset(self) -> QuerySet[Delivery]:
        return endpoints.delivery_log(self.endpoint)
