from django.urls import path

from fitcheck.server.pages.physiology import views

urlpatterns = [path("checks/<uuid:check_id>/physiology/", views.physiology_page, name="physiology")]
