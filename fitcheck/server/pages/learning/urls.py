from django.urls import path

from fitcheck.server.pages.learning import views

urlpatterns = [
    path("fleet/models/", views.models_page, name="models"),
    path("fleet/models/progress/", views.training_part, name="models-progress"),
    path("fleet/models/train/", views.train, name="models-train"),
    path("fleet/models/runs/<uuid:run_id>/report/", views.report, name="models-report"),
    path("fleet/models/runs/<uuid:run_id>/promote/", views.promote, name="models-promote"),
    path("fleet/models/promotions/<uuid:promotion_id>/roll-back/", views.roll_back, name="models-roll-back"),
]
