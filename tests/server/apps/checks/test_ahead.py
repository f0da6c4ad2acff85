"""The helper process of `fitcheck serve`."""

import multiprocessing

from fitcheck.analysis import analyze_bytes
from fitcheck.server.apps.checks import intake, queue
from fitcheck.server.apps.checks.ahead import Ahead
from fitcheck.simulator import rr_file, simulate
from tests.servers import PATIENCE_S, eventually


def test_the_helper_measures_as_the_worker_does_and_its_loss_costs_no_check(world, monkeypatch, caplog):
    monkeypatch.setattr("fitcheck.server.apps.checks.ahead.PATIENCE_S", PATIENCE_S)
    files = [rr_file(simulate(seed=seed)) for seed in range(3)]
    first, second, third = (
        intake.submit(world.add_driver(f"a{number}"), intake.Submission(recording=file)).pk
        for number, file in enumerate(files)
    )
    ahead, before = Ahead(), set(multiprocessing.active_children())
    ahead.enabled = True
    try:
        queue.claim(first)
        assert ahead.measurements(first) is None
        measured = eventually(lambda: ahead.measurements(second))
        assert measured == analyze_bytes(files[1]).summary() != analyze_bytes(files[2]).summary()

        [helper] = set(multiprocessing.active_children()) - before
        helper.kill()
        eventually(lambda: ahead.measurements(third) is None and "was lost" in caplog.text)
    finally:
        ahead.stop()
