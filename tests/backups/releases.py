"""The stored databases: for each release a backup, and its credentials and answers as JSON."""

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

from fitcheck.server.ops.backups.archive import pack

FOLDER = Path(__file__).with_name("stored")
LARGEST_BYTES = 300_000


@dataclass(frozen=True)
class Release:
    version: str

    @property
    def backup(self):
        return FOLDER / f"{self.version}.backup"

    @property
    def notes_file(self):
        return FOLDER / f"{self.version}.json"

    @property
    def notes(self):
        return json.loads(self.notes_file.read_text())

    def unpack(self, folder):
        """The data folder as that release left it. Returns the database."""
        with ZipFile(self.backup) as archive:
            archive.extractall(folder, ["fitcheck.sqlite3", "secret-key"])
        return folder / "fitcheck.sqlite3"

    def altered(self, folder, sql):
        """A backup with sound checksums, of a database that `sql` has changed."""
        with closing(sqlite3.connect(self.unpack(folder))) as database:
            database.executescript(sql)
        pack(folder, folder / "altered.backup")
        return folder / "altered.backup"


def releases():
    """The oldest first."""
    versions = [path.stem for path in FOLDER.glob("*.backup")]
    return [Release(each) for each in sorted(versions, key=lambda each: [*map(int, each.split("."))])]
