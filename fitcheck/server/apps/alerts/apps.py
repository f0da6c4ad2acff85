from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "fitcheck.server.apps.alerts"

    def ready(self) -> None:
        from fitcheck.server.apps.alerts.outbox import queue_alerts
        from fitcheck.server.apps.checks.signals import check_finished

        check_finished.connect(queue_alerts)
