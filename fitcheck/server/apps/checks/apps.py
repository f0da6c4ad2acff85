from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ChecksConfig(AppConfig):
    name = "fitcheck.server.apps.checks"

    def ready(self) -> None:
        from fitcheck.server.apps.checks.decisions import log_decision
        from fitcheck.server.apps.checks.receivers import fill_after_migrating
        from fitcheck.server.apps.checks.signals import decision_recorded

        decision_recorded.connect(log_decision)
        post_migrate.connect(fill_after_migrating, sender=self)
