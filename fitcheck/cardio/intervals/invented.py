"""The former name of `synthetic_rr`, kept so that existing imports work."""

from fitcheck.cardio.intervals.synthetic_rr import *  # noqa: F403
