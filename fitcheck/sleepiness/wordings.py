"""The one English wording of every reason, and of the parts that reasons are built from.

Stored verdicts name these keys and their parameters, so keep both. For other parameters, add a key.
A translation has one form for any count, so it words a count as a label where the plural would vary.
"""


def _(text: str) -> str:
    """Marks a text for the catalogues. The pages translate it."""
    return text


WORDINGS = {
    # Parts
    "caution": _("caution"),
    "unfit": _("unfit"),
    "under": _("under %(amount)s"),
    "about": _("about %(amount)s"),
    # The own rating
    "rated_sleepy": _("own rating %(kss)s of 9: sleepy (caution from %(limit)s)"),
    "rated_very_sleepy": _("own rating %(kss)s of 9: very sleepy (unfit from %(limit)s)"),
    # Sleep
    "no_sleep_for": _("no sleep for %(awake)s"),
    "no_sleep_24h": _("no sleep in the last 24 h"),
    "sleep_24h": _("%(slept)s of sleep in the last 24 h"),
    "sleep_this_day": _("%(slept)s of sleep for this day"),
    "short_sleep_24h": _("%(sleep)s (%(verdict)s below %(limit)s)"),
    "only_a_nap": _("only a nap was reported: add any sleep before it and check again"),
    "short_sleep_48h": _("%(slept)s of sleep in the last 48 h (caution below %(limit)s)"),
    "awake_too_long": _(
        "too little sleep for this shift, which ends %(awake)s after the main sleep: "
        "%(excess)s points sleepier than a rested driver (caution above %(limit)s)"
    ),
    "long_awake": _("awake for %(awake)s"),
    "long_awake_with_naps": _("awake for %(awake)s, apart from naps"),
    "tracker_sleep": _("sleep is taken from the driver's tracker while it was worn"),
    "tracker_sleep_differs": _(
        "sleep is taken from the driver's tracker while it was worn; %(reported)s was reported"
    ),
    # Duty logs
    "duty_overlap": _(
        "the duty log shows %(worked)s of work within the reported sleep, between %(start)s and %(end)s; "
        "that time is not counted, and either may be mistaken"
    ),
    "duty_conflict": _("%(overlap)s (caution from %(limit)s)"),
    "time_off": _("at most %(longest)s off in one piece"),
    "no_time_off": _("no time off"),
    "short_rest": _(
        "the duty log shows %(off)s in the last %(period)s, which leaves too little time for sleep "
        "(caution below %(limit)s of sleep)"
    ),
    # Reactions
    "false_starts": _("the reaction test had %(count)s false starts: take it again"),
    "too_few_responses": _("the reaction test had too few responses: take it again"),
    "long_lapse": _("a signal went unanswered for %(seconds)s s or more (one is a flag)"),
    "long_lapses": _("%(count)s signals went unanswered for %(seconds)s s or more (one is a flag)"),
    "slow_baseline": _("earlier tests were implausibly slow, so %(ms)s ms stands in"),
    "counting_false_starts": _(", counting false starts"),
    "very_slow_reactions": _("reactions very slow%(counting)s (the limit is %(ms)s ms)"),
    "slow_reactions": _(
        "reactions %(slower)s slower than usual%(counting)s (the limit for this driver is %(limit)s)"
    ),
    "reaction_first_test": _("no earlier reaction test to compare with yet"),
    "reactions_usual": _("reactions no slower than usual"),
    # The recording
    "heart_exempt": _("exempt from the heart recording"),
    "heart_outside_range": _(
        "heart recording far from this driver's usual range (the limit is %(limit)s times its usual spread)"
    ),
    "too_short": _("The recording is too short. Record again for two full minutes."),
    "noisy": _("The recording is too noisy. Sit still, check the sensor's contact and record again."),
    "flat": _("The recording is flat. Check that the sensor is on and touches the skin, and record again."),
    "no_beats": _("The recording holds hardly any beats. Check the sensor and record again."),
    "too_many_gaps": _("The signal was lost too often. Check that the sensor sits firmly and record again."),
    "invented_data": _("The device seems to have averaged or filled in beats. Use a chest strap or ECG."),
    "not_ecg": _("The signal is not an ECG. Say which kind of signal it is and send it again."),
    "low_rate": _(
        "The recording has too few samples a second. Check the sample rate, or use another device."
    ),
    "recording_unusable": _(
        "The recording could not be measured. Sit still, check the sensor and record again."
    ),
    "recording_unreadable": _("The recording could not be read. Send it again."),
    "baseline_paired": _("baseline: the check before this shift"),
    "baseline_established": _("baseline: established, %(count)s checks"),
    "baseline_learning": _("baseline: learning, %(count)s of %(needed)s"),
    # What a check must hold
    "abandoned": _("the check was left unfinished"),
    "recording_missing": _("this fleet requires a heart recording"),
    "sleep_missing": _("this fleet requires sleep times"),
    "reaction_missing": _("this fleet requires a reaction test"),
    "rating_missing": _("this fleet requires the driver's own rating"),
    "nothing_to_assess": _("nothing to assess: add a recording, sleep times or a reaction test"),
    "nothing_measured": _("nothing was measured: the check has no usable recording or reaction test"),
    "recording_old": _("the recording is dated long before the check: record again, or set the clock"),
    "recording_reused": _("the recording was already used in another check: record again"),
    # The estimate
    "estimate": _("estimated sleepiness %(kss)s of 9 (%(chance)s chance of being sleepy)"),
    "estimate_overridden": _("the flag overrides the estimate (%(kss)s of 9)"),
    "high_estimate": _(
        "%(chance)s chance of being sleepy from %(basis)s%(counting)s (%(verdict)s from %(limit)s)"
    ),
    "from_sleep": _("sleep"),
    "from_reactions": _("reactions"),
    "from_recording": _("the recording"),
    "from_hour": _("the hour"),
    "from_sources_and_hour": _("%(sources)s and the hour"),
    "counting_ratings": _(", with earlier ratings of 7 or more"),
    "high_chance_no_flag": _(
        "the %(chance)s chance of being sleepy is above the limit of %(limit)s, but is no flag: %(cause)s"
    ),
    "raised_by_waking": _("it is raised by grogginess after waking, which passes"),
    "raised_by_ratings": _("it is raised by earlier own ratings, and not by today's sleep or measurements"),
    "raised_by_hour": _("a rested driver would have much the same at this hour"),
    "just_woke": _("just woke: let the grogginess pass before driving"),
    "woke_ago": _("woke %(awake)s ago: let the grogginess pass before driving"),
    "circadian_low": _("the body clock is at its low at this hour"),
    "body_clock_shifted": _("after days of daytime sleep, the body clock is taken to run %(delay)s late"),
    "usually_sleepier": _("earlier own ratings were sleepier than most people's"),
    "no_sleep_times": _("no sleep times given, so the estimate is less certain"),
    "risk_during_shift": _("risk of sleepiness is high from %(time)s"),
}
