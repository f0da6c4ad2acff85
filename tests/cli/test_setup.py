import io
import re
from argparse import ArgumentParser

import pytest

from fitcheck.cli import setup
from fitcheck.server.apps.fleets.models import Fleet, User


@pytest.fixture
def run(transactional_db, capsys, monkeypatch):
    def run(*arguments, typed=None):
        keyboard = io.StringIO(typed)
        keyboard.isatty = lambda: typed is not None
        monkeypatch.setattr("sys.stdin", keyboard)
        parser = ArgumentParser()
        setup.add_arguments(parser)
        assert setup.run(parser.parse_args(arguments)) == 0
        return capsys.readouterr().out

    return run


def password_in(printed):
    return re.search(r"Password: +(\S+)", printed)[1]


def test_a_short_name_is_enough(run):
    printed = run("--fleet", "North-Haulage")
    admin = User.objects.get(username="north-haulage-admin", role="admin")
    assert admin.check_password(password_in(printed))
    assert (admin.fleet.name, admin.fleet.depots.get().name) == ("North Haulage", "Main depot")


def test_a_terminal_is_asked_again_after_a_bad_answer(run):
    printed = run(typed="north\n\nHarbour\nMars\neurope/oslo\nKim\nkim@example.org\n")
    assert "IANA" in printed
    admin = User.objects.get(username="kim", email="kim@example.org")
    assert admin.fleet.depots.get(name="Harbour").time_zone == "Europe/Oslo"


@pytest.mark.parametrize(
    ("arguments", "typed", "said"),
    [
        ([], None, "Name the fleet"),
        ([], "north\n", "Stopped"),
        (["--fleet", "demo"], None, "simulated fleet"),
        (["--fleet", "OURS"], None, "exists already"),
        (["--fleet", "two words"], None, "Use only"),
        (["--fleet", "n", "--time-zone", "Mars"], None, "--time-zone 'Mars'"),
        (["--fleet", "n", "--admin", "Ours-Admin"], None, "is taken"),
        (["--fleet", "n", "--email", "nobody"], None, "--email"),
    ],
)
def test_a_bad_answer_is_named_and_nothing_is_created(run, world, arguments, typed, said):
    with pytest.raises(SystemExit, match=said):
        run(*arguments, typed=typed)
    assert list(Fleet.objects.all()) == [world.fleet]


def test_only_an_admins_password_is_reset(run, world, monkeypatch, tmp_path):
    monkeypatch.setattr("fitcheck.server.ops.datadir.database_file", lambda: tmp_path)
    printed = run("--fleet", "ours", "--reset-password", "ours-admin")
    assert User.objects.get(username="ours-admin").check_password(password_in(printed))
    with pytest.raises(SystemExit, match="Its admins: ours-admin"):
        run("--fleet", "ours", "--reset-password", "ours-reviewer")
