from django.urls import path

from fitcheck.server.pages.planning import views
from fitcheck.server.pages.planning.importing.views import import_page

urlpatterns = [
    path("planning/", views.planning_home, name="planning"),
    path("planning/import/", import_page, name="import-shifts"),
    path("planning/<uuid:depot_id>/", views.week_page, name="week"),
    path("planning/<uuid:depot_id>/patterns/", views.patterns_page, name="patterns"),
]
