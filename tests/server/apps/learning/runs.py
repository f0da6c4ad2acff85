"""Finished runs, written straight to the database."""

from dataclasses import replace

from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.learning.results import Candidate, Results
from fitcheck.sleepiness import shipped_model


def shifted_model(steps):
    """The shipped model, with a higher chance of sleepiness at every estimate."""
    model = shipped_model()
    calibration = replace(model.calibration, sleepy_intercept=model.calibration.sleepy_intercept + steps)
    return replace(model, version=f"test-{steps}", calibration=calibration)


def finished_run(fleet, steps=9):
    fleet.refresh_from_db()
    candidates = (
        Candidate("better", "A better one", "It is better.", shifted_model(steps), 1.0, 1.5, 7, 5, 2, 100),
        Candidate("worse", "A worse one", "It is no better than chance.", None, 1.6, 1.5, 3, 1, 2, 100),
        Candidate("skipped", "A skipped one", "It needs a pulse wave."),
    )
    return fleet.runs.create(
        status="done",
        compared_with=current_model(fleet).version,
        results=Results(100, 90, 10, candidates).to_json(),
        report_html="<h1>Report</h1>",
    )
