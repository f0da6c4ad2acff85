from django.urls import path

from fitcheck.server.pages.tablet.views import abilities, flow, pages

urlpatterns = [
    path("tablet/", pages.start, name="tablet"),
    path("tablet/pair/", pages.pair, name="tablet-pair"),
    path("tablet/status/", flow.status, name="tablet-status"),
    path("tablet/abilities/", abilities.report, name="tablet-abilities"),
    path("tablet/sign-in/", flow.sign_in, name="tablet-sign-in"),
    path("tablet/provisional/", flow.provisional, name="tablet-provisional"),
    path("tablet/checks/", flow.hand_in, name="tablet-hand-in"),
    path("tablet/checks/<uuid:check_id>/", flow.result, name="tablet-result"),
    path("tablet/checks/<uuid:check_id>/comment/", flow.comment, name="tablet-comment"),
    path("checks/guided/", pages.guided_check, name="guided-check"),
    path("checks/guided/begin/", flow.begin_own, name="guided-begin"),
]
