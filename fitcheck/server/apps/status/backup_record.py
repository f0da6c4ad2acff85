"""What is known about backups, in two small files in the data folder.

Not in the database: `fitcheck backup` works on the tables of any version, and a restore must not bring back
an old list of the daily files.
"""

import json
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path

BY_HAND, DAILY = "last-backup.txt", "daily-backups.json"


class BackupProblem(StrEnum):
    FULL = "full"
    FOLDER = "folder"
    DEADLINE = "deadline"
    UNFINISHED = "unfinished"  # it is running, or the machine stopped under it
    NOT_REMOVED = "not_removed"  # the new backup is good, but an old one could not be deleted
    OTHER = "other"


@dataclass(frozen=True)
class DailyFile:
    path: str
    made_at: datetime
    sha256: str  # of its database, as its manifest gives it


@dataclass
class Daily:
    files: list[DailyFile] = field(default_factory=list)  # oldest first
    tried_at: datetime | None = None
    problem: str = ""  # of that try
    scratch: str = ""  # that try's working folder, which a power cut leaves behind

    def as_json(self) -> str:
        return json.dumps(asdict(self), default=datetime.isoformat, indent=2)


def read_daily(data_dir: Path) -> Daily:
    """A damaged record counts as none. Its files are then never deleted."""
    try:
        stored = json.loads((data_dir / DAILY).read_bytes())
        files = [DailyFile(each["path"], _time(each["made_at"]), each["sha256"]) for each in stored["files"]]
        tried_at = _time(stored["tried_at"]) if stored["tried_at"] else None
        return Daily(files, tried_at, stored["problem"], stored["scratch"])
    except (OSError, KeyError, TypeError, ValueError):
        return Daily()


def read_by_hand(data_dir: Path) -> datetime | None:
    """When `fitcheck backup` last succeeded."""
    try:
        return _time((data_dir / BY_HAND).read_text().strip())
    except (OSError, ValueError):
        return None


def _time(text: str) -> datetime:
    return datetime.fromisoformat(text).astimezone(UTC)
