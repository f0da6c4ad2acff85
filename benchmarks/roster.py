"""The CPU time of importing a SIMULATED roster, with a PIN for each driver: `python -m benchmarks.roster`.

It uses only the pages and the models' labels, so another version's Python can run this file as a script.
"""

import gc
import html
import os
import re
import tempfile
import time
from argparse import ArgumentParser
from random import Random

import django
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

FIRST_NAMES = ("Åsa", "Bo", "Carmen", "Dawid", "Élise", "Femi", "Greta", "Hassan")
LAST_NAMES = ("Öberg", "Nowak", "García", "Smith", "Müller", "Okafor", "Silva", "Martin")


def roster(drivers: int) -> bytes:
    chance = Random(0)
    rows = [
        f"{number:06},{chance.choice(FIRST_NAMES)} {chance.choice(LAST_NAMES)},Depot {number % 20},B{number}"
        for number in range(1, drivers + 1)
    ]
    return "\n".join(["Staff number,Name,Depot,Badge", *rows]).encode()


def value_of(name: str, page: str) -> str:
    found = re.search(rf'name="{name}"[^>]* value="([^"]+)"', page)
    if not found:
        raise SystemExit(f"The preview has no field {name}.")
    return html.unescape(found[1])


def measure(drivers: int) -> tuple[float, float]:
    """Seconds of CPU, over all threads, for the preview and for saving."""
    fleet = apps.get_model("fleets.Fleet").objects.create(slug="simulated", name="Simulated")
    depot = fleet.depots.create(name="Head office", time_zone="UTC")
    browser, url = Client(headers={"Host": "localhost"}), reverse("roster")
    browser.force_login(fleet.users.create(username="admin", name="Admin", role="admin"))
    browser.get(url)  # loads the code
    gc.freeze()  # as `fitcheck serve` does before its first request
    file = SimpleUploadedFile("roster.csv", roster(drivers))

    began_s = time.process_time()
    preview = browser.post(url, {"file": file}).text
    previewed_s = time.process_time()
    choices = {"default_depot": depot.pk, "pins": "missing", "create_depots": "on"}
    browser.post(url, choices | {name: value_of(name, preview) for name in ("packed", "confirm")})
    saved_s = time.process_time()

    if (saved := fleet.drivers.exclude(pin_hash="").count()) != drivers:
        raise SystemExit(f"Only {saved} drivers were saved with a PIN.")
    return previewed_s - began_s, saved_s - previewed_s


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--drivers", type=int, default=10_000)
    drivers = parser.parse_args().drivers
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="fitcheck.settings",
            FITCHECK_DATA_DIR=folder,
            DATABASE_URL="",
            REDIS_URL="",
        )
        django.setup()
        call_command("migrate", verbosity=0)
        preview_s, saving_s = measure(drivers)
    total_s = preview_s + saving_s
    print(f"{drivers:,} drivers: {total_s:.1f} s of CPU (preview {preview_s:.1f} s, saving {saving_s:.1f} s)")


if __name__ == "__main__":
    main()
