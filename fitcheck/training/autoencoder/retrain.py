"""Drivers' awake streams to weights that have been tried on drivers held out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import ceil

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.monitoring.autoencoder import WINDOW_BEATS, Weights, WeightsError
from fitcheck.recordings import Intervals
from fitcheck.training.autoencoder.copying import Copying, check_copying
from fitcheck.training.autoencoder.windows import WINDOWS_PER_DRIVER, sample_windows

# Ours. Fujiwara 2023 trained on six or seven drivers; with fewer, the network would learn individuals.
LEAST_DRIVERS, HELD_OUT_SHARE = 8, 0.25
# At a resting rate, the time that `WINDOWS_PER_DRIVER` windows take.
LEAST_MINUTES = 20


class RefusedError(ValueError):
    """The message says why there are no new weights, and what to do."""


@dataclass(frozen=True, eq=False)
class Split:
    training_ms: Floats
    trained_on: int  # drivers
    held_out_ms: Mapping[str, Floats]  # by driver
    too_short: tuple[str, ...]  # drivers with too few clean beats to train or test on

    def all_held_out_ms(self) -> Floats:
        return np.concatenate(list(self.held_out_ms.values()))


def split_drivers(drivers: Iterable[tuple[str, Iterable[Intervals]]], seed: int = 0) -> Split:
    """Each driver comes once, under a name of their own, and is either trained on or held out."""
    windows = {name: sample_windows(streams, seed) for name, streams in drivers}
    usable = sorted(name for name, found in windows.items() if len(found) == WINDOWS_PER_DRIVER)
    if len(usable) < LEAST_DRIVERS:
        raise RefusedError(
            f"Too little data. Training needs {LEAST_DRIVERS} drivers, each with about {LEAST_MINUTES} "
            f"minutes of clean awake beats. Drivers given: {len(windows)}. With enough: {len(usable)}."
        )
    shuffled = [usable[index] for index in np.random.default_rng(seed).permutation(len(usable))]
    held = ceil(HELD_OUT_SHARE * len(usable))
    return Split(
        np.concatenate([windows[name] for name in shuffled[held:]]),
        len(usable) - held,
        {name: windows[name] for name in sorted(shuffled[:held])},
        tuple(sorted(windows.keys() - usable)),
    )


def validate_weights(weights: Weights, held_out_ms: Floats) -> Copying:
    """Refuse weights that could not watch a driver."""
    try:
        Weights.from_json(weights.to_json())
    except WeightsError as error:
        raise RefusedError(f"Training went astray. {error} Try another --seed.") from None
    found = check_copying(weights.rebuild, weights.normalised(held_out_ms))
    if found.copies:
        raise RefusedError(
            f"The network copies its input, so its error cannot rise with drowsiness: it {found}. "
            "Check that the recordings hold real beat-to-beat intervals, and not a smoothed heart rate."
        )
    if found.awake_left >= 1:
        raise RefusedError(
            f"The network rebuilds the drivers held out no better than a flat line: it {found}. "
            "Add recordings from more drivers."
        )
    return found


def comparison(split: Split, candidates: Mapping[str, Weights]) -> list[str]:
    """A table of the drivers held out. Errors are in ms, since each set of weights has a scale of its own."""
    rows = [*split.held_out_ms.items(), ("All", split.all_held_out_ms())]
    width = max(len("Held out"), *(len(name) for name, _ in rows))
    lines = ["Held out".ljust(width) + "".join(f"{f'{name}: error':>17}{'over':>8}" for name in candidates)]
    for name, windows_ms in rows:
        lines.append(name.ljust(width) + "".join(_cells(each, windows_ms) for each in candidates.values()))
    return [
        *lines,
        "Error is the RMS for one interval. Over is the share of windows above the shared threshold.",
    ]


def _cells(weights: Weights, windows_ms: Floats) -> str:
    errors = weights.errors(windows_ms)
    rms_ms = weights.sd_ms * np.sqrt(errors.mean() / WINDOW_BEATS)
    return f"{rms_ms:14.1f} ms{np.mean(errors > weights.shared_threshold):8.1%}"
