from django.urls import path

from fitcheck.server.pages.privacy import views

urlpatterns = [
    path("fleet/retention/", views.retention_page, name="retention"),
    path("drivers/<uuid:driver_id>/download/", views.download, name="driver-download"),
    path("fleet/drivers/<uuid:driver_id>/erase/", views.erase, name="driver-erase"),
    path("fleet/staff/<uuid:user_id>/erase/", views.erase_staff, name="staff-erase"),
]
