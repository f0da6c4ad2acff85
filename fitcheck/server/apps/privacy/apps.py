from django.apps import AppConfig
from django.db.backends.signals import connection_created

from fitcheck.server.apps.privacy.secure_delete import overwrite_deleted


class PrivacyConfig(AppConfig):
    name = "fitcheck.server.apps.privacy"

    def ready(self) -> None:
        connection_created.connect(overwrite_deleted)
