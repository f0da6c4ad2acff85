"""The address to give a tablet, and what would stop it from working there."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest

from fitcheck.server.apps.tls import authority, hosts
from fitcheck.server.apps.tls.authority import Authority
from fitcheck.server.pages.office.editing import link_to_show


@dataclass(frozen=True)
class Reachability:
    origin: str
    loopback: bool
    secure: bool
    authority: Authority | None
    uncovered_address: str | None  # where the machine has moved to since its authority was made

    @property
    def authority_link(self) -> str:
        """Plain HTTP, since the tablet does not trust the server yet."""
        address = urlsplit(self.origin)
        return f"{hosts.origin('http', address.hostname or '', address.port or 443)}/authority.crt"


def reachability(request: HttpRequest) -> Reachability:
    origin = link_to_show(request, "/").removesuffix("/")
    host = urlsplit(origin).hostname or ""
    addresses = hosts.network_addresses()
    if hosts.is_loopback(host) and settings.NETWORK_PORT and addresses:
        host = addresses[0]
        origin = hosts.origin("http", host, settings.NETWORK_PORT)
    own = authority.load(settings.AUTHORITY_FILE) if settings.AUTHORITY_FILE else None
    by_machine = hosts.as_address(host) or host.endswith(".local")
    uncovered = own and by_machine and addresses and host not in addresses and addresses[0] not in own.hosts
    return Reachability(
        origin=origin,
        loopback=hosts.is_loopback(host),
        secure=origin.startswith("https://"),
        authority=own,
        uncovered_address=addresses[0] if uncovered else None,
    )
