"""Functions for child processes to run. A child imports this module, so it needs no Django."""

import logging
import os
import re
import time


def hang(*_):
    re.fullmatch(r"(a+)+b", "a" * 100)  # in C, and without ever releasing the interpreter lock


def die(*_):
    os.kill(os.getpid(), 9)


def allocate(size):
    return len(bytearray(size))


def complain(text):
    print(text)
    logging.getLogger("fitcheck.reader").error("Saw %s", text)
    return text


def leave_a_grandchild(file):
    if os.fork() == 0:
        file.write_text(str(os.getpid()))
        time.sleep(100)
    while not (file.exists() and file.read_text()):
        time.sleep(0.01)
    die()


def run_script(script, folder, _environment):
    """In place of `run_command`: the script's `status` is the result."""
    os.chdir(folder)
    (folder / "stderr.log").write_text("ValueError: rmssd 41.5")
    names = {"os": os, "time": time, "folder": folder, "status": 0}
    exec(script, names)
    return names["status"]
