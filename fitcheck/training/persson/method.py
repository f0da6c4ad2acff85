"""Every classifier on every feature set, and the forest on three classes (Tables III and IV)."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property, partial
from typing import Any

from fitcheck.training.learner import require_enough
from fitcheck.training.persson import details
from fitcheck.training.persson.classes import RATES, SEVERE_FROM_KSS, THREE_CLASSES, TWO_CLASSES, Task
from fitcheck.training.persson.classifiers import CLASSIFIERS, FOREST, Classifier
from fitcheck.training.persson.preparation import FEATURE_SETS, LEAST_SHARE, FeatureSet, with_hrv
from fitcheck.training.persson.trial import Fold, driver_folds, random_folds, votes
from fitcheck.training.results import Progress, Result, Skipped, TooLittleDataError, attempt
from fitcheck.training.scoring import scored
from fitcheck.training.table import Table

PAPER = "Persson 2021"
MODELS = (*((classifier, TWO_CLASSES) for classifier in CLASSIFIERS), (FOREST, THREE_CLASSES))


def study(table: Table, progress: Progress) -> Iterator[Result | Skipped]:
    shared = _Study(table)
    for classifier, task in MODELS:
        for features in FEATURE_SETS:
            progress(f"{PAPER}: {classifier.title}, {task.name}, {features.title}")
            name = f"persson_{classifier.key}_{len(task.classes)}class_{features.key}"
            yield attempt(name, PAPER, partial(shared.result, name, classifier, features, task))


class _Study:
    """Holds the folds, so that features are selected once for all the classifiers."""

    def __init__(self, table: Table) -> None:
        self._all_rows = table

    @cached_property
    def table(self) -> Table:
        rows = with_hrv(self._all_rows)
        require_enough(rows)
        return rows

    @cached_property
    def by_driver(self) -> list[Fold]:
        return driver_folds(self.table)

    @cached_property
    def at_random(self) -> list[Fold]:
        return random_folds(self.table)

    def result(self, name: str, classifier: Classifier, features: FeatureSet, task: Task) -> Result:
        table = self.table
        if not table.named(features.prefixes[-1], least_share=LEAST_SHARE):
            raise TooLittleDataError(
                f"Under {LEAST_SHARE:.0%} of the checks have the features: {features.title}."
            )
        found = votes(table, self.by_driver, classifier, features, task)
        counts, rates = (
            details.counts_of(table, task, found),
            details.rates_with_intervals(table, task, found),
        )
        tables = [details.rates_table(rates, counts), details.confusion_table(task, counts)]
        facts: dict[str, Any] = {
            "classes": list(task.classes),
            "confusion": counts.tolist(),
            "drivers_left_out": {rate: asdict(value) if value else None for rate, value in rates.items()},
            "random_split": None,
        }
        # The paper makes this comparison with the forest alone. With too little data, only it is skipped.
        if classifier is FOREST:
            with suppress(TooLittleDataError):
                mixed = details.counts_of(
                    table, task, votes(table, self.at_random, classifier, features, task)
                )
                tables.append(details.gap_table(counts, mixed))
                facts["random_split"] = {title: rate(mixed) for title, rate in RATES.items()}
        return scored(
            name,
            PAPER,
            _summary(classifier, features, task),
            table,
            score=found[:, -1],
            sleepy_from=SEVERE_FROM_KSS,
            details=[*tables, details.selection_table(self.by_driver, features)],
            facts=facts,
        )


def _summary(classifier: Classifier, features: FeatureSet, task: Task) -> str:
    sentences = [f"{classifier.title} on {features.title}, in {task.name}."]
    if task is TWO_CLASSES:
        sentences.append("Ratings of 6 and 7 are left out, which makes the task easier than a real check.")
    if classifier.keeps_checks:
        sentences.append(
            "The model is made of drivers' own checks, so it is neither saved nor offered for use."
        )
    return " ".join(sentences)
