"""What a restore has undone that somebody must do again, found by comparing with the replaced database."""

import sqlite3
from pathlib import Path

from fitcheck.server.ops.backups import sqlite

# Each query names things in the restored database. `old` is the replaced one.
TO_REPEAT = {
    "Erase again": """
        SELECT 'the driver with staff number ' || external_id, fleet_id FROM main.fleets_driver
        WHERE id IN (SELECT driver_id FROM old.audit_entry WHERE act = 'erased')
        UNION ALL
        SELECT 'the log-in ' || username, fleet_id FROM main.fleets_user
        WHERE id IN (SELECT replace(subject_id, '-', '') FROM old.audit_entry WHERE act = 'erased')""",
    "Revoke again": """
        SELECT 'the API key ' || name, fleet_id FROM main.fleets_apikey
        WHERE revoked_at IS NULL AND id IN (SELECT id FROM old.fleets_apikey WHERE revoked_at IS NOT NULL)
        UNION ALL
        SELECT 'the tablet ' || tablet.name, fleet_id
        FROM main.fleets_tablet tablet JOIN main.fleets_depot depot ON depot.id = depot_id
        WHERE revoked_at IS NULL
        AND tablet.id IN (SELECT id FROM old.fleets_tablet WHERE revoked_at IS NOT NULL)""",
    "Deactivate again": """
        SELECT 'the log-in ' || username, fleet_id FROM main.fleets_user
        WHERE is_active AND id IN (SELECT id FROM old.fleets_user WHERE NOT is_active)""",
}
LATER_CHECKS = "SELECT count(*) FROM old.checks_check WHERE id NOT IN (SELECT id FROM main.checks_check)"


def restore_diff(restored: Path, replaced: Path) -> list[str]:
    """Lines for a person."""
    try:
        with sqlite.opened(restored) as database:
            database.execute("ATTACH ? AS old", [f"{replaced.as_uri()}?mode=ro"])
            (later,) = database.execute(LATER_CHECKS).fetchone()
            slugs = dict(database.execute("SELECT id, slug FROM main.fleets_fleet"))
            lines = [
                f"{action}: {_printable(thing)}, in the fleet {slugs[fleet]}."
                for action, query in TO_REPEAT.items()
                for thing, fleet in database.execute(query)
            ]
    except sqlite3.Error as error:
        return [f"The replaced database cannot be compared with the backup: {error}."]
    return [f"Checks that only the replaced database has: {later:,}.", *lines]


def _printable(text: str) -> str:
    return text if text.isprintable() else repr(text)
