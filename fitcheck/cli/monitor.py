"""Find drowsy episodes in a long recording. Experimental, and needs no database."""

import json
from argparse import ArgumentParser, Namespace
from collections import Counter
from dataclasses import replace
from typing import Any

from fitcheck.cardio.intervals.gate import GAPS
from fitcheck.cli.detectors import OptionError, add_detector, read_detector
from fitcheck.cli.hints import add_hints
from fitcheck.cli.output import format_result, print_error
from fitcheck.monitoring import Detector, NoSignal, Update, watch
from fitcheck.monitoring.gate import STEP_S
from fitcheck.monitoring.recording import intervals_of
from fitcheck.monitoring.timeline import MINUTE_S
from fitcheck.recordings import Hints, Recording, UnreadableError, read_path

EXPERIMENTAL = "Experimental: not tested on the road. No episode does not mean that the driver was alert."
CAUSES = {
    "irregular_rhythm": "the beats were too irregular, which a loose sensor can cause and is no diagnosis",
    "too_many_artefacts": "too many beats came early, late or not at all",
    "invented_data": "the intervals do not vary as a heartbeat does",
    "implausible_rate": "the rate is not that of a heart",
}
NO_BEATS = "too few heartbeats could be timed"

LONGEST_H = 14
OVERRUN_S = 900  # a strap's intervals can add up to some minutes more than its clock shows
CHECK_ADVICE = "Export a shorter stretch; two minutes are enough."  # the readers' advice, meant for a check
DRIVE_ADVICE = "Export the RR intervals or an EDF file, which are far smaller, or split the recording."
MINUTE_COLUMNS = {
    "heart_rate_bpm": "Heart rate",
    "score": "Score",
    "threshold": "Threshold",
    "probability": "P(H|E)",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an ECG, PPG or RR recording of a drive")
    parser.add_argument("--json", action="store_true", help="print one line of JSON")
    parser.add_argument("--timeline", action="store_true", help="also give each minute's score")
    add_detector(parser)
    add_hints(parser)


def run(args: Namespace) -> int:
    try:
        detector = read_detector(args)
    except OptionError as error:
        print_error(str(error))
        return 2
    result: dict[str, Any] = {"file": args.file, "experimental": True, "detector": detector.name}
    result |= {
        "duration_s": None,
        "watched_s": 0.0,
        "episodes": [],
        "no_signal": [],
        "minutes": [],
        "notes": [],
    }
    try:
        result |= _watch(read_path(args.file, Hints(args.rate, args.signal, args.channel)), detector)
    except UnreadableError as error:
        message = error.message.replace(CHECK_ADVICE, DRIVE_ADVICE)
        result |= {"status": "unreadable", "reason": error.reason, "message": message}
    if not args.timeline:
        del result["minutes"]
    print(json.dumps(result, allow_nan=False) if args.json else _for_people(result))
    return 0 if result["status"] == "ok" else 1


def _watch(recording: Recording, detector: Detector) -> dict[str, Any]:
    duration_s = recording.duration_s
    result: dict[str, Any] = {"duration_s": round(duration_s, 1), "notes": list(recording.notes)}
    if duration_s > LONGEST_H * 3600 + OVERRUN_S:
        message = (
            f"The recording lasts {_clock(duration_s)}, and the limit is {LONGEST_H} hours. "
            "Export one drive at a time."
        )
        return result | {"status": "unusable", "reason": "too_long", "message": message}
    intervals = intervals_of(recording)
    update = _silent_to_the_end(watch(intervals, detector), float(intervals.end_s.max(initial=0)), duration_s)
    scored = [minute for minute in update.minutes if minute.score is not None]
    watched = [minute for minute in update.minutes if scored and minute.threshold is not None]
    result |= {
        "watched_s": MINUTE_S * sum(minute.signal_share for minute in watched),
        "episodes": [episode.to_json() for episode in update.episodes],
        "no_signal": [span.to_json() for span in update.no_signal],
        "minutes": [minute.to_json() for minute in update.minutes],
    }
    if not scored:
        return result | _unusable(update, duration_s, detector.settings.learning_s)
    count = len(update.episodes)
    message = f"{count or 'No'} drowsy {'episode' if count == 1 else 'episodes'} found."
    return result | {"status": "ok", "reason": None, "message": message}


def _silent_to_the_end(update: Update, last_beat_s: float, duration_s: float) -> Update:
    """A monitor stops at the last beat, but a wave goes on after its sensor has come off."""
    if duration_s - last_beat_s < STEP_S:
        return update
    spans = [span for span in update.no_signal if abs((span.end_s or 0) - last_beat_s) < 1]
    silence = spans[-1] if spans else NoSignal(round(last_beat_s, 3), None, GAPS.reason)
    return update.then(Update(no_signal=(replace(silence, end_s=round(duration_s, 3)),)))


def _unusable(update: Update, duration_s: float, learning_s: float) -> dict[str, str]:
    """Why nothing was scored: too little time, or whatever took most of the signal."""
    lost_s: Counter[str] = Counter()
    for span in update.no_signal:
        lost_s[span.reason] += round((span.end_s or duration_s) - span.start_s)
    signal_s = MINUTE_S * sum(minute.signal_share for minute in update.minutes)
    need = (
        f"The first {learning_s / MINUTE_S:.0f} minutes of clean heartbeats only set the driver's baseline."
    )
    if duration_s <= learning_s or signal_s > duration_s / 2:
        reason = "too_short"
        held = f"The recording lasts {_clock(duration_s)}, of which {_clock(signal_s)} has a signal."
        message = f"{held} {need} Scoring needs some minutes more. Give a longer recording."
    else:
        reason = "no_signal"
        cause = CAUSES.get(max(lost_s, key=lost_s.__getitem__, default=""), NO_BEATS)
        message = f"Nothing could be watched: {cause}. {need} Check that the sensor sits firmly."
    return {"status": "unusable", "reason": reason, "message": message}


def _for_people(result: dict[str, Any]) -> str:
    rows = []
    if result["status"] == "ok":
        rows.append(("Detector", result["detector"]))
        rows.append(("Watched", f"{_clock(result['watched_s'])} of {_clock(result['duration_s'])}"))
        lost_s = sum(span["end_s"] - span["start_s"] for span in result["no_signal"])
        rows.append(("No signal", _clock(lost_s)))
    rows += [("Drowsy", f"{_clock(e['start_s'])} to {_clock(e['end_s'])}") for e in result["episodes"]]
    rows += [("Note", note) for note in result["notes"]]
    if result.get("minutes"):
        rows.append(("Minute", "".join(f"{title:>12}" for title in MINUTE_COLUMNS.values())))
        rows += [(_clock(minute["start_s"]), _cells(minute)) for minute in result["minutes"]]
    return f"{format_result(result, rows)}\n{EXPERIMENTAL}"


def _cells(minute: dict[str, float | None]) -> str:
    return "".join(
        f"{'-' if minute[key] is None else format(minute[key], '.3g'):>12}" for key in MINUTE_COLUMNS
    )


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
