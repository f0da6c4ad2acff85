"""A reason, with the least verdict that it allows.

Managers read these sentences, so they hold no heart values and name no heart condition. A sentence that
flags names the limit that was passed.
"""

from dataclasses import dataclass

# Best to worst. A flag outranks "could not measure".
VERDICTS = FIT, INCONCLUSIVE, CAUTION, UNFIT = ("fit", "inconclusive", "caution", "unfit")


@dataclass(frozen=True)
class Finding:
    verdict: str
    code: str
    text: str
