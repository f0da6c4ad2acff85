"""`fitcheck train-monitor`, from files and from a fleet's stored drives."""

import sys
from functools import partial

import pytest

from fitcheck.cli import main, train_monitor
from fitcheck.monitoring import default_detector
from fitcheck.monitoring.autoencoder import Weights, read_weights, shipped_weights
from fitcheck.monitoring.autoencoder.weights import SHIPPED_PATH
from fitcheck.server.apps.drives.models import FleetWeights
from fitcheck.training.autoencoder import fit, retrain, windows
from tests.monitoring.hearts import heart
from tests.server.apps.drives.streams import AWAKE, driven

SHORT = ((0, 78), (1, 78))


@pytest.fixture
def brief(monkeypatch):
    """The real training, on two drivers with a few minutes each."""
    monkeypatch.setattr(fit, "train", partial(fit.train, steps=150))
    monkeypatch.setattr(retrain, "LEAST_DRIVERS", 2)
    for module in (retrain, windows):
        monkeypatch.setattr(module, "WINDOWS_PER_DRIVER", 200)


@pytest.fixture
def fleet(world, monkeypatch):
    monkeypatch.setattr(train_monitor, "open_fleet", {"ours": world.fleet}.__getitem__)
    return world.fleet


def record(path, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{each:.0f}\n" for each in heart(6, seed=seed)))


def command(*words):
    return main(["train-monitor", *map(str, words)])


def test_a_folder_gives_weights_and_names_what_it_left_out(brief, tmp_path, capsys):
    folder, out = tmp_path / "awake", tmp_path / "weights.json"
    record(folder / "d1.txt")
    record(folder / "d2" / "march" / "02.txt", seed=1)
    record(folder / ".hidden.txt")
    (folder / "notes.txt").write_text("Recorded in the yard.")
    assert command(folder, "--out", out) == 0
    printed = capsys.readouterr()
    assert "1 to train on, 1 held out" in printed.out
    assert f"Left out {folder / 'notes.txt'}: " in printed.err
    assert read_weights(out).mean_ms == pytest.approx(833, abs=10)


def test_stored_drives_give_weights_that_watch_the_next_drive(brief, world, fleet):
    for driver in (world.driver, world.add_driver("second")):
        world.driver = driver
        assert world.assessed().verdict.outcome == "fit"
        driven(world, AWAKE)
    assert command("--fleet", "ours", "--adopt") == 0
    later = driven(world, SHORT)
    assert later.detector == "autoencoder"
    assert Weights.from_json(later.weights.parameters).mean_ms == pytest.approx(60_000 / 78, abs=5)


def test_saved_weights_are_adopted_without_the_extra(fleet, monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)
    assert command("--weights", SHIPPED_PATH, "--fleet", "ours", "--adopt") == 0
    assert FleetWeights.objects.get(fleet=fleet).parameters == shipped_weights().to_json()


def test_retired_weights_give_way_to_the_default_and_stay_with_their_drives(world, fleet):
    for _ in range(2):
        command("--weights", SHIPPED_PATH, "--fleet", "ours", "--adopt")
    earlier = driven(world, SHORT)
    assert command("--fleet", "ours", "--retire") == 0
    assert driven(world, SHORT).detector == default_detector() != earlier.detector
    assert earlier.weights.parameters == shipped_weights().to_json()


def test_a_missing_extra_is_named_with_the_way_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "optax", None)
    with pytest.raises(SystemExit, match=r"Missing: optax.*pip install.*\[autoencoder\]"):
        command(tmp_path, "--out", tmp_path / "weights.json")


def test_too_little_data_is_counted_and_leaves_earlier_weights_alone(tmp_path):
    record(tmp_path / "awake" / "d1.txt")
    (out := tmp_path / "weights.json").write_text("earlier")
    with pytest.raises(SystemExit, match=r"needs 8 drivers.*given: 1\. With enough: 0"):
        command(tmp_path / "awake", "--out", out)
    assert out.read_text() == "earlier"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--out w.json", "Give a FOLDER"),
        (".", "Say where the weights go"),
        ("--retire", "--fleet SLUG alone"),
        (". --adopt", "needs --fleet"),
        (". --fleet ours --out w.json", "Add --adopt"),
        ("--weights w.json", "goes with"),
        (". --out w.json --seed -1", "from 0 up"),
        (". --out nowhere/w.json", "Cannot write"),
        ("nowhere --out w.json", "Cannot list nowhere"),
    ],
)
def test_a_wrong_call_says_what_to_do(tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match=cause):
        command(*words.split())
