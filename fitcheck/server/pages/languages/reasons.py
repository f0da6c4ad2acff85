"""A stored verdict's reasons, in the page's language."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fitcheck.server.pages.languages.active import is_english
from fitcheck.server.pages.languages.decimals import local_decimals
from fitcheck.server.pages.languages.recordings import unreadable_text
from fitcheck.sleepiness.assessment import baseline_phrase
from fitcheck.sleepiness.phrases import render
from fitcheck.sleepiness.wordings import WORDINGS

# For a reason that was stored without its parameters. Each holds for every sentence that its code has.
WITHOUT_FIGURES = {
    "own_rating": _("own rating of 7 or more"),
    "sleep_24h": _("sleep for this day is within the fleet's limit"),
    "short_sleep_24h": _("too little sleep for this day"),
    "short_sleep_48h": _("too little sleep in the last 48 h"),
    "awake_too_long": _("too little sleep for this shift"),
    "long_awake": _("awake for a long time"),
    "duty_overlap": _("the duty log shows work within the reported sleep"),
    "duty_conflict": _("the duty log shows work within the reported sleep"),
    "short_rest": _("the duty log leaves too little time for sleep"),
    "reaction_invalid": _("the reaction test was not valid: take it again"),
    "long_lapse": _("a signal went unanswered for too long"),
    "slow_baseline": _("earlier tests were implausibly slow"),
    "very_slow_reactions": _("reactions very slow"),
    "slow_reactions": _("reactions slower than usual"),
    "heart_outside_range": _("heart recording far from this driver's usual range"),
    "baseline_learning": _("the baseline is still being learnt"),
    "estimate": _("the estimate by itself raised no flag"),
    "high_estimate": _("the chance of being sleepy is at or above the fleet's limit"),
    "high_chance_no_flag": _("the chance of being sleepy is high, but is no flag"),
    "just_woke": _("woke a short while ago: let the grogginess pass before driving"),
    "body_clock_shifted": _("after days of daytime sleep, the body clock is taken to run late"),
    "risk_during_shift": _("risk of sleepiness is high during the shift"),
}
WORDED_ALIKE = frozenset(WORDINGS.values())


def reason_text(reason: Mapping[str, Any]) -> str:
    code, text, sentence = reason["code"], reason["text"], reason.get("phrase")
    if is_english():
        return text
    if code == "recording_unreadable":
        return unreadable_text((sentence or {}).get("params", {}).get("cause"))
    if sentence:
        with suppress(KeyError):  # a later version's wording, during an upgrade
            return local_decimals(render(sentence, gettext))
    if text in WORDED_ALIKE:
        return gettext(text)
    if code in WITHOUT_FIGURES:
        return str(WITHOUT_FIGURES[code])
    return gettext(WORDINGS[code]) if code in WORDINGS else text


def baseline_text(status: Mapping[str, Any]) -> str:
    if is_english():
        return status["label"]
    return render(baseline_phrase(status["state"], status["count"], status["needed"]), gettext)
