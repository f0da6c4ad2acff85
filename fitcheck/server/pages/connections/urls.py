from django.urls import path

from fitcheck.server.pages.connections import tracker, views

ONE = "fleet/connections/<slug:service>/"

urlpatterns = [
    path("fleet/connections/", views.connection_list, name="connections"),
    path(ONE, views.connection_page, name="connection"),
    path(f"{ONE}preview/", views.preview, name="connection-preview"),
    path(f"{ONE}remove/", views.remove, name="connection-remove"),
    path(f"{ONE}sync/", views.sync, name="connection-sync"),
    path(f"{ONE}test/", views.test, name="connection-test"),
    path("tracker/", tracker.tracker_page, name="tracker"),
    path("tracker/allow/", tracker.allow, name="tracker-allow"),
    path("tracker/decline/", tracker.decline, name="tracker-decline"),
    path("tracker/link/", tracker.link, name="tracker-link"),
    path("tracker/linked/", tracker.linked, name="tracker-linked"),
    path("tracker/unlink/", tracker.unlink, name="tracker-unlink"),
]
