"""Refusing a request whose body broke off.

gunicorn passes on what arrived before the connection dropped, and Django silently omits the unfinished
file. A check would be acknowledged, and judged, without its recording.
"""

from collections.abc import Iterable
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from django.core.exceptions import BadRequest


class TruncatedRequestError(BadRequest):
    def __init__(self) -> None:
        super().__init__("The request ended before its Content-Length. Send it again.")


class _Body:
    """Django never asks for more than Content-Length, so a short read means that the rest is missing."""

    def __init__(self, stream: InputStream) -> None:
        self.stream = stream

    def read(self, size: int) -> bytes:
        data = self.stream.read(size)
        if len(data) < size:
            raise TruncatedRequestError
        return data

    def readline(self, size: int) -> bytes:
        line = self.stream.readline(size)
        if len(line) < size and not line.endswith(b"\n"):
            raise TruncatedRequestError
        return line


def reject_truncated_requests(application: WSGIApplication) -> WSGIApplication:
    def guarded(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        environ["wsgi.input"] = _Body(environ["wsgi.input"])
        return application(environ, start_response)

    return guarded
