"""The candidates: the refit alone, and the refit with each learner."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from fitcheck.sleepiness import Model, shipped_model
from fitcheck.training import OUR_METHOD
from fitcheck.training.combined import adoption
from fitcheck.training.combined.candidate import Change, Comparison
from fitcheck.training.combined.stacking import Stack
from fitcheck.training.combined.trial import Outcome, Trial
from fitcheck.training.learner import Learner, require_enough
from fitcheck.training.results import (
    Cell,
    Detail,
    Progress,
    Result,
    Skipped,
    TooLittleDataError,
    attempt,
    failure,
)
from fitcheck.training.scoring import scored
from fitcheck.training.shipped.fit import versioned
from fitcheck.training.shipped.scores import bootstrap, percent
from fitcheck.training.table import Table
from fitcheck.training.titles import REFIT, REFIT_TITLE, added, title_of

OFFERED = "It is better on drivers left out, by more than chance, and keeps the warnings."
# Every fleet's models are stored together by version, so a digest is longer than the shipped one.
VERSION_DIGITS = 16


def try_candidates(
    table: Table, progress: Progress, learners: Sequence[Learner]
) -> Iterator[Result | Skipped]:
    progress("Refitting the estimate")
    rows = table.take(~adoption.flat_raters(table))
    try:
        require_enough(rows, "ratings that vary" if len(rows) < len(table) else "any inputs")
    except TooLittleDataError as error:
        yield failure(REFIT, OUR_METHOD, error)
        return
    trial = Trial(rows)
    stacks, skipped = {}, []
    for learner in learners:
        try:
            stacks[learner.name] = Stack(learner, trial.table)
        except TooLittleDataError as error:
            skipped.append(failure(f"{REFIT}_{learner.name}", OUR_METHOD, error))
    result = partial(_result, trial, 1 + len(stacks), _caveats(table, rows))

    def stacked(name: str, stack: Stack) -> Result:
        models = [stack.added_to(base, frozenset({fold})) for fold, base in enumerate(trial.refits)]
        if not any(model.learned for model in models):
            raise TooLittleDataError("With drivers left out, too little is left to fit and weigh it.")
        title = title_of(f"{REFIT}_{name}")
        return result(
            f"{REFIT}_{name}", title, trial.outcome(models), lambda: stack.added_to(trial.whole, frozenset())
        )

    yield attempt(
        REFIT, OUR_METHOD, partial(result, REFIT, REFIT_TITLE, trial.refit_alone, lambda: trial.whole.model)
    )
    for name, stack in stacks.items():
        progress(f"Trying the estimate with {added(name)}")
        yield attempt(f"{REFIT}_{name}", OUR_METHOD, partial(stacked, name, stack))
    yield from skipped


def _caveats(table: Table, rows: Table) -> list[str]:
    found = []
    if flat := table.driver_count - rows.driver_count:
        found.append(f"Drivers left out because their ratings hardly vary: {flat}.")
    if table.model.version != shipped_model().version:
        found.append(
            "The current model may have been fitted to these drivers. That flatters it, and less so "
            "the refit that starts from it, so the gain is understated."
        )
    return found


def _result(
    trial: Trial,
    candidates: int,
    caveats: Sequence[str],
    name: str,
    title: str,
    outcome: Outcome,
    fit_to_all: Callable[[], Model],
) -> Result:
    table, learner = trial.table, name != REFIT
    objection = next(adoption.objections(trial, outcome, learner=learner, candidates=candidates), None)
    moves = Counter(zip(trial.current.verdicts, outcome.verdicts, strict=True))
    changes = tuple(Change(old, new, count) for (old, new), count in sorted(moves.items()) if old != new)
    gains = {
        rival: (
            *bootstrap(adoption.gain, table.driver.tolist(), table.kss, kss, outcome.kss),
            adoption.p_value(table, kss, outcome.kss),
        )
        for rival, kss in adoption.rivals(trial, learner=learner).items()
    }
    gain, low, high, _ = gains["the current model"]
    reason = " ".join([objection or OFFERED, *caveats])
    comparison = Comparison(title, not objection, reason, gain, low, high, len(trial.checks), changes)
    details = [
        Detail(
            "Gain in RMSE",
            ("Over", "Gain", "95 % from", "to", "p"),
            [(rival, *figures) for rival, figures in gains.items()],
            f"Each p must be at most {adoption.ALPHA / candidates:.3g}. Candidates tried: {candidates}.",
        ),
        _warnings(trial, outcome),
        Detail(
            "Past verdicts that would have changed",
            ("From", "To", "Checks"),
            [(change.before, change.after, change.checks) for change in changes],
            f"{comparison.changed} of {comparison.checks}, each judged by a fit without its driver.",
        ),
    ]
    return scored(
        name,
        OUR_METHOD,
        f"{title}. {'Not offered' if objection else 'Offered'}. {reason}",
        table,
        kss=outcome.kss,
        score=outcome.p_sleepy,
        details=details,
        fitted=None if objection else versioned(fit_to_all(), "fleet", VERSION_DIGITS).to_json(),
        facts={"candidate": comparison.to_json()},
    )


def _warnings(trial: Trial, outcome: Outcome) -> Detail:
    groups = adoption.must_warn(trial)
    groups["other checks"] = ~np.logical_or.reduce(list(groups.values()))
    both = (trial.current, outcome)
    rows: list[Sequence[Cell]] = [
        (
            f"Flagged by the estimate: {name}",
            int(among.sum()),
            *(percent(o.warned[among].astype(float)) for o in both),
        )
        for name, among in groups.items()
        if among.any()
    ]
    rows.append(
        (
            "Rated inside the 80 % interval",
            len(trial.table),
            *(percent(o.in_interval.astype(float)) for o in both),
        )
    )
    return Detail("Warnings and the interval", ("What", "Checks", "Current, %", "Candidate, %"), rows)
