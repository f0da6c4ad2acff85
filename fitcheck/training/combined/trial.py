"""Every past check judged again, by candidates that were fitted without its driver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fitcheck.arrays import Floats, Mask
from fitcheck.sleepiness import Context, Model, judge
from fitcheck.training.combined.past import as_served, past_checks
from fitcheck.training.combined.refit import Refit, refit
from fitcheck.training.table import Table


@dataclass(frozen=True, eq=False)
class Outcome:
    """One model's results on past checks. All but `verdicts` have a value for each row of the table."""

    verdicts: list[str]
    kss: Floats
    p_sleepy: Floats
    in_interval: Mask
    warned: Mask  # by the estimate, which never reads the check's own rating


class Trial:
    """Computes once the fits and results that all candidates share."""

    def __init__(self, table: Table) -> None:
        self.checks = past_checks(table)
        place = {id(check.case): at for at, check in enumerate(self.checks)}
        self._rated = [place[id(case)] for case in table.cases]
        self.rated = [self.checks[at] for at in self._rated]
        self.table = as_served(table, self.rated)
        numbers = table.fold_numbers()
        self.refits = [refit([self.rated[row] for row in train], table.model) for train, _ in table.folds()]
        # No fit has seen a driver who has no row, so any fold will do for them.
        folds = dict(zip(table.driver.tolist(), numbers.tolist(), strict=True))
        self.folds: list[int] = [folds.get(check.case.driver, 0) for check in self.checks]
        self._contexts = [
            check.context_under(self.refits[fold].model)
            for check, fold in zip(self.checks, self.folds, strict=True)
        ]
        self.current = self._outcome(
            [check.context for check in self.checks], [table.model] * len(self.refits)
        )
        self.refit_alone = self.outcome([fitted.model for fitted in self.refits])

    @cached_property
    def whole(self) -> Refit:
        """The refit to all drivers."""
        return refit(self.rated, self.table.model)

    def outcome(self, models: Sequence[Model]) -> Outcome:
        """`models` holds each fold's refit, with or without a learned source."""
        contexts = list(self._contexts)
        for fold, model in enumerate(models):
            if source := model.learned:
                places = [at for at, own in enumerate(self.folds) if own == fold]
                names = source.predictor.features
                values = np.array([[self.checks[at].inputs.get(n, np.nan) for n in names] for at in places])
                for at, kss in zip(places, source.kss(source.departures(values)).tolist(), strict=True):
                    contexts[at] = replace(contexts[at], learned_kss=None if np.isnan(kss) else kss)
        return self._outcome(contexts, models)

    def _outcome(self, contexts: Sequence[Context], models: Sequence[Model]) -> Outcome:
        results = [
            judge(check.case, context, self.table.policy, models[fold])
            for check, context, fold in zip(self.checks, contexts, self.folds, strict=True)
        ]
        rated = [results[at] for at in self._rated]
        kss, p, low, high = np.array(
            [(r.kss_estimate, r.p_sleepy, r.kss_low, r.kss_high) for r in rated], dtype=float
        ).T
        return Outcome(
            verdicts=[result.verdict for result in results],
            kss=kss,
            p_sleepy=p,
            in_interval=(low <= self.table.kss) & (self.table.kss <= high),
            warned=np.array([any(reason.code == "high_estimate" for reason in r.reasons) for r in rated]),
        )
