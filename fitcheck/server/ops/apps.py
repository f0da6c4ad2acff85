from django.apps import AppConfig
from django.conf import settings


class OperationsConfig(AppConfig):
    name = "fitcheck.server.ops"
    label = "operations"

    def ready(self) -> None:
        from fitcheck.server.ops import logs, tracing

        tracing.connect()
        if settings.LOG_FORMAT == "json":
            logs.capture_stray_output()
