"""All tests run on SQLite. Those that use the database run again under `tests.postgres_settings`."""

import shutil

import pytest
from django.db import connection


def pytest_configure(config):
    config.addinivalue_line("markers", "only_on(vendor): about what only `sqlite` or `postgresql` does")


def belongs(item):
    if only_on := item.get_closest_marker("only_on"):
        return connection.vendor in only_on.args
    uses_database = item.get_closest_marker("django_db") or {"db", "transactional_db"} & {*item.fixturenames}
    return connection.vendor == "sqlite" or bool(uses_database)


def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[item for item in items if not belongs(item)])
    items[:] = filter(belongs, items)


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request):
    """Each test process has a server or a file of its own, so the database's name needs no suffix."""
    if connection.vendor == "postgresql":
        connection.settings_dict["PORT"] = request.getfixturevalue("postgres_server").port
    else:
        migrated = request.getfixturevalue("migrated")
        shutil.copy(migrated / "fitcheck.sqlite3", connection.settings_dict["TEST"]["NAME"])


@pytest.fixture(scope="session")
def django_db_keepdb():
    """The SQLite file is a migrated copy. PostgreSQL's whole server is thrown away afterwards."""
    return True
