"""Preparing `fitcheck serve --https`: the authority, the address to give out, and the settings."""

import os
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

from fitcheck.server.apps.tls import authority, hosts
from fitcheck.server.apps.tls.authority import Authority
from fitcheck.server.apps.tls.renewal import ServerCertificate
from fitcheck.server.ops import datadir, environment
from fitcheck.server.ops.tls_relay import Relay

OPEN_FILES = 8192  # a relayed connection takes three, and a silent one must not crowd out the database
EXPIRY_NOTICE = timedelta(days=180)
REPLACE = "start once with --new-authority, and trust the new authority on every device"


def prepare(listen_host: str, port: int, *, new_authority: bool) -> tuple[Relay, list[str]]:
    """Call before Django reads its settings. Also returns lines for the greeting."""
    environment.check()
    url = os.environ.get("FITCHECK_URL", "")
    if url.startswith("http://"):
        sys.exit("With --https, FITCHECK_URL must start with https://. Change it, or unset it.")
    named = urlsplit(url).hostname
    listening = hosts.canonical(listen_host)  # None for every interface
    reachable = [listening] if listening else [*hosts.network_addresses(), *hosts.machine_names()]
    given = [named or "", listen_host, *environment.hosts("FITCHECK_ALLOWED_HOSTS")]
    wanted = [host for each in given if (host := hosts.canonical(each))]
    try:
        own = _authority([*wanted, *hosts.network_addresses(), *hosts.machine_names()], new_authority)
        certificate = ServerCertificate(own, datadir.data_dir())
    except OSError as error:
        sys.exit(f"Cannot use the data folder: {error}. Set FITCHECK_DATA_DIR to a folder you can write to.")
    if (needed := named or listening) and hosts.canonical(needed) not in own.hosts:
        sys.exit(f"The authority covers {', '.join(own.hosts)}, and not {needed}. To add it, {REPLACE}.")
    host = named or next((each for each in reachable if each in own.hosts), "localhost")
    allowed = [f"[{each}]" if ":" in each else each for each in own.hosts]
    os.environ["FITCHECK_ALLOWED_HOSTS"] = ",".join([*environment.hosts("FITCHECK_ALLOWED_HOSTS"), *allowed])
    os.environ.setdefault("FITCHECK_URL", hosts.origin("https", host, port))
    os.environ["_FITCHECK_OWN_AUTHORITY"] = "1"
    _allow_more_files()
    lines = [
        f"\nTrust its authority on each device: {hosts.origin('http', host, port)}/authority.crt",
        f"  SHA-256: {own.sha256}\n  SHA-1:   {own.sha1}",
    ]
    if hosts.is_loopback(host) and listening:
        lines.append("Only this machine can connect. For tablets, add --host 0.0.0.0.")
    if missing := [each for each in dict.fromkeys(wanted + reachable[:1]) if each not in own.hosts]:
        lines.append(
            f"The authority covers {', '.join(own.hosts)}, and not {', '.join(missing)}. "
            f"If this machine's address has changed, give it the old one back. Or {REPLACE}."
        )
    if (end := own.certificate.not_valid_after_utc) < datetime.now(UTC) + EXPIRY_NOTICE:
        lines.append(f"The authority is valid until {end:%Y-%m-%d}. To go on after that, {REPLACE}.")
    return Relay(certificate), lines


def _authority(wanted: list[str], replace: bool) -> Authority:
    """Never replaced unasked, since every tablet would stop working until someone had visited it."""
    path = datadir.create() / datadir.AUTHORITY
    if replace or not path.exists():
        authority.save(authority.create(wanted), path)
    try:
        return authority.load(path)
    except ValueError:
        sys.exit(f"{path} is damaged. Take it from a backup, or {REPLACE}.")


def _allow_more_files() -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < OPEN_FILES:
            with suppress(OSError, ValueError):
                most = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
                resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
