from django.urls import path

from fitcheck.server.pages.audit import views

urlpatterns = [path("fleet/audit/", views.audit_page, name="audit")]
