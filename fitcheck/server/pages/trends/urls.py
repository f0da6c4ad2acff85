from django.urls import path

from fitcheck.server.pages.trends.views import export_checks, trends_page

urlpatterns = [
    path("trends/", trends_page, name="trends"),
    path("trends/checks.csv", export_checks, name="export-checks"),
]
