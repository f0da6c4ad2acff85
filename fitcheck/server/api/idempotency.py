"""`Idempotency-Key`: a POST that is sent again happens once."""

import hashlib
import json
from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.auth import key_of
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.idempotency.models import KEPT_FOR, IdempotentReply
from fitcheck.server.jobs import sql

HEADER = "Idempotency-Key"
MAX_KEY_LENGTH = 255
THE_KEY = 'fleet_id = %(fleet)s AND "key" = %(key)s'
# A concurrent request with the same key waits on the unique index until the first commits.
RESERVE = """INSERT INTO api_idempotentreply (fleet_id, "key", fingerprint, status, body, created_at)
    VALUES (%(fleet)s, %(key)s, %(fingerprint)s, 0, '{}', %(now)s)
    ON CONFLICT (fleet_id, "key") DO UPDATE SET fingerprint = excluded.fingerprint, created_at = %(now)s
    WHERE api_idempotentreply.created_at < %(since)s"""


def once(request: Request, write: Callable[[], Response]) -> Response:
    """Run `write` in the transaction that remembers its answer. A refusal is not remembered."""
    identity = _identity(request)
    if identity is None:
        with transaction.atomic():
            return write()
    fingerprint = _fingerprint(request)
    with transaction.atomic():
        if reply := _reserve(*identity, fingerprint):
            return _replayed(reply, fingerprint)
        response = write()
        answer = f"UPDATE api_idempotentreply SET status = %(status)s, body = %(body)s WHERE {THE_KEY}"
        sql.execute(
            answer, status=response.status_code, body=response.data, fleet=identity[0], key=identity[1]
        )
        return response


def replay(request: Request) -> Response | None:
    """The earlier answer to this request, for a view that has work to do before it calls `once`."""
    identity = _identity(request)
    reply = identity and _kept(*identity)
    return _replayed(reply, _fingerprint(request)) if reply else None


def _kept(fleet_id: UUID, key: str) -> IdempotentReply | None:
    source = f"FROM api_idempotentreply WHERE {THE_KEY} AND created_at >= %(since)s"
    found = sql.select((IdempotentReply,), source, fleet=fleet_id, key=key, since=timezone.now() - KEPT_FOR)
    return next(iter(found), None)


def _reserve(fleet_id: UUID, key: str, fingerprint: str) -> IdempotentReply | None:
    """Take the key if it is new or has expired. Otherwise give the reply that holds it."""
    while True:  # again only if that reply expires, or is erased, between the two statements
        now = timezone.now()
        if sql.execute(
            RESERVE, fleet=fleet_id, key=key, fingerprint=fingerprint, now=now, since=now - KEPT_FOR
        ):
            return None
        if reply := _kept(fleet_id, key):
            return reply


def _identity(request: Request) -> tuple[UUID, str] | None:
    given = request.headers.get(HEADER)
    if not given:
        return None
    if len(given) > MAX_KEY_LENGTH or not given.isprintable():
        raise RefusedError(HEADER, f"The {HEADER} must be at most {MAX_KEY_LENGTH} printable characters.")
    # Scoped to the API key, so that no key is replayed a reply meant for one with other scopes.
    api_key = key_of(request)
    return api_key.fleet_id, hashlib.sha256(f"{api_key.pk}:{given}".encode()).hexdigest()


def _replayed(reply: IdempotentReply, fingerprint: str) -> Response:
    if reply.fingerprint != fingerprint:
        message = f"This {HEADER} was used for a different request. Use a new key for each new request."
        raise RefusedError(HEADER, message, "idempotency_key_reused")
    return Response(reply.body, reply.status, headers={"Idempotent-Replayed": "true"})


def _fingerprint(request: Request) -> str:
    # Hash the parsed body, since a client picks a new multipart boundary for each try.
    body: Any = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    text = json.dumps([request.path, body], sort_keys=True, default=_file_digest)
    return hashlib.sha256(text.encode()).hexdigest()


def _file_digest(file: UploadedFile) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    return digest.hexdigest()
