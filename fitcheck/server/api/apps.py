from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "fitcheck.server.api"
    label = "rest"

    def ready(self) -> None:
        from fitcheck.server.api import event_payloads  # noqa: F401 (it connects its receivers)
