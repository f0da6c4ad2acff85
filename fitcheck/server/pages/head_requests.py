"""Answering HEAD with headers alone.

Django leaves it to the server to drop the body, and waitress does not. A client that keeps the connection
open would read that body as the start of its next reply.
"""

from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

NEVER_A_BODY = ("204", "304")


def omit_head_bodies(application: WSGIApplication) -> WSGIApplication:
    """For Django's application, which starts its reply before it returns, and never calls `write`."""

    def wrapped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ["REQUEST_METHOD"] != "HEAD":
            return application(environ, start_response)
        started: list[Any] = []
        body = application(environ, lambda *reply: started.extend(reply))  # type: ignore[arg-type]
        try:
            status, headers = started
            has_length = any(name.lower() == "content-length" for name, _ in headers)
            if not has_length and not status.startswith(NEVER_A_BODY):
                # Without a length, waitress would send the closing chunk of an empty stream.
                headers.append(("Content-Length", str(sum(map(len, body)))))
        finally:
            if hasattr(body, "close"):
                body.close()
        start_response(status, headers)
        return []

    return wrapped
