"""What a driver's sleep tracker saw. It can be sent, and not read back."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.fields import SpansField, ZonedSerializer, driver_reference
from fitcheck.server.api.lookups import named_driver
from fitcheck.server.api.views import ApiView
from fitcheck.server.apps.checks.sent_logs import take_tracker, zone_in


class TrackerSerializer(ZonedSerializer):
    driver = driver_reference()
    worn = SpansField(help_text="When it was worn. Time in here without a sleep counts as awake.")
    sleeps = SpansField(help_text="The sleep that it saw, naps included.")


class TrackerPeriods(ApiView):
    @extend_schema(
        operation_id="send_tracker",
        summary="Send a tracker's periods",
        request=TrackerSerializer,
        responses={204: None},
    )
    def post(self, request: Request) -> Response:
        """From their first time to their last, these replace what was sent before."""
        fields = self.validated_body(TrackerSerializer)
        take_tracker(named_driver(self.fleet, fields["driver"]), fields, zone_in(fields))
        return Response(status=204)
