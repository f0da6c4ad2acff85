from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "fitcheck.server.apps.alerts"

    def ready(self) -> None:
        from fitcheck.server.apps.alerts.outbox import queue_alerts
        from fitcheck.server.apps.checks.signals import readiness_changed

        readiness_changed.connect(queue_alerts)
