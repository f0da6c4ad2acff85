"""HEAD on a connection that stays open, read byte by byte as a strict client would."""

import socket
import ssl
import sys
import threading
from http.client import parse_headers

import pytest
import requests
from waitress import create_server

from fitcheck.server.pages.head_requests import omit_head_bodies
from fitcheck.server.pages.spreadsheets import csv_response
from tests.servers import PATIENCE_S, Installation, Process

PATHS = {
    "/login/": 200,
    "/fleet/": 302,
    "/api/v1/drivers/": 401,
    "/healthz": 200,
    "/readyz": 200,
    "/metrics": 404,
    "/nowhere": 404,
    "/static/icons.svg": 200,
}


def heads(connection, paths):
    """Each path's status and length. A stray byte spoils the next status line, or is left at the end."""
    replies = []
    with connection, connection.makefile("rb") as stream:
        for number, path in enumerate(paths, 1):
            last = "Connection: close\r\n" if number == len(paths) else ""
            connection.sendall(f"HEAD {path} HTTP/1.1\r\nHost: localhost\r\n{last}\r\n".encode())
            line = stream.readline()
            assert line.startswith(b"HTTP/1.1 "), (path, line)
            replies.append((int(line.split()[1]), int(parse_headers(stream)["Content-Length"])))
        assert stream.read() == b""
    return replies


def connect(port):
    return socket.create_connection(("127.0.0.1", port), PATIENCE_S)


@pytest.mark.parametrize(
    "server",
    [
        "serve",
        pytest.param("--https", marks=pytest.mark.slow),
        pytest.param("gunicorn", marks=pytest.mark.slow),
    ],
)
def test_no_reply_to_head_has_a_body(tmp_path, migrated, server):
    with Installation(tmp_path).start_from(migrated) as site:
        if server == "gunicorn":
            assert site.run("migrate").returncode == 0
            options = f"-m gunicorn -c python:fitcheck.gunicorn --workers 1 --bind 127.0.0.1:{site.port}"
            site.processes.append(web := Process([sys.executable, *options.split()], tmp_path, env=site.env))
            web.wait_until(lambda: requests.get(f"{site.url}/healthz").ok, [requests.ConnectionError])
        else:
            site.serve(*["--https"] * (server == "--https"))
        connection = connect(site.port)
        if server == "--https":
            context = ssl.create_default_context(cadata=requests.get(f"{site.url}/authority.crt").text)
            connection = context.wrap_socket(connection, server_hostname="localhost")
        replies = dict(zip(PATHS, heads(connection, PATHS), strict=True))
        assert {path: status for path, (status, _) in replies.items()} == PATHS
        assert replies["/healthz"][1] == len(requests.get(f"{site.url}/healthz").content)


@pytest.mark.django_db(transaction=True)  # closing a response closes old connections
def test_a_streamed_reply_gives_its_length_and_is_closed():
    responses = []

    def application(_environ, start_response):
        responses.append(csv_response("rows.csv", [["a", "b"]] * 3))
        start_response("200 OK", list(responses[-1].items()))
        return responses[-1]

    server = create_server(omit_head_bodies(application), host="127.0.0.1", port=0, threads=1)
    loop = threading.Thread(target=server.run)
    loop.start()
    try:
        replies = heads(connect(server.effective_port), ["/", "/"])
    finally:
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(server.close)
        loop.join()
    assert replies == [(200, len(b"".join(csv_response("rows.csv", [["a", "b"]] * 3))))] * 2
    assert all(response.closed for response in responses)
