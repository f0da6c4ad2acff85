"""`fitcheck train-monitor`."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from fitcheck.cli.hints import add_hints
from fitcheck.cli.output import write_out
from fitcheck.cli.startup import open_fleet
from fitcheck.monitoring.autoencoder import Weights, WeightsError, read_weights, shipped_weights
from fitcheck.recordings import Hints, Intervals
from fitcheck.training.autoencoder.folder import read_drivers
from fitcheck.training.autoencoder.retrain import RefusedError, comparison, split_drivers, validate_weights

if TYPE_CHECKING:
    from fitcheck.server.apps.fleets.models import Fleet

EXTRA = ("jax", "jaxlib", "optax")
STORED = "Only finished drives count that began within two hours of a fit check and had no episode."


def add_arguments(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "folder", nargs="?", type=Path, metavar="FOLDER", help="awake recordings: a file or a folder a driver"
    )
    source.add_argument("--weights", type=Path, metavar="FILE", help="train nothing; adopt an earlier --out")
    source.add_argument("--retire", action="store_true", help="train nothing; undo the fleet's --adopt")
    parser.add_argument("--fleet", metavar="SLUG", help="without FOLDER, train on this fleet's stored drives")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the weights here")
    parser.add_argument("--adopt", action="store_true", help="watch the fleet's later drives with them")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add_hints(parser)


def run(args: Namespace) -> int:
    if args.retire:
        return _retire(args)
    if problem := _usage_problem(args) or _setup_problem(args):
        sys.exit(problem)
    fleet = open_fleet(args.fleet) if args.fleet else None
    try:
        weights = read_weights(args.weights) if args.weights else _retrain(_drivers(args, fleet), args.seed)
    except (RefusedError, WeightsError) as error:
        sys.exit(str(error))
    if args.out:
        write_out(args.out, [weights.to_text()])
        print(f"Wrote the weights {weights.version} to {args.out}.")
    if fleet and args.adopt:
        from fitcheck.server.apps.drives.weights import adopt_weights

        adopt_weights(fleet, weights)
        print(
            f"New drives of {fleet.slug} are watched by the autoencoder, with the weights {weights.version}."
        )
    return 0


def _retire(args: Namespace) -> int:
    if not args.fleet or args.adopt or args.out:
        sys.exit("--retire goes with --fleet SLUG alone.")
    fleet = open_fleet(args.fleet)
    from fitcheck.server.apps.drives.weights import retire_weights

    if not retire_weights(fleet):
        print("The fleet has no weights in use.")
    print(f"New drives of {fleet.slug} are watched by the default detector.")
    return 0


def _usage_problem(args: Namespace) -> str | None:
    if args.weights and not args.adopt:
        return "--weights goes with --fleet SLUG --adopt."
    if args.adopt and not args.fleet:
        return "--adopt needs --fleet SLUG."
    if not (args.folder or args.fleet):
        return "Give a FOLDER of awake recordings, or --fleet SLUG to train on a fleet's stored drives."
    if args.folder and args.fleet and not args.adopt:
        return (
            "With a FOLDER, --fleet only says who adopts the weights. Add --adopt, or leave one of them out."
        )
    if not (args.out or args.adopt):
        return "Say where the weights go: --out FILE, --fleet SLUG --adopt, or both."
    return "--seed takes a whole number from 0 up." if args.seed < 0 else None


def _setup_problem(args: Namespace) -> str | None:
    """What would otherwise show only after the slow part."""
    if not args.weights and (missing := [name for name in EXTRA if not find_spec(name)]):
        return (
            f"Training needs the optional extra `autoencoder`. Missing: {', '.join(missing)}. "
            "From the clone, run: pip install --constraint constraints.txt '.[autoencoder]'"
        )
    if args.out and (args.out.is_dir() or not os.access(args.out.parent, os.W_OK)):
        return f"Cannot write {args.out}. With --out, name a file in a folder that you can write to."
    return None


def _drivers(args: Namespace, fleet: "Fleet | None") -> Iterable[tuple[str, list[Intervals]]]:
    if args.folder or fleet is None:
        return read_drivers(args.folder, Hints(args.rate, args.signal, args.channel), _note)
    from fitcheck.server.apps.drives.weights import awake_streams

    _note(STORED)
    if fleet.is_demo:
        _note("These drives are simulated. Weights fitted to them are of no use for people.")
    return awake_streams(fleet).items()


def _retrain(drivers: Iterable[tuple[str, list[Intervals]]], seed: int) -> Weights:
    split = split_drivers(drivers, seed)
    if split.too_short:
        _note(f"Left out, with too few clean beats: {', '.join(split.too_short)}.")
    print(f"Drivers: {split.trained_on} to train on, {len(split.held_out_ms)} held out.", flush=True)
    from fitcheck.training.autoencoder.fit import train

    weights = train(split.training_ms, seed=seed)
    print(f"The network does not copy its input: it {validate_weights(weights, split.all_held_out_ms())}.")
    print(*comparison(split, {"Shipped": shipped_weights(), "New": weights}), sep="\n")
    print("This shows how well awake beats are rebuilt, and not how much drowsiness is caught.")
    return weights


def _note(message: str) -> None:
    print(message, file=sys.stderr)
