from django.urls import path

from fitcheck.server.pages.drives import board, drive, phone, settings

urlpatterns = [
    path("driving/", phone.driving, name="driving"),
    path("driving/start/", phone.start, name="driving-start"),
    path("driving/<uuid:drive_id>/", phone.sync, name="driving-sync"),
    path("drives/<uuid:drive_id>/", drive.drive_page, name="drive"),
    path("drivers/<uuid:driver_id>/drives/", drive.drives_page, name="driver-drives"),
    path("depots/<uuid:depot_id>/episodes/", board.episodes_page, name="depot-episodes"),
    path("fleet/drives/", settings.switch_page, name="monitoring"),
]
