"""Persson et al. 2021: four classifiers of sleepiness from heart rate variability.

Where we depart from the paper, which had 3,954 five-minute epochs of 86 drivers on real roads:

- We have not seen its table of 24 features, and take the HRV features that a quarter of the checks have.
- Its baseline is all of a driver's epochs rated 5 or less. Ours has only earlier checks, so cannot leak.
- Its time difference is between consecutive epochs. Ours is from the previous check, often hours before.
- It gives no size for the cost of missing the sleepy. Here a class costs the inverse of its share.
- The kernel scale is scikit-learn's `gamma="scale"`, not MATLAB's heuristic.
- It splits 30/50/20 ten times, or leaves out one driver. We use up to five folds of drivers.
- Our feature search is smaller (see `selection`), and all classifiers of a fold share its result.
"""

from fitcheck.training.persson.learners import LEARNERS
from fitcheck.training.persson.method import study

__all__ = ["LEARNERS", "study"]
