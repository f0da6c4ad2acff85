"""`fitcheck serve --demo` on loopback, and what it prints for signing in."""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.servers import Installation

FIRST_BADGE = re.compile(r"badge (\d+)  PIN (\d+)")


@dataclass(frozen=True)
class Demo:
    url: str
    passwords: dict[str, str]
    pairing_link: str
    badge: str
    pin: str


@contextmanager
def running_demo(folder: Path, data: Path) -> Iterator[Demo]:
    # Blank, so that the demo never goes into a database or a queue that the caller's shell names.
    settings = {"FITCHECK_DATA_DIR": str(data.resolve()), "DATABASE_URL": "", "REDIS_URL": ""}
    with Installation(folder, **settings) as installation:
        print("Starting the demo. Simulating it takes about a minute.", flush=True)
        server = installation.web = installation.start("serve", "--demo", "--port", str(installation.port))
        while not (badge := FIRST_BADGE.search(greeting := server.log.read_text())):
            if server.popen.poll() is not None:
                sys.exit(f"The demo did not start:\n{server.log.read_text()}")
            time.sleep(0.2)
        [link] = re.findall(r"^  (http://\S+)$", greeting, re.MULTILINE)
        yield Demo(installation.url, installation.passwords, link, *badge.groups())
