from django.apps import AppConfig


class IdempotencyConfig(AppConfig):
    name = "fitcheck.server.apps.idempotency"
    label = "api"  # released databases have its table and migrations under this label
