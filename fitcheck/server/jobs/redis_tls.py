"""Making `rediss://` check the server's certificate, which kombu by default does not."""

from urllib.parse import parse_qs, urlsplit

UNCHECKED = ("none", "CERT_NONE")
CERT_REQS = (*UNCHECKED, "optional", "CERT_OPTIONAL", "required", "CERT_REQUIRED")  # kombu's spellings


def verified(url: str) -> str:
    """The address with the checks that it does not mention turned on. A `;` separates fallback servers."""
    return ";".join(map(_verified, url.split(";")))


def cert_reqs(url: str) -> str:
    return parse_qs(urlsplit(url).query).get("ssl_cert_reqs", ["required"])[-1]


def _verified(url: str) -> str:
    if not url.startswith("rediss://") or cert_reqs(url) in UNCHECKED:
        return url
    address, _, query = url.partition("?")
    # Of two values for one option, kombu takes the later. Before version 6, redis-py skips the host name.
    return f"{address}?ssl_cert_reqs=required&ssl_check_hostname=true&{query}".removesuffix("&")
