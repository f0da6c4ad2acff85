"""Encrypting secrets that FitCheck must be able to read back, under a key derived from the secret key.

Old secret keys still decrypt. A new encrypted column also needs a line in `ops/key_rotation.py`.
"""

import json
from base64 import urlsafe_b64encode
from collections.abc import Mapping
from datetime import timedelta

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder


class DecryptionError(Exception):
    """The secret key has changed, or the text was encrypted for another purpose."""


def encrypt(secrets: Mapping[str, str], purpose: str) -> str:
    """Each `purpose` has its own key. Name the row in it, so that the text is of no use in another row."""
    return _fernet(settings.SECRET_KEY, purpose).encrypt(json.dumps(dict(secrets)).encode()).decode()


def decrypt(text: str, purpose: str) -> dict[str, str]:
    keys = [settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]
    try:
        return dict(json.loads(MultiFernet(_fernet(key, purpose) for key in keys).decrypt(text)))
    except InvalidToken:
        raise DecryptionError from None


def uses_current_key(text: str, purpose: str) -> bool:
    try:
        _fernet(settings.SECRET_KEY, purpose).decrypt(text)
    except InvalidToken:
        return False
    return True


def _fernet(secret_key: str, purpose: str) -> Fernet:
    derivation = HKDF(SHA256(), length=32, salt=b"fitcheck.encryption", info=purpose.encode())
    return Fernet(urlsafe_b64encode(derivation.derive(secret_key.encode())))


def require_servers_key() -> None:
    """For a migration that is about to encrypt what was stored as plain text.

    Run without the server's settings, it would use a key that was made just now, and lose every secret.
    SQLite needs no such guard, since its file lies beside the key.
    """
    if connection.vendor == "sqlite" or settings.SECRET_KEY_MADE_AT is None:
        return
    first = min(each.applied for each in MigrationRecorder(connection).applied_migrations().values())
    if (first + timedelta(minutes=10)).timestamp() < settings.SECRET_KEY_MADE_AT:
        raise ImproperlyConfigured(
            "The secret key in the data folder is newer than the database, so it may not be the server's. "
            "This upgrade encrypts stored secrets with it. Set FITCHECK_SECRET_KEY to the server's key, "
            "which is in its settings or in the file secret-key, and migrate again."
        )
