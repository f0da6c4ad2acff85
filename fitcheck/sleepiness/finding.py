"""A reason, with the least verdict that it allows.

Managers read these sentences, so they hold no heart values and name no heart condition. A sentence that
flags names the limit that was passed.
"""

from dataclasses import dataclass
from typing import Any

from fitcheck.sleepiness.phrases import Phrase, phrase

# Best to worst. A flag outranks "could not measure".
VERDICTS = FIT, INCONCLUSIVE, CAUTION, UNFIT = ("fit", "inconclusive", "caution", "unfit")


@dataclass(frozen=True)
class Finding:
    verdict: str
    code: str
    phrase: Phrase
    message: str | None = None  # English that says more than the phrase, and is the reason's text


def finding(verdict: str, code: str, /, **params: Any) -> Finding:
    """A finding whose wording has the same key as its code."""
    return Finding(verdict, code, phrase(code, **params))
