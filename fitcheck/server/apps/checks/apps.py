from celery.signals import worker_before_create_process
from django.apps import AppConfig
from django.db.models.signals import post_save

from fitcheck import memory


class ChecksConfig(AppConfig):
    name = "fitcheck.server.apps.checks"

    def ready(self) -> None:
        from fitcheck.server.apps.checks import standings
        from fitcheck.server.apps.checks.decisions import log_decision
        from fitcheck.server.apps.checks.signals import decision_recorded

        worker_before_create_process.connect(lambda **_: memory.settle(), weak=False)
        decision_recorded.connect(log_decision)
        post_save.connect(standings.void_for_check, "checks.Check")
        post_save.connect(standings.void_for_decision, "checks.Decision")
        post_save.connect(standings.void_for_fleet, "fleets.Fleet")
