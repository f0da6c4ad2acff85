"""Costly folders that are built once for all of a run's processes, and then copied."""

import fcntl
import os
import shutil


def built_once(tmp_path_factory, name, build):
    """The folder `name`, which the first caller fills with `build(folder)` while the others wait."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.with_suffix(".done").exists():
            shutil.rmtree(folder, ignore_errors=True)  # what a failed build left
            folder.mkdir()
            build(folder)
            folder.with_suffix(".done").touch()
    return folder
