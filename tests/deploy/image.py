"""The Dockerfile's steps, followed without a container engine."""

import os
import shlex
import shutil
import subprocess
import sys
import tarfile
from functools import partial
from pathlib import Path

from tests import CHECKOUT
from tests.once import built_once

DEPLOY = CHECKOUT / "deploy"
SYSTEM_PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin"])


def instructions(word):
    lines = (DEPLOY / "Dockerfile").read_text().splitlines()
    return [line.removeprefix(f"{word} ") for line in lines if line.startswith(f"{word} ")]


def copied():
    """Each (source, destination) that is taken from the clone."""
    for line in instructions("COPY"):
        *sources, destination = line.split()
        if not sources[0].startswith("--from"):
            yield from ((name, name if destination == "./" else destination) for name in sources)


def installed(tmp_path_factory):
    """The folder that the wheel is installed in."""
    return built_once(tmp_path_factory, "image", partial(_install, tmp_path_factory.mktemp("build")))


def _install(scratch, target):
    """By way of the source archive, and with the dependencies that are already here."""

    def python(*args, cwd=None):
        ran = subprocess.run([sys.executable, "-m", *args], cwd=cwd, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stdout + ran.stderr

    python("hatchling", "build", "--target", "sdist", "--directory", scratch, cwd=CHECKOUT)
    with tarfile.open(*scratch.glob("*.tar.gz")) as archive:
        archive.extraction_filter = lambda member, _: member  # we have just made it
        archive.extractall(scratch / "source")
    [source], context = (scratch / "source").iterdir(), scratch / "context"
    context.mkdir()
    for name, destination in copied():
        shutil.move(source / name, context / destination)
    [[_, *arguments]] = [shlex.split(line) for line in instructions("RUN") if "/pip " in line]
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    python("pip", *arguments, *offline, "--target", target, cwd=context)
