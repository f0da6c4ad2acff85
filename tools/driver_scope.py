"""The files whose marked strings a driver can read."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Whatever these extend or include is added.
TEMPLATES = """
    [45]*.html charts/* reaction/* recorder/**/*.html tablet/**/*.html checks/new.html
    registration/account.html registration/code.html registration/lo*.html registration/p*
    registration/two_factor_off.html
    checks/check.html checks/driver.html connections/consent.html connections/tracker.html physiology/*
    drives/drive.html drives/drives.html drives/driving.html drives/invitation.html drives/latest.html
    planning/driver.html
"""
PAGES = """
    accounts/*.py checks/*.py languages/*.py physiology/*.py tablet/**/*.py templatetags/*.py
    connections/tracker.py drives/drive.py drives/phone.py drives/timeline.py
    planning/actogram.py planning/pattern_wording.py
"""
APPS = """
    accounts/links.py accounts/totp.py audit/reading.py fleets/models.py fleets/pins.py
    checks/intake.py checks/models/*.py checks/scale.py checks/sources.py checks/summaries.py
    checks/uploads.py connections/tracker_links.py drives/intake.py drives/models.py drives/switch.py
"""
PATTERNS = {
    "templates": TEMPLATES,
    "fitcheck/server/pages": PAGES,
    "fitcheck/server/apps": APPS,
    "fitcheck/sleepiness": "wordings.py",
}
USED_TEMPLATE = re.compile(r'{% (?:include|extends) "([^"]+\.html)"')


def files() -> list[Path]:
    waiting = []
    for folder, patterns in PATTERNS.items():
        for pattern in patterns.split():
            matches = list((ROOT / folder).glob(pattern))
            if not matches:
                raise SystemExit(f"{folder}/{pattern} matches no file. Correct it in tools/driver_scope.py.")
            waiting += matches
    found = set()
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += [ROOT / "templates" / name for name in USED_TEMPLATE.findall(path.read_text("utf-8"))]
    return sorted(found)
