"""Encrypting secrets that FitCheck must be able to read back, under a key derived from the secret key."""

import json
from base64 import urlsafe_b64encode
from collections.abc import Mapping

from cryptography.fernet import Fernet, InvalidToken
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings


class DecryptionError(Exception):
    """The secret key has changed, or the text was encrypted for another purpose."""


def encrypt(secrets: Mapping[str, str], purpose: str) -> str:
    """Each `purpose` has its own key. Name the row in it, so that the text is of no use in another row."""
    return _fernet(purpose).encrypt(json.dumps(dict(secrets)).encode()).decode()


def decrypt(text: str, purpose: str) -> dict[str, str]:
    try:
        return dict(json.loads(_fernet(purpose).decrypt(text)))
    except InvalidToken:
        raise DecryptionError from None


def _fernet(purpose: str) -> Fernet:
    derivation = HKDF(SHA256(), length=32, salt=b"fitcheck.encryption", info=purpose.encode())
    return Fernet(urlsafe_b64encode(derivation.derive(settings.SECRET_KEY.encode())))
