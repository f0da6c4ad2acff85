from django.apps import AppConfig


class ChecksConfig(AppConfig):
    name = "fitcheck.server.apps.checks"

    def ready(self) -> None:
        from fitcheck.server.apps.checks.decisions import log_decision
        from fitcheck.server.apps.checks.signals import decision_recorded

        decision_recorded.connect(log_decision)
