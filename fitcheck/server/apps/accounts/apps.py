from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "fitcheck.server.apps.accounts"

    def ready(self) -> None:
        from fitcheck.server.apps.accounts import (
            known_browsers,  # noqa: F401 (they connect their receivers)
            sessions,  # noqa: F401 (they connect their receivers)
            throttle,  # noqa: F401 (they connect their receivers)
        )
