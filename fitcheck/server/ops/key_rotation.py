"""Encrypting every stored secret again, under the current secret key.

Each value is replaced by one conditional UPDATE. So it can be stopped anywhere, and it never writes over
what a running server has stored meanwhile.
"""

from dataclasses import dataclass, field
from typing import Any

from fitcheck.server.apps.accounts.models import Authenticator, Provider
from fitcheck.server.apps.connections.models import Connection
from fitcheck.server.apps.encryption import DecryptionError, decrypt, encrypt, uses_current_key
from fitcheck.server.apps.events.models import Secret


@dataclass(frozen=True)
class EncryptedColumn:
    title: str
    model: Any  # its rows have an `encryption_purpose`
    name: str
    remedy: str  # for a value that no key opens; a format string, given the row


COLUMNS = (
    EncryptedColumn(
        "Authenticator keys",
        Authenticator,
        "encrypted_key",
        "Turn two-step sign-in off and on for {0.user.username}, in the fleet {0.user.fleet.slug}.",
    ),
    EncryptedColumn(
        "Webhook secrets",
        Secret,
        "encrypted",
        "Replace the secret of the webhook {0.endpoint_id}, in the fleet {0.endpoint.fleet.slug}.",
    ),
    EncryptedColumn(
        "Single sign-on secrets",
        Provider,
        "encrypted_secret",
        "Enter the client secret again, in the fleet {0.fleet.slug}.",
    ),
    *(
        EncryptedColumn(
            f"Connection {title}",
            Connection,
            name,
            "Enter the credentials for {0.name} again, in the fleet {0.fleet.slug}.",
        )
        for title, name in (("credentials", "credentials"), ("sessions", "session"))
    ),
)


@dataclass
class Outcome:
    encrypted_again: int = 0
    already_current: int = 0
    unreadable: list[str] = field(default_factory=list)  # what to do about each


def encrypt_again(column: EncryptedColumn) -> Outcome:
    outcome = Outcome()
    for key in list(column.model.objects.values_list("pk", flat=True)):
        rows = column.model.objects.filter(pk=key).exclude(**{column.name: ""})
        while row := rows.first():  # again only if the value changed under us
            text, purpose = getattr(row, column.name), row.encryption_purpose
            if uses_current_key(text, purpose):
                outcome.already_current += 1
                break
            try:
                new = encrypt(decrypt(text, purpose), purpose)
            except DecryptionError:
                outcome.unreadable.append(column.remedy.format(row))
                break
            if rows.filter(**{column.name: text}).update(**{column.name: new}):
                outcome.encrypted_again += 1
                break
    return outcome
