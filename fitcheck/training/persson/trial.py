"""Classifiers tried on one division of a table into folds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.model_selection import KFold

from fitcheck.arrays import Floats, Indices
from fitcheck.training.persson.classes import LEFT_OUT, TWO_CLASSES, Task
from fitcheck.training.persson.classifiers import Classifier
from fitcheck.training.persson.preparation import FEATURE_SETS, FeatureSet, Inputs, labelled, prepare
from fitcheck.training.table import SEED, Table

RANDOM_FOLDS = 5  # each tests 20 %, as in Persson 2021


@dataclass(frozen=True, eq=False)
class Fold:
    train: Table
    test: Indices
    inputs: dict[FeatureSet, Inputs]


def driver_folds(table: Table) -> list[Fold]:
    return _prepared(table, table.folds())


def random_folds(table: Table) -> list[Fold]:
    """Checks dealt out at random, so that a model is tested on the drivers it learnt from."""
    splits = KFold(RANDOM_FOLDS, shuffle=True, random_state=SEED).split(table.kss)
    return _prepared(table, list(splits))


def votes(
    table: Table, folds: Sequence[Fold], classifier: Classifier, features: FeatureSet, task: Task
) -> Floats:
    """By row and class, from the fold that tests the row. NaN for a rating that the task leaves out."""
    found = np.full((len(table), len(task.classes)), np.nan)
    counted = task.labels(table.kss) != LEFT_OUT
    for fold in folds:
        inputs, test = fold.inputs[features], fold.test[counted[fold.test]]
        if len(test):
            train, labels = labelled(fold.train, task)
            fitted = classifier.fit(inputs.standardised(train), labels)
            found[test] = fitted(inputs.standardised(table.take(test)))
    return found


def _prepared(table: Table, splits: Sequence[tuple[Indices, Indices]]) -> list[Fold]:
    parts = [(table.take(train), test) for train, test in splits]
    for train, _ in parts:
        labelled(train, TWO_CLASSES)  # raises now if a fold has too little data, before the slow selection
    return [Fold(train, test, prepare(train, FEATURE_SETS)) for train, test in parts]
