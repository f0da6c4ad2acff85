"""What each candidate is called on a page."""

REFIT, REFIT_TITLE = "combined", "The estimate, refitted"
_ADDED = {
    "SLN_C": "a regression on heart and pulse values",
    "SLD_C": "a regression on how heart and pulse changed over the shift",
    "SLD_S": "a regression on how the heart changed over the shift",
    "SLF_S": "a regression on how the heart differs from the first check",
    "PCN_S": "a regression on the main patterns in heart values",
    "PCD_S": "a regression on the main patterns of change over the shift",
    "lu_adaboost": "boosted trees on heart values",
    "lu_level1": "boosted trees on heart values and the driver's baseline",
    "persson_forest_small": "a random forest on heart values and the driver's baseline",
}


def added(learner: str) -> str:
    return _ADDED.get(learner, learner.replace("_", " "))


def title_of(candidate: str) -> str:
    if candidate == REFIT:
        return REFIT_TITLE
    return f"{REFIT_TITLE}, with {added(candidate.removeprefix(f'{REFIT}_'))}"
