from typing import Any

from django.db import migrations, models

from fitcheck.server.apps.encryption import encrypt, require_servers_key


def encrypt_secrets(apps: Any, schema_editor: Any) -> None:
    for secret in apps.get_model("events", "Secret").objects.all():
        require_servers_key()
        secret.encrypted = encrypt({"secret": secret.value}, f"webhook {secret.endpoint_id}")
        secret.save(update_fields=["encrypted"])


class Migration(migrations.Migration):
    dependencies = [("events", "0001_initial")]

    operations = [
        migrations.AddField("secret", "encrypted", models.TextField(default=""), preserve_default=False),
        migrations.RunPython(encrypt_secrets),
        migrations.RemoveField("secret", "value"),
    ]
