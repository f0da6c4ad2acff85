"""The `--rate`, `--signal` and `--channel` of every command that reads recordings."""

import math
from argparse import ArgumentParser, ArgumentTypeError

from fitcheck import typed


def add_hints(parser: ArgumentParser) -> None:
    parser.add_argument("--rate", type=_rate, metavar="HZ", help="the sample rate, if the file has none")
    parser.add_argument(
        "--signal", type=str.lower, choices=("ecg", "ppg", "rr"), help="what an unnamed channel holds"
    )
    parser.add_argument("--channel", help="the column to use: its name, or its number counted from 1")


def _rate(text: str) -> float:
    try:
        rate_hz = float(typed.number(text, "rate_hz") or text)
    except ValueError:
        rate_hz = math.nan
    if not 0 < rate_hz < math.inf:
        raise ArgumentTypeError("give the samples per second as a number above zero, such as 250")
    return rate_hz
