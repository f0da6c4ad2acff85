"""A real installation whose fleet watches drives."""

import subprocess
import sys

TURN_ON = """
from fitcheck.cli.startup import open_fleet
fleet = open_fleet("north")
from fitcheck.server.apps.drives import switch
from fitcheck.server.apps.fleets.keys import issue_key
switch.turn(fleet, True, fleet)
print(issue_key(fleet, "Strap", ["read", "write"]))
"""


def set_up(site):
    """Returns an API key."""
    made = site.run("setup", "--fleet", "north")
    assert made.returncode == 0, made.stderr
    command = [sys.executable, "-c", TURN_ON]
    return subprocess.check_output(command, cwd=site.folder, env=site.env, text=True).strip()
