import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from fitcheck.server.jobs import child, processes
from fitcheck.server.jobs.processes import GB, Child, CrashError, DeadlineError, Pool, call_once
from fitcheck.server.ops import redaction
from tests.server.jobs import children
from tests.servers import PATIENCE_S, eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setattr(processes, "HEARTBEAT_S", 0.02)
    with closing(Pool(children.__name__, GB)) as pool:
        yield pool


def pid_in(pool):
    return pool.call(os.getpid, deadline_s=PATIENCE_S)


def gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def test_a_child_stays_warm_between_calls(pool):
    assert pid_in(pool) == pid_in(pool) != os.getpid()


def test_a_child_that_hangs_is_killed_at_its_deadline_and_replaced(pool):
    first, beats = pid_in(pool), []
    with pytest.raises(DeadlineError):
        pool.call(children.hang, deadline_s=0.3, heartbeat=lambda: beats.append(1))
    assert beats
    assert gone(first)
    assert pid_in(pool) != first


def test_a_child_that_dies_is_noticed_and_its_own_children_go_with_it(pool, tmp_path):
    with pytest.raises(CrashError):
        pool.call(children.leave_a_grandchild, tmp_path / "pid", deadline_s=PATIENCE_S)
    eventually(lambda: gone((tmp_path / "pid").read_text()))


def test_a_child_that_died_while_idle_costs_no_call(pool):
    first = pid_in(pool)
    os.kill(first, signal.SIGKILL)
    os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
    assert pid_in(pool) != first


def test_memory_is_capped(pool, caplog):
    assert pool.call(children.allocate, 2**20, deadline_s=PATIENCE_S) == 2**20
    with pytest.raises(CrashError):
        pool.call(children.allocate, 2 * GB, deadline_s=PATIENCE_S)
    assert "MemoryError" in redaction.message(caplog.records[0])


def test_what_a_child_prints_or_logs_reaches_neither_the_reply_nor_the_log(pool, caplog):
    assert pool.call(children.complain, "rmssd 41.5", deadline_s=PATIENCE_S) == "rmssd 41.5"
    [record] = caplog.records
    assert (record.name, redaction.message(record)) == ("fitcheck.reader", "In a child process: [...]")


def test_a_single_call_has_the_lowest_priority():
    assert call_once(os.nice, 0, deadline_s=PATIENCE_S, memory_bytes=GB) == 19


def test_a_child_goes_with_its_parent_and_takes_its_scratch_folder_along(tmp_path):
    folder = tmp_path / "scratch"
    folder.mkdir()
    os.mkfifo(folder / "cases.jsonl")  # nobody writes to it, so the command waits for ever
    script = (
        "import pathlib, sys; from fitcheck.server.jobs import child, processes\n"
        "worker = processes.Child(8 * processes.GB); print(worker.process.pid, flush=True)\n"
        "folder = pathlib.Path(sys.argv[1])\n"
        "worker.call(child.run_command, ['replay', 'cases.jsonl'], folder, {}, deadline_s=100)"
    )
    with subprocess.Popen([sys.executable, "-c", script, folder], stdout=subprocess.PIPE) as parent:
        pid = int(parent.stdout.readline())
        eventually((folder / child.ERRORS).exists)
        parent.kill()
    eventually(lambda: gone(pid))
    assert not folder.exists()


def test_a_commands_status_and_complaint_come_back(tmp_path):
    with closing(Child(8 * GB)) as worker:
        assert worker.call(child.run_command, ["unheard-of"], tmp_path, {}, deadline_s=PATIENCE_S) == 2
    assert "invalid choice" in (tmp_path / child.ERRORS).read_text()


def test_a_system_without_priorities_or_memory_caps_runs_the_call_all_the_same(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\ndel os.nice, os.setpriority, os.killpg\nsys.modules['resource'] = None"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delattr(os, "killpg")
    priority = call_once(os.getpriority, os.PRIO_PROCESS, 0, deadline_s=PATIENCE_S, memory_bytes=1)
    assert priority == os.getpriority(os.PRIO_PROCESS, 0)
