import secrets
from typing import Any

from django.db import migrations

from fitcheck.server.apps.encryption import encrypt, require_servers_key


def encrypt_keys(apps: Any, schema_editor: Any) -> None:
    authenticator = apps.get_model("accounts", "Authenticator")
    for device in apps.get_model("otp_totp", "TOTPDevice").objects.all():
        require_servers_key()
        encrypted = encrypt({"key": device.key}, f"authenticator {device.user_id}")
        # `raw` writes only the new table's row, and leaves the device's as it is.
        authenticator(totpdevice_ptr_id=device.pk, encrypted_key=encrypted).save_base(raw=True)
        device.key = secrets.token_hex(20)
        device.save(update_fields=["key"])


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_authenticator")]

    operations = [migrations.RunPython(encrypt_keys)]
