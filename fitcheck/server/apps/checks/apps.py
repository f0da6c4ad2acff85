from django.apps import AppConfig
from django.db.models.signals import post_save


class ChecksConfig(AppConfig):
    name = "fitcheck.server.apps.checks"

    def ready(self) -> None:
        from fitcheck.server.apps.checks import standings
        from fitcheck.server.apps.checks.decisions import log_decision
        from fitcheck.server.apps.checks.signals import decision_recorded

        decision_recorded.connect(log_decision)
        post_save.connect(standings.void_for_check, "checks.Check")
        post_save.connect(standings.void_for_decision, "checks.Decision")
        post_save.connect(standings.void_for_fleet, "fleets.Fleet")
