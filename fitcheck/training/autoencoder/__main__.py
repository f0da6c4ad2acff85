"""python -m fitcheck.training.autoencoder DATA_DIR [--evaluate | --out FILE]"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fitcheck.monitoring.autoencoder import WINDOW_BEATS, Weights, shipped_weights
from fitcheck.monitoring.autoencoder.network import CODE_SIZE
from fitcheck.monitoring.autoencoder.weights import SHIPPED_PATH
from fitcheck.recordings import Intervals
from fitcheck.recordings.intervals import build_intervals
from fitcheck.training.autoencoder.copying import Rebuild, check_copying
from fitcheck.training.autoencoder.fit import train, train_control
from fitcheck.training.autoencoder.retrain import Split, comparison, split_drivers, validate_weights
from fitcheck.training.monitoring.datasets import load


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "python -m fitcheck.training.autoencoder", description="Retrain the shipped autoencoder."
    )
    parser.add_argument("data_dir", type=Path, help="the public data sets: the folder that holds long_rr/")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--out", type=Path, default=SHIPPED_PATH, help="default: the shipped file")
    action.add_argument("--evaluate", action="store_true", help="write nothing; check for copying")
    args = parser.parse_args(argv)
    try:
        split = split_drivers(awake_people(args.data_dir).items())
    except OSError as error:
        parser.error(str(error))
    print(f"People: {split.trained_on} to train on, {len(split.held_out_ms)} held out.", flush=True)

    if args.evaluate:
        weights = shipped_weights()
        for name, rebuild in _rivals(weights, split):
            found = check_copying(rebuild, weights.normalised(split.all_held_out_ms()))
            print(f"{name}: {found}. {'Copies' if found.copies else 'Does not copy'}.", flush=True)
        return 0
    weights = train(split.training_ms)
    print(f"The network {validate_weights(weights, split.all_held_out_ms())}.")
    print(*comparison(split, {"New": weights}), sep="\n")
    args.out.write_text(weights.to_text(), encoding="utf-8")
    print(
        f"Wrote {weights.version}, with a shared threshold of {weights.shared_threshold:.1f}, to {args.out}"
    )
    return 0


def awake_people(data_dir: Path) -> dict[str, list[Intervals]]:
    people = defaultdict(list)
    for record in load(data_dir):
        for time_s, rr_ms in record.awake_stretches():
            if len(rr_ms) > WINDOW_BEATS:
                people[record.person].append(build_intervals(rr_ms, time_s)[0])
    return people


def _rivals(weights: Weights, split: Split) -> Iterator[tuple[str, Rebuild]]:
    yield "Shipped", weights.rebuild
    windows = weights.normalised(split.training_ms)
    components = np.linalg.eigh(np.cov(windows.T)).eigenvectors[:, -CODE_SIZE:]
    projection = components @ components.T
    yield f"PCA with {CODE_SIZE} components", lambda given: np.asarray(given @ projection, np.float32)
    yield "The same stacks without the code", train_control(windows)


if __name__ == "__main__":
    sys.exit(main())
