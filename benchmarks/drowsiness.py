"""The drive monitor's detectors on the public long recordings: `python -m benchmarks.drowsiness`.

Prints the figures behind docs/science/drowsiness.md, and the parameters fitted on everybody.
"""

import argparse
import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from scipy.stats import binomtest

from fitcheck.monitoring import load_detector, registry, watch
from fitcheck.monitoring.detector import Parameters
from fitcheck.training.monitoring.cache import cached
from fitcheck.training.monitoring.datasets import load
from fitcheck.training.monitoring.drives import CUTS, DAYTIME_HOURS, LABORATORY, LAST_HOUR, WHOLE_DAY
from fitcheck.training.monitoring.evaluation import Evidence, evaluate
from fitcheck.training.monitoring.replay import trace
from fitcheck.training.monitoring.scoring import Tally, chance, interval, pooled, total
from fitcheck.training.monitoring.study import Study
from tests.datasets import ROOT

PARAMETERS_PATH = Path(registry.__file__).with_name(registry.PARAMETERS_FILE)
ROWS: dict[str, tuple[str, Parameters]] = {
    "slowing": ("slowing", {}),
    "heart_rate": ("heart_rate", {}),
    "heart_rate-recent": ("heart_rate", {"recent_weight": 1, "own_percentile": None}),
    "autoencoder": ("autoencoder", {}),
    "mspc": ("mspc", {}),
    **{f"rrv3-{percent}": ("rrv3", {"false_alarm": percent / 100}) for percent in (5, 10, 20)},
    "classifier": ("classifier", {}),
}
RATE = ("false_alarms", "awake_h")


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.drowsiness", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument(
        "--cache", type=Path, metavar="DIR", help="keep stages here; empty it if the code changes"
    )
    parser.add_argument("--write", action="store_true", help="put the fitted values in parameters.json")
    args = parser.parse_args()
    try:
        study = Study(load(ROOT), args.cache)
    except OSError as error:
        parser.error(str(error))
    found = {
        row: cached(args.cache, f"evidence-{row}", partial(evaluate, study, *ROWS[row])) for row in args.only
    }

    for cuts in ([WHOLE_DAY], [LABORATORY], [WHOLE_DAY, LABORATORY]):
        print_detectors(found, cuts)
    print_lengths(found)
    for row, evidence in found.items():
        print(f"{row}: folds' thresholds {evidence.thresholds}; on everybody {json.dumps(evidence.fitted)}")
    if args.write:
        write(found)
    return 0 if registry.default_detector() not in found or agrees_with_watch(study) else 1


def print_detectors(found: Mapping[str, Evidence], cuts: Sequence[str]) -> None:
    rows = []
    for row, evidence in found.items():
        people = by_person(evidence, cuts)
        files = [each for person in people for each in person]
        rate, (low, high) = pooled(files, *RATE), interval(people, *RATE)
        shares = [f"{pooled(files, part, 'awake_h'):.1%}" for part in ("alarm_h", "no_signal_h")]
        rows.append(
            [row, sensitivity(people), f"{rate:.2f} ({low:.2f}-{high:.2f})", f"{chance(rate):.0%}", *shares]
        )
    print(f"{' and '.join(cuts)}: {len(people)} people, {total(files, 'awake_h'):.0f} awake hours\n")
    print_table(
        ["Detector", "Onsets caught", "False alarms an hour", "At random", "In alarm", "No signal"], rows
    )


def sensitivity(people: Sequence[Sequence[Tally]]) -> str:
    files = [each for person in people for each in person]
    caught, onsets = int(total(files, "caught")), int(total(files, "onsets"))
    low, high = interval(people, "caught", "onsets")
    if low == high:  # resampling cannot vary a result that all share
        low, high = binomtest(round(low * len(people)), len(people)).proportion_ci()
    return f"{caught}/{onsets}, {caught / onsets:.0%} ({100 * low:.0f}-{100 * high:.0f})"


def print_lengths(found: Mapping[str, Evidence]) -> None:
    def cell(evidence: Evidence, cut: str) -> str:
        people = by_person(evidence, [cut])
        files = [each for person in people for each in person]
        rate = f"{pooled(files, *RATE):.2f}"
        return (
            rate
            if cut == DAYTIME_HOURS
            else f"{total(files, 'caught'):.0f}/{total(files, 'onsets'):.0f} at {rate}"
        )

    cuts = [WHOLE_DAY, *CUTS]
    print_table(
        ["Detector", *cuts], ([row, *(cell(each, cut) for cut in cuts)] for row, each in found.items())
    )
    if (default := registry.default_detector()) in found:
        for cut in (cut for cut in CUTS if cut != DAYTIME_HOURS):
            print_detectors({default: found[default]}, [cut])


def by_person(evidence: Evidence, cuts: Sequence[str]) -> list[list[Tally]]:
    people = defaultdict(list)
    for outcome in evidence.outcomes:
        if outcome.cut in cuts:
            people[outcome.person].append(outcome.tally)
    return list(people.values())


def print_table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for cells in (heads, ["---"] * len(heads), *rows):
        print(f"| {' | '.join(cells)} |".replace("%", " %"))
    print(flush=True)


def write(found: Mapping[str, Evidence]) -> None:
    shipped = json.loads(PARAMETERS_PATH.read_bytes())
    for row, evidence in found.items():
        name, given = ROWS[row]
        if given.items() <= shipped["detectors"][name].items():
            shipped["detectors"][name] |= evidence.fitted
    PARAMETERS_PATH.write_text(json.dumps(shipped, indent=2) + "\n", encoding="utf-8")
    registry.shipped_parameters.cache_clear()


def agrees_with_watch(study: Study) -> bool:
    """The replay against the monitor itself, on every file of the two shortest kinds."""
    detector = load_detector()
    files = [
        each for each in study.measured(detector, study.records) if each.drive.cut in (LAST_HOUR, LABORATORY)
    ]
    same = sum(
        trace(each, detector).episodes(detector)
        == [(episode.start_s, episode.end_s) for episode in watch(each.drive.intervals, detector).episodes]
        for each in files
    )
    print(f"watch() gives the replay's episodes in {same} of {len(files)} files.")
    return same == len(files)


if __name__ == "__main__":
    sys.exit(main())
