from django.apps import AppConfig
from django.db.models.signals import post_migrate


class AuditConfig(AppConfig):
    name = "fitcheck.server.apps.audit"

    def ready(self) -> None:
        from fitcheck.server.apps.audit.triggers import install

        post_migrate.connect(install, sender=self)
