"""A phone's camera against the chest strap worn with it: python -m benchmarks.camera

Each camera file is read as the recorder's is: frame times and three mean colours, with no hints.
"""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.pulse import WRONG_MS, WRONG_SHARE
from fitcheck.analysis import analyze_path
from fitcheck.arrays import Floats
from fitcheck.cardio.measurements import Measurements
from tests.datasets import ROOT

MEASURES = {"mean_hr_bpm": "Heart rate, bpm", "sdnn_ms": "SDNN, ms", "rmssd_ms": "RMSSD, ms"}


@dataclass(frozen=True)
class Pair:
    camera: Measurements
    strap: Measurements


def pairs(root: Path) -> list[Pair]:
    return [
        Pair(analyze_path(folder / "PPG.csv").measurements, analyze_path(folder / "RR.txt").measurements)
        for folder in sorted((root / "signals/phone_ppg").iterdir())
    ]


def errors(measured: list[Pair], name: str) -> tuple[Floats, Floats]:
    """The camera's value less the strap's, and the strap's, for the people in whom both gave one."""
    values = [[getattr(side.hrv, name, None) for side in (pair.camera, pair.strap)] for pair in measured]
    camera, strap = np.array([both for both in values if None not in both]).T
    return camera - strap, strap


def main() -> None:
    measured = pairs(ROOT)
    for side in ("camera", "strap"):
        reasons = Counter(filter(None, (getattr(pair, side).reason for pair in measured)))
        print(f"Refused, {side}: {reasons.total()} of {len(measured)}", *reasons.elements())
    print(f"{'Camera less strap':18}  people    bias      SD  mean abs  mean abs %   worst")
    for name, label in MEASURES.items():
        error, strap = errors(measured, name)
        spread = f"{error.mean():+8.1f}{error.std(ddof=1):8.1f}{np.abs(error).mean():10.1f}"
        share_pct, worst = 100 * np.abs(error / strap).mean(), max(error, key=abs)
        print(f"  {label:16}{len(error):8}{spread}{share_pct:12.1f}{worst:+8.1f}")
    error, strap = errors(measured, "rmssd_ms")
    wrong = np.count_nonzero(np.abs(error) > np.maximum(WRONG_MS, WRONG_SHARE * strap))
    print(f"RMSSD off by more than both {WRONG_MS:.0f} ms and {WRONG_SHARE:.0%}: {wrong} of {len(error)}")


if __name__ == "__main__":
    main()
