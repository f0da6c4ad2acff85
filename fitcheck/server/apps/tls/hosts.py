"""The names and addresses under which this machine can be reached."""

import re
import socket
from ipaddress import IPv4Address, IPv6Address, ip_address

import ifaddr

LOOPBACK = ("localhost", "127.0.0.1", "::1")
# Adapters of containers, virtual machines and tunnels, which a tablet on the depot's network cannot reach.
VIRTUAL = re.compile(r"^(docker|br-|veth|virbr|cni|podman|u?tun|tap|wg)|virtual|vmnet|vbox|tailscale", re.I)
DNS_NAME = re.compile(r"(?!-)[a-z0-9-]{1,63}(\.[a-z0-9-]{1,63})*")


def as_address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = as_address(host)
    return address.is_loopback if address else host == "localhost"


def canonical(host: str) -> str | None:
    """`host` as a certificate spells it, or None if a certificate cannot name it, as with a wildcard."""
    host = host.strip("[]").lower().removesuffix(".")
    if address := as_address(host):
        return None if address.is_unspecified else str(address)
    return host if DNS_NAME.fullmatch(host) else None


def origin(scheme: str, host: str, port: int) -> str:
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"


def network_addresses() -> list[str]:
    """This machine's IPv4 addresses, the likeliest to reach a tablet first. IPv6 ones change too often."""
    found = [
        (bool(VIRTUAL.search(adapter.nice_name)), IPv4Address(each.ip))
        for adapter in ifaddr.get_adapters()
        for each in adapter.ips
        if isinstance(each.ip, str)
    ]
    found.sort(key=lambda pair: (pair[0], not pair[1].is_private))
    return [str(address) for _, address in found if not (address.is_loopback or address.is_link_local)]


def machine_names() -> list[str]:
    name = socket.gethostname()
    names = [f"{name.partition('.')[0]}.local"]
    # A name constraint also covers every name below. A machine called "app" must not get all of ".app".
    if not name.isalpha():
        names.append(name)
    return [valid for each in names if (valid := canonical(each))]
