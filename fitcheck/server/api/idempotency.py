"""`Idempotency-Key`: a POST that is sent again happens once."""

import hashlib
import json
from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.core.files.uploadedfile import UploadedFile
from django.db import IntegrityError, transaction
from django.http import QueryDict
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.auth import key_of
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.idempotency.models import KEPT_FOR, IdempotentReply

HEADER = "Idempotency-Key"
MAX_KEY_LENGTH = 255


def once(request: Request, write: Callable[[], Response]) -> Response:
    """Run `write` in the transaction that remembers its answer. A refusal is not remembered."""
    identity = _identity(request)
    if identity is None:
        with transaction.atomic():
            return write()
    fingerprint = _fingerprint(request)
    with transaction.atomic():
        reply, new = _reserve(*identity, fingerprint)
        if new:
            response = write()
            reply.status, reply.body = response.status_code, response.data
            reply.save(update_fields=["status", "body"])
            return response
    return _replayed(reply, fingerprint)


def replay(request: Request) -> Response | None:
    """The earlier answer to this request, for a view that has work to do before it calls `once`."""
    identity = _identity(request)
    if identity is None:
        return None
    fleet_id, key = identity
    kept = IdempotentReply.objects.filter(fleet=fleet_id, key=key, created_at__gte=timezone.now() - KEPT_FOR)
    return _replayed(reply, _fingerprint(request)) if (reply := kept.first()) else None


def _reserve(fleet_id: UUID, key: str, fingerprint: str) -> tuple[IdempotentReply, bool]:
    """The key's row, and whether it is new. Nearly every key is, so that is tried first."""
    replies, identity = IdempotentReply.objects, {"fleet_id": fleet_id, "key": key}
    try:
        # A concurrent request with the same key waits on the unique index until the first commits.
        with transaction.atomic():
            return replies.create(**identity, fingerprint=fingerprint), True
    except IntegrityError:
        replies.filter(**identity, created_at__lt=timezone.now() - KEPT_FOR).delete()
        return replies.get_or_create(**identity, defaults={"fingerprint": fingerprint})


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
