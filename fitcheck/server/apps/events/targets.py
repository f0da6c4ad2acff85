"""Where a webhook may go. Nothing here looks a name up or opens a connection."""

from dataclasses import dataclass
from ipaddress import IPv4Address, ip_address, ip_network

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from urllib3.exceptions import LocationParseError
from urllib3.util import parse_url

DEFAULT_PORTS = {"https": 443, "http": 80}
MAX_URL_LENGTH = 2000
MAX_HOST_LENGTH = 253  # RFC 1035

GLOBAL_UNICAST = ip_network("2000::/3")  # leaves out IPv4-mapped, IPv4-compatible, local and multicast IPv6
NAT64 = ip_network("64:ff9b::/96")  # RFC 6052: how a host without IPv4 reaches an IPv4 address
# Not public, though `is_global` says so in some or all versions of Python.
ALSO_NOT_PUBLIC = (
    ip_network("168.63.129.16/32"),  # Azure's platform services
    ip_network("192.0.0.0/24"),  # protocol assignments
    ip_network("192.88.99.0/24"),  # 6to4 relays
    ip_network("224.0.0.0/4"),  # multicast
    ip_network("2001::/23"),  # protocol assignments, with Teredo, which wraps any IPv4 address
    ip_network("2002::/16"),  # 6to4, which does too
    ip_network("3fff::/20"),  # documentation
)


@dataclass(frozen=True)
class Target:
    secure: bool
    host: str
    port: int
    authority: str  # for the Host header
    path: str

    @property
    def allowed(self) -> bool:
        """Whether the host is in FITCHECK_WEBHOOK_ALLOWED_HOSTS, and so may be private or plain http."""
        return _plain(self.host) in {_plain(host) for host in settings.WEBHOOK_ALLOWED_HOSTS}


def parse(url: str) -> Target:
    malformed = ValidationError(_("Give a whole address, such as https://dispatch.example.org/fitcheck."))
    try:
        parts = parse_url(url)
    except LocationParseError:
        raise malformed from None
    if parts.scheme not in DEFAULT_PORTS or not parts.host or parts.port == 0:
        raise malformed
    if " " in url or not url.isprintable() or len(parts.host) > MAX_HOST_LENGTH:
        raise malformed
    if parts.auth is not None:
        raise ValidationError(_("Leave the user name and password out. The signature shows who is calling."))
    port = parts.port or DEFAULT_PORTS[parts.scheme]
    return Target(
        parts.scheme == "https", parts.host.strip("[]"), port, parts.netloc or "", parts.request_uri
    )


def validate_url(url: str) -> None:
    target = parse(url)
    if not (target.secure or target.allowed):
        raise ValidationError(
            _("Use https, as events hold verdicts. For http, the host must be in %(setting)s.")
            % {"setting": "FITCHECK_WEBHOOK_ALLOWED_HOSTS"}
        )


def is_public(address: str) -> bool:
    ip = ip_address(address)
    if ip in NAT64:
        ip = IPv4Address(ip.packed[-4:])
    if ip.version == 6 and ip not in GLOBAL_UNICAST:
        return False
    return ip.is_global and not any(ip in network for network in ALSO_NOT_PUBLIC)


def _plain(host: str) -> str:
    return host.strip(" []").rstrip(".").lower()
