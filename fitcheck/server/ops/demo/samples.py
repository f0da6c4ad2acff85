"""Simulated recordings to download and upload again."""

from collections.abc import Callable
from dataclasses import dataclass

from fitcheck.simulator import csv_file, noise_file, rr_file, simulate


@dataclass(frozen=True)
class Sample:
    description: str
    make: Callable[[], bytes]


SAMPLES = {
    "simulated-ecg-ppg.csv": Sample("ECG and pulse wave", lambda: csv_file(simulate(seed=1))),
    "simulated-ecg.csv": Sample("ECG", lambda: csv_file(simulate(seed=2), signals=("ecg",))),
    "simulated-ppg.csv": Sample("Pulse wave", lambda: csv_file(simulate(seed=3), signals=("ppg",))),
    "simulated-rr.txt": Sample("Beat intervals from a chest strap", lambda: rr_file(simulate(seed=4))),
    "simulated-noise.csv": Sample("Only noise, as from a loose electrode", noise_file),
}
