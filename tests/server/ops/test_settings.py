"""The table of settings, and what a bad value is told."""

import ast
import os
import re

import pytest

from fitcheck.server.ops import environment
from tests import CHECKOUT
from tests.servers import Installation

READER = re.compile(r"(?i)(^|\.)(env|environ|getenv)\b|^environment\.hosts$")
# Set by the product for itself and its children.
INTERNAL = {"DJANGO_SETTINGS_MODULE"}
INTERNAL |= {"_FITCHECK_NETWORK_PORT", "_FITCHECK_OWN_AUTHORITY"}  # from `fitcheck serve` to the settings
INTERNAL |= {"PATH_INFO", "QUERY_STRING", "REQUEST_METHOD", "SERVER_PORT"}  # keys of a WSGI request


def variables_read(source):
    for node in ast.walk(ast.parse(source)):
        match node:
            case (
                ast.Call(func=reader, args=[ast.Constant(value=str(name)), *_])
                | ast.Subscript(value=reader, slice=ast.Constant(value=str(name)), ctx=ast.Load())
                | ast.Compare(left=ast.Constant(value=str(name)), comparators=[reader])
            ) if name.isupper() and READER.search(ast.unparse(reader)):
                yield name
            case ast.Assign(value=ast.Constant(value=str(name))) if re.fullmatch(r"FITCHECK_\w+", name):
                yield name


def test_the_table_lists_exactly_what_the_code_reads():
    files = [*(CHECKOUT / "fitcheck").rglob("*.py"), *(CHECKOUT / "workers").rglob("*.py")]
    sources = [text for file in files if re.search("env|FITCHECK_", text := file.read_text())]
    read = {name for source in sources for name in variables_read(source)}
    manual = (CHECKOUT / "docs/reference/commands.md").read_text()
    listed = re.findall(r"^\| `([A-Z_]+)`", manual, re.MULTILINE)
    assert sorted(listed) == sorted(read - INTERNAL)


def test_each_way_to_read_a_variable_is_noticed():
    source = 'os.getenv("A"); os.environ["B"]; env.int("C", 1); "D" in os.environ; env("E"); row.get("F")'
    assert sorted(variables_read(source)) == list("ABCDE")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FITCHECK_URL", "fit.example.com"),
        ("FITCHECK_URL", "https://fit.example.org/fitcheck"),
        ("FITCHECK_URL", "https://fit.example.org:99999"),
        ("FITCHECK_ALLOWED_HOSTS", "a.example.org,https://b.example.org"),
        ("FITCHECK_ALLOWED_HOSTS", "a.example.org:8000"),
        ("FITCHECK_WEBHOOK_ALLOWED_HOSTS", "dispatch.internal:8080"),
        ("FITCHECK_EMAIL_URL", "mail.example.com"),
        ("FITCHECK_EMAIL_URL", "smtp://user:hun/ter2@mail.example.org"),
        ("FITCHECK_EMAIL_FROM", "The depot"),
        ("FITCHECK_API_RATE_LIMIT", "1,000"),
        ("FITCHECK_LOG_FORMAT", "xml"),
        ("FITCHECK_METRICS_TOKEN", "hunter2"),
        ("DATABASE_URL", "mysql://user:hunter2@db/fitcheck"),
        ("DATABASE_URL", "postgresql://user:hun#ter2@db/fitcheck"),
        ("REDIS_URL", "localhost:6379"),
        ("REDIS_URL", "rediss://cache?ssl_cert_reqs=yes"),
        ("FITCHECK_BACKUP_KEEP", "0"),
        ("FITCHECK_BACKUP_HOUR", "24"),
    ],
)
def test_a_bad_value_is_refused_by_name_and_not_repeated(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(SystemExit, match=f"^{name} must be ") as refusal:
        environment.check()
    assert value not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FITCHECK_URL", "http://[::1]:8000/"),
        ("FITCHECK_ALLOWED_HOSTS", "*, .example.org,10.0.0.1,"),
        ("FITCHECK_WEBHOOK_ALLOWED_HOSTS", "dispatch.internal, ::1"),
        ("FITCHECK_EMAIL_URL", "smtp+tls://a%40example.org:p%2Fw@mail.example.org:587"),
        ("FITCHECK_EMAIL_FROM", "Körcheck <fitcheck@example.org>"),
        ("FITCHECK_API_RATE_LIMIT", "0"),
        ("FITCHECK_API_RATE_LIMIT", ""),
        ("DATABASE_URL", "postgres:///fitcheck"),
        ("DATABASE_URL", "postgresql://u:p@a:5432,b:5432/fitcheck?sslmode=require"),
        ("REDIS_URL", "rediss://:p@cache:6380/1?ssl_cert_reqs=required"),
    ],
)
def test_a_good_value_is_kept_and_an_empty_one_is_unset(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    environment.check()
    assert os.environ.get(name) == (value or None)


def test_daily_backups_are_refused_where_they_could_not_work(monkeypatch):
    monkeypatch.setenv("FITCHECK_BACKUP_DIR", "backups")
    monkeypatch.setenv("DATABASE_URL", "postgres:///fitcheck")
    with pytest.raises(SystemExit, match=r"^FITCHECK_BACKUP_DIR must be unset.*pg_dump"):
        environment.check()


def test_a_command_names_every_bad_setting_and_makes_nothing(tmp_path):
    refused = Installation(tmp_path, FITCHECK_API_RATE_LIMIT="many", DATABASE_URL="db").run("migrate")
    assert refused.returncode == 1
    assert [line.split()[0] for line in refused.stderr.splitlines()] == [
        "FITCHECK_API_RATE_LIMIT",
        "DATABASE_URL",
    ]
    assert not list(tmp_path.iterdir())
