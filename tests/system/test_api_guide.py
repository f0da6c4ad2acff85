"""The commands in docs/guides/integrator.md, run as they stand against a real server."""

import json
import os
import re
import shutil
import subprocess
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import pytest
from standardwebhooks import Webhook

from tests import CHECKOUT
from tests.fleet_fixtures import good_recording
from tests.servers import PATIENCE_S, Installation, eventually

GUIDE = (CHECKOUT / "docs/guides/integrator.md").read_text()


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL))


def documents(text):
    while text := text.lstrip():
        document, end = json.JSONDecoder().raw_decode(text)
        text = text[end:]
        yield document


@pytest.fixture
def receiver():
    calls = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            calls.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", calls
        server.shutdown()


def test_the_guide_gives_the_replies_it_shows_and_the_webhook_is_called(tmp_path, receiver, migrated):
    if not (shutil.which("curl") and shutil.which("jq")):
        pytest.skip("needs curl and jq")
    receiver_url, calls = receiver
    (tmp_path / "recording.txt").write_bytes(good_recording())
    with Installation(tmp_path, FITCHECK_WEBHOOK_ALLOWED_HOSTS="127.0.0.1") as site:
        ours = {"http://127.0.0.1:8000": site.url, "https://dispatch.example.org": receiver_url}
        script = re.sub(r"https?://[\w.:]+", lambda address: ours[address[0]], blocks("sh"))
        assert site.start_from(migrated).run("setup", "--fleet", "north-haulage").returncode == 0
        site.serve()
        run = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", script + 'echo "\\"$SECRET\\""'],
            cwd=tmp_path,
            env={**site.env, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"},
            capture_output=True,
            text=True,
            timeout=PATIENCE_S,
        )
        assert (run.returncode, run.stderr) == (0, "")
        *replies, secret = documents(run.stdout)
        assert replies == list(documents(blocks("json")))
        eventually(lambda: len(calls) == 3)
    types = sorted(Webhook(secret).verify(*call)["type"] for call in calls)
    assert types == ["check.completed", "check.completed", "decision.recorded"]
