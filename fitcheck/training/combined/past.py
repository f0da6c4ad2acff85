"""A fleet's past checks, each with the part of its context that no refit changes."""

from dataclasses import dataclass, replace

import numpy as np

from fitcheck.sleepiness import HISTORY_LIMIT, Case, Context, Model, context_for
from fitcheck.sleepiness.context import checks_before, learned_inputs
from fitcheck.sleepiness.ratings import rating_offset
from fitcheck.training.shipped.datasets import by_driver
from fitcheck.training.table import Table


@dataclass(frozen=True, eq=False)
class Past:
    case: Case
    recent: list[Case]
    context: Context  # under the current model
    inputs: dict[str, float]

    def context_under(self, refit: Model) -> Context:
        """What `context_for` gives, without working out the baselines again."""
        return replace(
            self.context,
            ratings=rating_offset(self.case, self.recent, refit, self.context.habit_h),
            learned_kss=None,
        )


def past_checks(table: Table) -> list[Past]:
    """Every case, rated or not."""
    found = []
    for checks in by_driver(table.history):
        for case in checks:
            earlier = checks_before(case, checks)
            recent = earlier[-HISTORY_LIMIT:]
            context = context_for(case, earlier, table.policy, table.model)
            found.append(Past(case, recent, context, learned_inputs(case, recent, table.policy)))
    return found


def as_served(table: Table, rated: list[Past]) -> Table:
    """The table with the features that a verdict would have. `rated` holds the check of each row."""
    names = tuple(sorted({name for check in rated for name in check.inputs}))
    values = np.array([[check.inputs.get(name, np.nan) for name in names] for check in rated], dtype=float)
    return replace(table, names=names, values=values)
