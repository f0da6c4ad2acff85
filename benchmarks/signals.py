"""Every figure for reading and measuring, beside the peers': `python -m benchmarks.signals`.

The peers come with the `benchmarks` extra. One that is not installed is named and left out.
"""

import argparse
import os
import platform
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np

from benchmarks import camera, ecg, hrv, pulse, reading, rhythm, speed
from fitcheck.arrays import Floats
from fitcheck.recordings import Waveform
from tests.datasets import ROOT, SETTING

PEER_NOISE_DB = (12, 6)
SLOW_PEER = "wfdb"  # XQRS needs longer than all the rest together


def neurokit_peaks(wave: Waveform) -> Floats:
    import neurokit2

    with warnings.catch_warnings(action="ignore"):
        cleaned = neurokit2.ecg_clean(wave.samples, sampling_rate=wave.rate_hz)
        peaks = neurokit2.ecg_findpeaks(cleaned, sampling_rate=wave.rate_hz)["ECG_R_Peaks"]
    return np.asarray(peaks) / wave.rate_hz


def xqrs_peaks(wave: Waveform) -> Floats:
    from wfdb.processing import xqrs_detect

    with warnings.catch_warnings(action="ignore"):
        # Its starting thresholds are in millivolts, and the records in microvolts.
        return xqrs_detect(wave.samples / 1000, wave.rate_hz, verbose=False) / wave.rate_hz


PEERS: dict[str, ecg.Detector] = {
    "sleepecg": ecg.sleepecg_peaks,
    "neurokit2": neurokit_peaks,
    "wfdb": xqrs_peaks,
}


def ungated_wrong_pct(detector: ecg.Detector, level_db: float) -> float:
    """Windows with motion noise whose RMSSD is wrong when taken straight from a detector's beats."""
    wrong = []
    for window, noisy in ecg.noisy_windows(ROOT, level_db):
        true_ms, found_ms = _rmssd_ms(window.beats_s), _rmssd_ms(detector(noisy))
        wrong.append(not abs(found_ms - true_ms) <= max(ecg.WRONG_MS, ecg.WRONG_SHARE * true_ms))
    return 100 * float(np.mean(wrong))


def _rmssd_ms(beats_s: Floats) -> float:
    return 1000 * float(np.sqrt(np.mean(np.diff(beats_s, 2) ** 2))) if len(beats_s) > 2 else np.nan


def ecg_peers(skipped: str | None) -> None:
    noise = "".join(f"{f'wrong % at {level_db} dB':>18}" for level_db in PEER_NOISE_DB)
    print(f"{'No gate, no cleaning':22}{'MIT-BIH F1 %':>14}{noise}")
    for name, detector in PEERS.items():
        if find_spec(name) is None:
            print(f"  {name} is not installed")
            continue
        if name == skipped:
            print(f"  {name} was left out by --quick")
            continue
        wrong = "".join(f"{ungated_wrong_pct(detector, level_db):18.0f}" for level_db in PEER_NOISE_DB)
        print(f"  {name:20}{ecg.mitdb_score(ROOT, detector).f1_pct:14.2f}{wrong}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out wfdb's XQRS, the slowest peer")
    quick = parser.parse_args().quick
    if not (ROOT / "signals").is_dir():
        raise SystemExit(f"The public data sets are not in {ROOT}. Set {SETTING} to their folder.")
    installed = [f"{name} {version(name)}" for name in ("numpy", "scipy", *PEERS) if find_spec(name)]
    print(
        f"{platform.machine()}, {os.cpu_count()} CPUs, Python {platform.python_version()}",
        *installed,
        sep=", ",
    )
    sections: dict[str, Callable[[], None]] = {
        "Speed": speed.main,
        "Reading": reading.main,
        "ECG": ecg.main,
        "ECG, peers": partial(ecg_peers, SLOW_PEER if quick else None),
        "Rhythm": rhythm.main,
        "HRV": hrv.main,
        "Pulse": pulse.main,
        "Camera": camera.main,
    }
    for title, section in sections.items():
        print(f"\n== {title} ==", flush=True)
        section()
    print(f"\nThe run took {time.process_time():.0f} s of CPU.")


if __name__ == "__main__":
    main()
