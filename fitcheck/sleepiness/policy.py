"""A fleet's rules for turning an estimate into a verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from fitcheck import typed
from fitcheck.sleepiness.fields import Fields, PolicyError, quoted
from fitcheck.sleepiness.records import Record

PARTS = ("recording", "sleep", "reaction", "rating")
BASELINE_KINDS = ("rolling", "fixed", "dynamic", "none")
REACTION_TESTS = ("always", "when_needed", "never")
SENSORS = ("strap", "armband", "camera", "file")

_RANGES = {
    "caution_p": (0.01, 1),
    "unfit_p": (0.01, 1),
    # A fleet may only be stricter than 4 h: below it the odds of a crash are 15-fold (Tefft 2018).
    "unfit_sleep_24h": (4, 12),
    "caution_sleep_24h": (4, 12),
    "caution_sleep_48h": (0, 24),
    "valid_hours": (0.25, 48),
}
_SWITCHES = ("awake_rule", "require_measurement", "require_fresh_recording", "record_at_rest")
LONGEST_RETEST_MINUTES = 24 * 60


@dataclass(frozen=True)
class Policy(Record):
    # Thresholds on P(KSS >= 7).
    caution_p: float = 0.4
    unfit_p: float = 0.75
    # Hours of sleep below which the verdict is at least this (Tefft 2018; Dawson and McCulloch 2005).
    unfit_sleep_24h: float = 4
    caution_sleep_24h: float = 5
    caution_sleep_48h: float = 12
    # Caution when the forecast for the shift lies well above a rested driver's.
    awake_rule: bool = True
    required: tuple[str, ...] = ()
    baseline_kind: str = "rolling"
    # These five steer the tablet and readiness; they do not change a verdict.
    valid_hours: float = 14
    retest_minutes: int = 20
    reaction_test: str = "always"
    sensors: tuple[str, ...] = SENSORS
    record_at_rest: bool = False  # the recording comes before the reaction test, and not during it
    # Each makes a check inconclusive: if it rests on the driver's word; if its recording is old or reused.
    require_measurement: bool = False
    require_fresh_recording: bool = False

    def recommended(self) -> Self:
        """This policy with the stricter rules that we recommend turned on."""
        return replace(self, require_measurement=True, require_fresh_recording=True)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        known = cls().to_json()
        fields = Fields(data, PolicyError, "policy", known=known)
        # A misspelt rule that was ignored would leave the fleet on a default it did not choose.
        if fields.ignored:
            raise PolicyError(fields.ignored[0], f"There is no such setting. Choose from {', '.join(known)}.")
        given: dict[str, Any] = {key: fields.number(key, *limits) for key, limits in _RANGES.items()}
        given |= {key: fields.flag(key) for key in _SWITCHES if fields.get(key) is not None}
        given |= {
            "required": _some_of(fields, "required", PARTS),
            "sensors": None if fields.get("sensors") is None else _some_of(fields, "sensors", SENSORS),
            "baseline_kind": fields.choice("baseline_kind", BASELINE_KINDS),
            "retest_minutes": fields.whole_number("retest_minutes", 0, LONGEST_RETEST_MINUTES),
            "reaction_test": fields.choice("reaction_test", REACTION_TESTS),
        }
        policy = cls(**{key: value for key, value in given.items() if value is not None})
        policy._check_consistency()
        return policy

    def _check_consistency(self) -> None:
        if self.unfit_p < self.caution_p:
            raise PolicyError("unfit_p", f"This must be at least caution_p, which is {self.caution_p:g}.")
        if self.caution_sleep_24h < self.unfit_sleep_24h:
            raise PolicyError(
                "caution_sleep_24h",
                f"This must be at least unfit_sleep_24h, which is {self.unfit_sleep_24h:g}.",
            )
        if "reaction" in self.required and self.reaction_test == "never":
            raise PolicyError("reaction_test", 'The reaction test is required, so this cannot be "never".')
        if "recording" in self.required and not self.sensors:
            raise PolicyError("sensors", "A recording is required, so choose at least one way to make it.")


def _some_of(fields: Fields, key: str, choices: tuple[str, ...]) -> tuple[str, ...]:
    chosen = []
    for each in fields.items(key, 2 * len(choices)):
        chosen.append(typed.choice(each, choices))
        if chosen[-1] is None:
            raise PolicyError(key, f"Expected any of {', '.join(choices)}, not {quoted(each)}.")
    return tuple(each for each in choices if each in chosen)
