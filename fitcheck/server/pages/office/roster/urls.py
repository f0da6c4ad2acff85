from django.urls import path

from fitcheck.server.pages.office.roster import views

urlpatterns = [path("", views.roster_page, name="roster")]
