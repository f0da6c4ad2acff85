"""Django's `flush` empties the whole database, as it does between tests. The triggers would stop it."""

from typing import Any

from django.core.management.commands import flush
from django.db import transaction

from fitcheck.server.apps.audit import triggers


class Command(flush.Command):
    def handle(self, **options: Any) -> None:
        using = options["database"]
        with transaction.atomic(using):  # so that no other connection finds the log unguarded
            triggers.remove(using)
            super().handle(**options)
            triggers.install(using)
