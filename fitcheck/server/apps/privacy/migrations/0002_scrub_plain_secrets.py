from typing import Any

from django.db import migrations

from fitcheck.server.apps.privacy import secure_delete


def scrub(apps: Any, schema_editor: Any) -> None:
    """The secrets that have just been encrypted must not linger in SQLite's free space or its log."""
    secure_delete.scrub()


class Migration(migrations.Migration):
    atomic = False  # VACUUM cannot run in a transaction

    dependencies = [
        ("privacy", "0001_initial"),
        ("accounts", "0004_encrypt_keys"),
        ("events", "0002_encrypted_secrets"),
    ]

    operations = [migrations.RunPython(scrub, migrations.RunPython.noop)]
