"""One request to an untrusted host.

The socket is opened here, to the very address that was checked, so a second look-up cannot change it, and no
proxy or redirect comes into play. `post` reads only the status line and headers, which `http.client` bounds.
`fetch` also reads the body, up to a limit.
"""

import io
import socket
import ssl
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from http.client import HTTPConnection, HTTPException, HTTPMessage
from typing import Any

from fitcheck.server.apps.events.targets import Target, is_public

DEADLINE_S = 15.0  # for the whole exchange; Standard Webhooks suggests 15 to 30 s
TLS_CONTEXT_TTL_S = 60.0  # a change to the trusted certificates takes effect within this time


@dataclass(frozen=True)
class Reply:
    """`error` is empty on success. It is always in our words: nothing that a receiver says is kept."""

    http_status: int | None
    error: str = ""


@dataclass(frozen=True)
class Response:
    status: int
    headers: HTTPMessage
    body: bytes


class TransportError(Exception):
    """There was no answer. The message is in our words."""


class RefusedTargetError(Exception):
    """The host is not one to which a webhook may go."""


def fetch(
    target: Target, method: str, headers: Mapping[str, str], body: bytes | None, most_bytes: int
) -> Response:
    """A longer body is cut off at `most_bytes`."""
    deadline = time.monotonic() + DEADLINE_S
    try:
        with _connect(target, deadline) as sock:
            return _exchange(_Bounded(sock, deadline), target, method, headers, body, most_bytes)
    except (RefusedTargetError, OSError, HTTPException, UnicodeError) as error:
        late = time.monotonic() >= deadline
        raise TransportError(_explain(TimeoutError() if late else error)) from None


def post(target: Target, headers: Mapping[str, str], body: bytes) -> Reply:
    try:
        status = fetch(target, "POST", headers, body, most_bytes=0).status
    except TransportError as error:
        return Reply(None, str(error))
    if 200 <= status < 300:
        return Reply(status)
    if 300 <= status < 400:
        return Reply(status, "Redirects are not followed. Register the final address.")
    return Reply(status, "The receiver did not accept the event.")


def check(target: Target) -> None:
    """Raise a TransportError if `fetch` would refuse the host. It is looked up, but not called."""
    try:
        _resolve(target)
    except (RefusedTargetError, OSError, UnicodeError) as error:
        raise TransportError(_explain(error)) from None


def _resolve(target: Target) -> Sequence[tuple[Any, ...]]:
    if not (target.secure or target.allowed):  # the operator may have struck the host off since
        raise RefusedTargetError
    found = socket.getaddrinfo(target.host, target.port, type=socket.SOCK_STREAM)
    if not (target.allowed or all(is_public(str(address[0])) for *_, address in found)):
        raise RefusedTargetError
    return found


def _connect(target: Target, deadline: float) -> socket.socket:
    sock = _open_socket(_resolve(target), deadline)
    if not target.secure:
        return sock
    with sock:  # TLS takes it over. The timeout is for the whole handshake.
        tls = _tls(ssl.get_default_verify_paths(), time.monotonic() // TLS_CONTEXT_TTL_S)
        sock.settimeout(_remaining_s(deadline))
        return tls.wrap_socket(sock, server_hostname=target.host.rstrip("."))


def _open_socket(addresses: Sequence[tuple[Any, ...]], deadline: float) -> socket.socket:
    failure = OSError()
    for tried, (family, kind, protocol, _name, address) in enumerate(addresses):
        try:
            with socket.socket(family, kind, protocol) as sock:
                sock.settimeout(_remaining_s(deadline) / (len(addresses) - tried))  # save time for the rest
                sock.connect(address)
                return sock.dup()
        except OSError as error:
            failure = error
    raise failure


class _Bounded(io.RawIOBase):
    """A socket for `http.client`, with one deadline. A plain timeout restarts with each byte of a trickle."""

    def __init__(self, sock: socket.socket, deadline: float) -> None:
        self._sock, self._deadline = sock, deadline

    def sendall(self, data: bytes) -> None:
        self._sock.settimeout(_remaining_s(self._deadline))
        self._sock.sendall(data)

    def makefile(self, _mode: str) -> io.BufferedReader:
        return io.BufferedReader(_Bounded(self._sock, self._deadline))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._sock.settimeout(_remaining_s(self._deadline))
        return self._sock.recv_into(buffer)


def _exchange(
    sock: _Bounded,
    target: Target,
    method: str,
    headers: Mapping[str, str],
    body: bytes | None,
    most_bytes: int,
) -> Response:
    connection = HTTPConnection(target.host, target.port)
    connection.sock = sock
    connection.request(method, target.path, body, {"Host": target.authority, **headers})
    with connection.getresponse() as response:
        return Response(response.status, response.headers, response.read(most_bytes) if most_bytes else b"")


@lru_cache(maxsize=1)
def _tls(_store: ssl.DefaultVerifyPaths, _period: float) -> ssl.SSLContext:
    """Cached, as loading certificates costs more than a delivery. The arguments are only the cache key."""
    return ssl.create_default_context()


def _remaining_s(deadline: float) -> float:
    remaining_s = deadline - time.monotonic()
    if remaining_s <= 0:
        raise TimeoutError
    return remaining_s


def _explain(error: Exception) -> str:
    match error:
        case RefusedTargetError():
            return (
                "Refused: not a public https host. The operator can add it to FITCHECK_WEBHOOK_ALLOWED_HOSTS."
            )
        case TimeoutError():
            return f"No answer within {DEADLINE_S:g} s."
        case socket.gaierror() | UnicodeError():
            return "The host name was not found."
        case ssl.SSLCertVerificationError():
            return "The certificate is not trusted, has expired or is for another host."
        case ssl.SSLError():
            return "The TLS connection failed."
        case OSError():
            return "The connection was refused or broken."
    return "The answer was not valid HTTP."
