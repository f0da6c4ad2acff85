import pytest
from hypothesis import settings

from tests import datasets

pytest_plugins = ["tests.fleet_fixtures", "tests.servers", "tests.databases", "tests.browser.fixtures"]

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

# All tests under these paths are slow. Elsewhere, a test that takes seconds has the mark itself.
SLOW_PATHS = (
    "tests/browser/",
    "tests/faults/",
    "tests/deploy/",
    "tests/training/",
    "tests/cli/test_train",
    "tests/server/test_access.py",
    "tests/server/apps/readiness/test_state_machine.py",
    "tests/server/apps/checks/test_baselines.py::test_the_worker_agrees_with_replay_beyond",
    "tests/backups/test_postgres.py",
    "tests/backups/test_restore.py",
    "tests/backups/test_upgrade.py",
)


def pytest_itemcollected(item):
    if item.nodeid.startswith(SLOW_PATHS) or "demo_data" in item.fixturenames:
        item.add_marker("slow")


def pytest_addoption(parser):
    parser.addoption(
        "--no-skips", action="store_true", help="fail a skipped test, unless it lacks a data set"
    )


def fail_if_skipped(report, config):
    if report.skipped and config.getoption("--no-skips") and datasets.SETTING not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"Skips are not allowed here. {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return fail_if_skipped((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return fail_if_skipped((yield), collector.config)


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets."""
    if not (datasets.ROOT / "devices").is_dir():
        pytest.skip(f"needs the public data sets: set {datasets.SETTING} to their folder")
    return datasets.ROOT
