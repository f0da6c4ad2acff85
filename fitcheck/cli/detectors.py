"""The options with which `monitor` chooses a detector and sets it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from fitcheck.cli.cases import UnreadableFileError
from fitcheck.cli.model_options import read_model_options
from fitcheck.monitoring import Detector, default_detector, detector_names, load_detector
from fitcheck.monitoring.autoencoder import WeightsError, read_weights
from fitcheck.monitoring.rrv3 import HIT_RATES

DETECTOR_OF = {"false_alarm": "rrv3", "share": "rrv3", "model": "classifier", "weights": "autoencoder"}
# The settings of Murata and Hiramatsu, in per cent: for each false-alarm setting, its shares.
SHARES = {round(100 * rate): [round(100 * share) for share in hits] for rate, hits in HIT_RATES.items()}


class OptionError(ValueError):
    """The message says which option is wrong, for a person."""


def add_detector(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--detector", choices=detector_names(), help=f"default: {default_detector()}")
    add("--false-alarm", type=int, choices=SHARES, help="rrv3: the %% of awake RRV3 above the centre line")
    add("--share", type=int, metavar="PERCENT", help="rrv3: the %% above the line that counts as drowsy")
    add("--model", type=Path, metavar="FILE", help="classifier: a fleet's sleepiness model")
    add("--weights", type=Path, metavar="FILE", help="autoencoder: weights from train-monitor")
    parser.set_defaults(policy=None)


def read_detector(args: Namespace) -> Detector:
    """An option that belongs to one detector also chooses it."""
    name = args.detector
    for option, owner in DETECTOR_OF.items():
        if getattr(args, option) is not None:
            name = name or owner
            if name != owner:
                raise OptionError(f"--{option.replace('_', '-')} is for the detector {owner}, not {name}.")
    try:
        parameters = {"weights": read_weights(args.weights)} if args.weights else _rrv3_settings(args)
        return load_detector(name, model=read_model_options(args)[0], parameters=parameters)
    except (UnreadableFileError, WeightsError) as error:
        raise OptionError(str(error)) from None


def _rrv3_settings(args: Namespace) -> dict[str, Any]:
    if args.false_alarm is None and args.share is None:
        return {}
    false_alarm = args.false_alarm or min(SHARES)
    shares = SHARES[false_alarm]
    share = max(shares) if args.share is None else args.share
    if share not in shares:
        listed = ", ".join(map(str, shares))
        raise OptionError(f"With --false-alarm {false_alarm}, --share must be one of {listed}.")
    return {"false_alarm": false_alarm / 100, "threshold": share / 100}
