from django.urls import path, re_path

from fitcheck.server.api import (
    checks,
    decisions,
    depots,
    documentation,
    drivers,
    drives,
    duties,
    events,
    forecasts,
    physiology,
    readiness,
    shifts,
    trackers,
)
from fitcheck.server.api.problems import unknown_route

app_name = "api"
urlpatterns = [
    path("schema/", documentation.OpenApi.as_view(), name="schema"),
    path("docs/", documentation.Docs.as_view(), name="docs"),
    path("depots/", depots.Depots.as_view(), name="depots"),
    path("depots/<uuid:depot>/", depots.OneDepot.as_view(), name="depot"),
    path("depots/<uuid:depot>/readiness/", readiness.DepotReadiness.as_view(), name="depot-readiness"),
    path("drivers/", drivers.Drivers.as_view(), name="drivers"),
    # `path`, since a fleet's own ids, such as 2024/017, hold slashes.
    path("drivers/<path:driver>/readiness/", readiness.DriverReadiness.as_view(), name="readiness"),
    path("drivers/<path:driver>/", drivers.OneDriver.as_view(), name="driver"),
    path("forecast/", forecasts.Forecast.as_view(), name="forecast"),
    path("shifts/", shifts.Shifts.as_view(), name="shifts"),
    path("shifts/<path:shift>/", shifts.OneShift.as_view(), name="shift"),
    path("duties/", duties.Duties.as_view(), name="duties"),
    path("duties/<path:duty>/", duties.OneDuty.as_view(), name="duty"),
    path("tracker/", trackers.TrackerPeriods.as_view(), name="tracker"),
    path("checks/", checks.Checks.as_view(), name="checks"),
    path("checks/<uuid:check>/", checks.OneCheck.as_view(), name="check"),
    path("checks/<uuid:check>/physiology/", physiology.Physiology.as_view(), name="physiology"),
    path("decisions/", decisions.Decisions.as_view(), name="decisions"),
    path("drives/", drives.Drives.as_view(), name="drives"),
    path("drives/<uuid:drive>/", drives.OneDrive.as_view(), name="drive"),
    path("drives/<uuid:drive>/chunks/", drives.Chunks.as_view(), name="chunks"),
    path("drives/<uuid:drive>/close/", drives.Close.as_view(), name="close"),
    path("events/", events.Events.as_view(), name="feed"),
    path("webhooks/", events.Webhooks.as_view(), name="webhooks"),
    path("webhooks/<uuid:webhook_id>/", events.OneWebhook.as_view(), name="webhook"),
    path("webhooks/<uuid:webhook_id>/deliveries/", events.Deliveries.as_view(), name="deliveries"),
    path("webhooks/<uuid:webhook_id>/replay/", events.Replay.as_view(), name="replay"),
    path("webhooks/<uuid:webhook_id>/rotate/", events.Rotation.as_view(), name="rotate"),
    path("webhooks/<uuid:webhook_id>/test/", events.WebhookTest.as_view(), name="test"),
    re_path(r"", unknown_route, name="unknown"),
]
