"""TLS in front of waitress, which has none.

One asyncio thread does the handshakes and copies bytes, so a slow or silent client holds no request thread.
It reads no HTTP. The port also takes plain connections, so that a new tablet can fetch the authority.
"""

import asyncio
import socket
import threading
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from fitcheck.server.apps.tls.renewal import ServerCertificate

TLS_HANDSHAKE = b"\x16"  # the first byte of every TLS connection, and of no HTTP request
OPENING_S = 20  # from connecting to the first byte of a request
STALLED_S = 120  # for a peer that has stopped reading; waitress allows an idle one as long
BLOCK_BYTES = 2**18
PLAIN_PATHS = ("/authority.crt", "/healthz", "/readyz", "/metrics")

Streams = tuple[asyncio.StreamReader, asyncio.StreamWriter]


class Relay:
    """Passes each connection on to one of two loopback sockets, by which waitress tells its scheme."""

    def __init__(self, certificate: ServerCertificate) -> None:
        self.certificate = certificate
        self.secure, self.plain = (socket.create_server(("127.0.0.1", 0)) for _ in range(2))
        self._connections: set[asyncio.Task[None]] = set()

    def guard(self, application: WSGIApplication, public_url: str) -> WSGIApplication:
        secure_port = str(self.secure.getsockname()[1])

        def guarded(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
            if environ["SERVER_PORT"] == secure_port:
                environ["wsgi.url_scheme"] = "https"
            elif environ["PATH_INFO"] not in PLAIN_PATHS:
                target = "/" + quote(environ["PATH_INFO"].lstrip("/"), encoding="latin-1")
                if query := environ.get("QUERY_STRING"):
                    target += "?" + quote(query, safe="=&%+", encoding="latin-1")
                # Not permanent: browsers would remember that after a return to plain `fitcheck serve`.
                start_response("302 Found", [("Location", public_url + target), ("Content-Length", "0")])
                return []
            return application(environ, start_response)

        return guarded

    def start(self, listener: socket.socket) -> None:
        listener.setblocking(False)
        loop = asyncio.SelectorEventLoop()  # the default loop on Windows has no `add_reader`
        accepting = self._accept(listener)
        threading.Thread(target=loop.run_until_complete, args=[accepting], name="tls", daemon=True).start()

    async def _accept(self, listener: socket.socket) -> None:
        while True:
            try:
                client, _ = await asyncio.get_running_loop().sock_accept(listener)
            except OSError:  # out of files, or the caller has left; the rest wait in the backlog
                await asyncio.sleep(0.1)
                continue
            task = asyncio.create_task(self._relay(client))
            self._connections.add(task)  # the loop holds only weak references
            task.add_done_callback(self._connections.discard)
            await asyncio.sleep(0)  # `sock_accept` does not yield while callers are waiting

    async def _relay(self, client: socket.socket) -> None:
        writers: list[asyncio.StreamWriter] = []
        try:
            async with asyncio.timeout(OPENING_S):
                is_tls = await _peek(client) == TLS_HANDSHAKE
                from_client, to_client = await self._streams(client, is_tls)
                writers.append(to_client)
                first = await from_client.read(BLOCK_BYTES)
            if not first:
                return
            backend = self.secure if is_tls else self.plain
            from_server, to_server = await asyncio.open_connection(*backend.getsockname())
            writers.append(to_server)
            to_server.write(first)
            requests = asyncio.create_task(_copy(from_client, to_server))
            await _copy(from_server, to_client)
            requests.cancel()
        except OSError:  # a timeout, a reset, or a device that does not trust the authority yet
            pass
        finally:
            for writer in writers:
                await _close(writer)
            if not writers:
                client.close()

    async def _streams(self, client: socket.socket, is_tls: bool) -> Streams:
        loop, reader = asyncio.get_running_loop(), asyncio.StreamReader(BLOCK_BYTES)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        context = self.certificate.context(datetime.now(UTC)) if is_tls else None
        transport, protocol = await loop.connect_accepted_socket(
            lambda: asyncio.StreamReaderProtocol(reader), client, ssl=context
        )
        return reader, asyncio.StreamWriter(transport, protocol, reader, loop)


async def _peek(client: socket.socket) -> bytes:
    loop, readable = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(client, readable.set)
    try:
        await readable.wait()
    finally:
        loop.remove_reader(client)
    return client.recv(1, socket.MSG_PEEK)


async def _copy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with suppress(OSError):
        while block := await reader.read(BLOCK_BYTES):
            writer.write(block)
            async with asyncio.timeout(STALLED_S):
                await writer.drain()
    with suppress(OSError):
        if writer.can_write_eof():  # waitress then closes its side, which ends the other direction
            writer.write_eof()


async def _close(writer: asyncio.StreamWriter) -> None:
    writer.close()
    try:
        async with asyncio.timeout(STALLED_S):
            await writer.wait_closed()
    except OSError:
        writer.transport.abort()
