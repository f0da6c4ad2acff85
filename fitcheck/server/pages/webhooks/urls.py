from django.urls import path

from fitcheck.server.pages.webhooks import views

ONE = "fleet/webhooks/<uuid:webhook_id>/"

urlpatterns = [
    path("fleet/webhooks/", views.webhook_list, name="webhooks"),
    path(ONE, views.webhook, name="webhook"),
    path(f"{ONE}delete/", views.delete, name="webhook-delete"),
    path(f"{ONE}replay/<uuid:event_id>/", views.replay, name="webhook-replay"),
    path(f"{ONE}rotate/", views.rotate, name="webhook-rotate"),
    path(f"{ONE}test/", views.send_test, name="webhook-test"),
]
