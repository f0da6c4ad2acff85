"""Pircher et al. 2023: six linear regressions of KSS on heart rate variability and the pulse wave.

Where we depart from the paper, or fill in what it leaves open:

- It tests on the same 30 drivers, mostly in other conditions. We test on other drivers.
- Stepwise selection starts from a constant and has linear terms, at most one for every three checks.
- It keeps 8 and 5 of 23 components by an unstated rule. We standardise, and keep 95 % of the variance.
- It does not say whether SLF_S predicts KSS or its change. Ours predicts KSS.
- It gives one adjusted R² for a combined model. We give one for each of the two regressions.
- A single model fills gaps with the training median.
- Each coefficient also has a p that allows for one driver's checks being alike.
"""

from fitcheck.training.pircher.approaches import LEARNERS
from fitcheck.training.pircher.method import study

__all__ = ["LEARNERS", "study"]
