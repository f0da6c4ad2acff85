import subprocess
import sys

import pytest
from django.db.migrations.loader import MigrationLoader

from tests import CHECKOUT
from tests.backups.releases import releases
from tests.servers import Installation

ROOT = CHECKOUT
LATER_SETTINGS = 'from fitcheck.settings import *\nMIGRATION_MODULES = {"checks": "later"}\n'
LATER_PACKAGE = "from fitcheck.server.apps.checks import migrations\n__path__ += migrations.__path__\n"
LATER_MIGRATION = """
from django.db import migrations, models

class Migration(migrations.Migration):
    dependencies = {dependencies}
    operations = [{operations}]
"""


class Site(Installation):
    def __init__(self, folder, **settings):
        folder.mkdir(exist_ok=True)
        super().__init__(folder, **{"DATABASE_URL": "", "REDIS_URL": "", "PYTHONPATH": str(ROOT), **settings})
        self.data = folder / "fitcheck-data"
        self.database = self.data / "fitcheck.sqlite3"

    def succeeds(self, *args):
        done = self.run(*args)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def refuses(self, *args):
        done = self.run(*args)
        assert done.returncode == 1, done.stdout
        assert "Traceback" not in done.stderr
        return done.stderr

    def files(self):
        return {path: path.is_file() and path.read_bytes() for path in self.data.rglob("*")}

    def visit(self, release, days_later):
        command = [sys.executable, "-m", "tests.backups.visit", release.version, str(days_later)]
        return subprocess.run(command, cwd=self.folder, env=self.env, capture_output=True, text=True)

    def add_migration(self, operations):
        """As a later release would."""
        leaves = MigrationLoader(None).graph.leaf_nodes("checks")
        (package := self.folder / "later").mkdir()
        (package / "__init__.py").write_text(LATER_PACKAGE)
        (package / "9999_later.py").write_text(
            LATER_MIGRATION.format(dependencies=leaves, operations=operations)
        )
        (self.folder / "later_settings.py").write_text(LATER_SETTINGS)
        self.env["DJANGO_SETTINGS_MODULE"] = "later_settings"


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path / "site") as site:
        yield site


@pytest.fixture
def newest():
    return releases()[-1]
