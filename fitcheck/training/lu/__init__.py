"""Lu et al. 2022: AdaBoost tells severe sleepiness from heart rate variability, the driver and the time.

Where we depart from the paper:

- It uses five minutes of driving. A check's two minutes give no VLF.
- It leaves out one of 43 drivers at a time and pools the AUC. We use folds, and pool only the ROC curve.
- It copies each sleepy epoch five times. We use a weight of five, and at least 10 checks a leaf.
- Its baseline is 5 to 70 minutes of the first drive. Ours is the mean of the last 20 rested recordings.
- Its level 2 trains on one day and tests on the other. Ours trains on earlier shifts only.
- Its night begins at 19:00, and ours at 22:00. Driving time is `on_task_h`.
- Feature importance is scikit-learn's share of the gain in Gini impurity, not MATLAB's measure.
- Its mixed ANOVA has automation as a factor. Checks have none, so we fit a random intercept by driver.
- It calls p < 0.0125 significant. We divide 0.05 by the number of features.
"""

from fitcheck.training.lu.boosting import LEARNERS
from fitcheck.training.lu.method import study

__all__ = ["LEARNERS", "study"]
