"""`fitcheck serve`."""

import gc
import os
import signal
import socket
import sys
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from wsgiref.types import WSGIApplication

from django.conf import settings
from waitress import serve

from fitcheck.cli import https
from fitcheck.cli.startup import start_django
from fitcheck.server.ops import datadir

EVERY_INTERFACE = ("0.0.0.0", "::")
THREADS = 8
# Waitress stops accepting at its limit, which idle tablets can reach. With a spooled upload's file for each,
# this many stay under the usual limit of 1,024 open files. Further callers wait in the kernel's backlog.
CONNECTIONS = 400
BACKLOG = 2048
RECEIVE_BYTES = 2**18  # an upload in a few reads, and not in a hundred that each wait for the interpreter
SPOOLED_BYTES = 2**20  # a larger upload goes through a temporary file


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="add the simulated fleet `demo`")
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: %(default)s")
    parser.add_argument("--https", action="store_true", help="serve TLS under its own certificate authority")
    parser.add_argument(
        "--new-authority", action="store_true", help="replace that authority; each device must trust it again"
    )


def run(args: Namespace) -> int:
    if args.new_authority and not args.https:
        sys.exit("--new-authority needs --https.")
    listener = _bind(args.host, args.port)  # first, so that a taken port is reported before any slow work
    host = "127.0.0.1" if args.host in EVERY_INTERFACE else args.host
    host = f"[{host}]" if ":" in host else host
    port = listener.getsockname()[1]
    relay, https_lines = None, list[str]()
    if args.https:
        relay, https_lines = https.prepare(args.host, port, new_authority=args.new_authority)
    if args.host in EVERY_INTERFACE and not os.environ.get("FITCHECK_URL"):
        os.environ.setdefault("FITCHECK_ALLOWED_HOSTS", "*")  # we cannot know which name people will use
        if os.environ["FITCHECK_ALLOWED_HOSTS"] == "*":
            os.environ["_FITCHECK_NETWORK_PORT"] = str(port)
    os.environ.setdefault("FITCHECK_URL", f"http://{host}:{port}")
    start_django(database="migrate")
    lines = [f"FitCheck is at {settings.PUBLIC_URL}/", f"Data folder: {datadir.data_dir()}", *https_lines]
    if args.demo:
        lines += _demo()
    if settings.REDIS_URL:
        lines.append("\nChecks go to Redis. Run `fitcheck worker` with the same settings to assess them.")
    from fitcheck.wsgi import application
    from workers import embedded

    with nullcontext() if settings.REDIS_URL else embedded.running():
        gc.freeze()  # the collector need not look at the loaded code again
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # waitress then finishes its requests
        listener.listen(BACKLOG)
        print("\n".join(lines), flush=True)
        if relay:
            relay.start(listener)
            _serve(relay.guard(application, settings.PUBLIC_URL), relay.secure, relay.plain)
        else:
            _serve(application, listener)
    return 0


def _serve(application: WSGIApplication, *listeners: socket.socket) -> None:
    # Behind a proxy, Django reads X-Forwarded-Proto itself.
    serve(
        application,
        sockets=list(listeners),
        threads=THREADS,
        connection_limit=CONNECTIONS,
        backlog=BACKLOG,
        asyncore_use_poll=True,
        recv_bytes=RECEIVE_BYTES,
        inbuf_overflow=SPOOLED_BYTES,
        ident="fitcheck",
        clear_untrusted_proxy_headers=False,
    )


def _bind(host: str, port: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if os.name == "posix":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, OverflowError) as error:
        listener.close()
        sys.exit(f"Cannot listen on {host} port {port}: {error}. Choose another with --host or --port.")
    return listener


def _demo() -> list[str]:
    from fitcheck.server.ops.demo.fleet import SLUG, NotADemoError, prepare_demo
    from fitcheck.server.ops.demo.tablets import pairing_link, shown_badges

    print("Simulating the demo fleet...", flush=True)
    try:
        logins = prepare_demo()
    except NotADemoError as error:
        sys.exit(str(error))
    rows = [f"  {login.username:<11} {login.password}  {login.description}" for login in logins]
    badges = [f"  badge {badge}  PIN {pin}  {name}" for badge, pin, name in shown_badges(SLUG)]
    return [
        "\nDemo log-ins (user name, password). All demo data is simulated.",
        *rows,
        "\nDemo tablet. The link works once and signs that browser out, so open it in a private window.",
        f"  {settings.PUBLIC_URL}{pairing_link(SLUG)}",
        *badges,
    ]
