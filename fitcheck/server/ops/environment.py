"""Refuses a bad setting at start-up, by name. The value is never repeated, since it may hold a password."""

import os
import re
from collections.abc import Callable
from email.utils import parseaddr
from urllib.parse import urlsplit

from fitcheck.server.jobs import redis_tls

ESCAPING = "In a password, write characters such as / # ? @ as %2F %23 %3F %40."
HOST = r"[\w.-]+|\[[0-9a-fA-F:.]+\]"


def _url(*schemes: str) -> Callable[[str], bool]:
    def valid(value: str) -> bool:
        parts = urlsplit(value)  # raises ValueError, as `port` does
        return value.partition("://")[0] in schemes and parts.port != 0 and not parts.fragment

    return valid


def _origin(value: str) -> bool:
    return bool(re.fullmatch(rf"https?://({HOST})(:\d+)?/*", value)) and urlsplit(value).port != 0


def _database(value: str) -> bool:
    # libpq takes several hosts, each with its port.
    one_host = re.sub(r"(:\d+),[^/@]*(?=/)", r"\1", value)
    return _url("postgresql", "postgres", "psql", "pgsql", "sqlite")(one_host)


def _redis(value: str) -> bool:
    known = all(redis_tls.cert_reqs(url) in redis_tls.CERT_REQS for url in value.split(";"))
    return known and _url("redis", "rediss", "redis+socket")(value)


def _matches(pattern: str) -> Callable[[str], bool]:
    return lambda value: bool(re.fullmatch(pattern, value))


def _each(pattern: str) -> Callable[[str], bool]:
    return lambda value: all(re.fullmatch(pattern, item) for item in _split(value))


def _sender(value: str) -> bool:
    return value.isprintable() and bool(re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(value)[1]))


RULES: dict[str, tuple[Callable[[str], bool], str]] = {
    "FITCHECK_URL": (_origin, "an address with no path, such as https://fit.example.org."),
    "FITCHECK_ALLOWED_HOSTS": (
        _each(rf"\*|{HOST}"),
        "host names with no scheme or port, separated by commas.",
    ),
    "FITCHECK_WEBHOOK_ALLOWED_HOSTS": (
        _each(rf"{HOST}|[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*"),
        "host names or IP addresses with no scheme or port, separated by commas.",
    ),
    "FITCHECK_EMAIL_URL": (
        _url("smtp", "smtps", "smtp+starttls", "smtp+tls", "smtp+ssl", "consolemail"),
        f"like smtps://user:password@mail.example.org, or smtp+starttls:// for port 587. {ESCAPING}",
    ),
    "FITCHECK_EMAIL_FROM": (_sender, "an e-mail address, such as FitCheck <fitcheck@example.org>."),
    "FITCHECK_BACKUP_DIR": (
        lambda _folder: not os.environ.get("DATABASE_URL"),
        "unset when DATABASE_URL is set. Daily backups copy only the embedded database: use pg_dump.",
    ),
    "FITCHECK_BACKUP_KEEP": (_matches(r"[1-9][0-9]{0,2}"), "a whole number from 1 to 999."),
    "FITCHECK_BACKUP_HOUR": (_matches(r"[01]?[0-9]|2[0-3]"), "an hour in UTC, from 0 to 23."),
    "FITCHECK_API_RATE_LIMIT": (_matches(r"[0-9]{1,18}"), "a whole number, or 0 for no limit."),
    "FITCHECK_AUDIT_DAYS": (
        lambda value: value == "0" or 30 <= int(value) <= 36_500,
        "a number of days from 30 to 36500, or 0 to keep audit entries for good.",
    ),
    "FITCHECK_LOG_FORMAT": (_matches("plain|json"), "plain or json."),
    "FITCHECK_METRICS_TOKEN": (
        _matches(r"[!-~]{32,}"),
        "at least 32 characters, with no spaces. Make one with `openssl rand -hex 32`.",
    ),
    "DATABASE_URL": (_database, f"like postgresql://user:password@host:5432/name. {ESCAPING}"),
    "FITCHECK_DATABASE_POOL_SIZE": (_matches(r"[1-9][0-9]{0,3}"), "a whole number from 1 to 9999."),
    "REDIS_URL": (
        _redis,
        f"like redis://:password@host:6379/0. ssl_cert_reqs is required, optional or none. {ESCAPING}",
    ),
}


def check() -> None:
    """Exit with every fault at once. An empty variable, as a template leaves it, counts as unset."""
    faults = []
    for name, (valid, wanted) in RULES.items():
        if not (value := os.environ.get(name)):
            os.environ.pop(name, None)
        elif not _passes(valid, value):
            faults.append(f"{name} must be {wanted}")
    if faults:
        raise SystemExit("\n".join(faults))


def _passes(valid: Callable[[str], bool], value: str) -> bool:
    try:
        return valid(value)
    except ValueError:
        return False


def hosts(name: str) -> list[str]:
    return _split(os.environ.get(name, ""))


def _split(value: str) -> list[str]:
    return [item.strip() for item in value.split(",") if item.strip()]
