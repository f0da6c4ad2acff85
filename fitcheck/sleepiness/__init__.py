"""Measurements and history -> estimate -> verdict. Pure functions that need only NumPy."""

from fitcheck.sleepiness.assessment import Assessment, assess, assess_all, judge
from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.context import ENROLMENT_LIMIT, HISTORY_LIMIT, Context, context_for
from fitcheck.sleepiness.fields import CaseError, PolicyError
from fitcheck.sleepiness.finding import VERDICTS
from fitcheck.sleepiness.model import Model, shipped_model
from fitcheck.sleepiness.policy import Policy

__all__ = [
    "ENROLMENT_LIMIT",
    "HISTORY_LIMIT",
    "VERDICTS",
    "Assessment",
    "Case",
    "CaseError",
    "Context",
    "Model",
    "Policy",
    "PolicyError",
    "assess",
    "assess_all",
    "context_for",
    "judge",
    "shipped_model",
]
