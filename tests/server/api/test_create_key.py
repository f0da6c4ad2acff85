from argparse import ArgumentParser

import pytest

from fitcheck.cli import create_key
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.fleets.keys import use_key


@pytest.fixture
def run(world, monkeypatch):
    monkeypatch.setattr(create_key, "open_fleet", lambda slug: world.fleet)
    parser = ArgumentParser()
    create_key.add_arguments(parser)
    return lambda *args: create_key.run(parser.parse_args(["--fleet", "ours", *args]))


def test_a_key_has_the_health_scope_only_when_asked(run, capsys):
    run()
    run("--scopes", "health", "read")
    scopes = [use_key(secret).scopes for secret in capsys.readouterr().out.splitlines()]
    assert scopes == [["read", "write"], ["read", "health"]]
    assert Entry.objects.filter(act="issued_key").count() == 2


def test_health_without_read_is_refused(run, world):
    with pytest.raises(SystemExit, match="adds to read"):
        run("--scopes", "health")
    assert not world.fleet.keys.exists()
