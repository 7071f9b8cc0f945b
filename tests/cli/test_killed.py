"""A command that is killed outright writes nothing more, and the next run clears up after it."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from command import TABLE, names

from dirmoll_addon.cli import main
from dirmoll_addon.formats.safe_writing import drafts

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it watches processes in /proc")
PAUSING_WORKER = """
import os, pathlib, time
from dirmoll_addon.cli import run
from dirmoll_addon.formats import writers

def pausing(*arguments, write=writers.write_csv, **keywords):
    write(*arguments, **keywords)
    pathlib.Path("paused", str(os.getpid())).touch()
    deadline = time.time() + 60
    while not os.path.exists("resume") and time.time() < deadline:
        time.sleep(0.01)

writers.write_csv = pausing
run()
"""
# As in a virtual environment on Windows, the process that we start is not the one that works.
LAUNCHER = [sys.executable, "-c", "import subprocess, sys; subprocess.run(sys.argv[1:])"]
ARGUMENTS = ["smooth", "in.csv", "other.csv", "-o", "out", "--report", "out/report.json", "--jobs", "2"]


def wait_until(condition):
    deadline = time.time() + 30
    while not condition():
        assert time.time() < deadline
        time.sleep(0.01)


def has_ended(process):
    """Its first thread may show as dead while the others still hold its files."""
    try:
        status = Path(f"/proc/{process}/status").read_text()
    except OSError:
        return True
    return "State:\tZ" in status and "Threads:\t1\n" in status


@pytest.fixture
def paused():
    """Start the command, and return it when both workers have written their drafts."""
    started = []

    def start(launcher=()):
        Path("other.csv").write_text(TABLE)
        for folder in ("paused", "temp"):
            Path(folder).mkdir()
        worker = [*launcher, sys.executable, "-c", PAUSING_WORKER]
        code = f"import sys; from dirmoll_addon.cli import main; sys.exit(main({ARGUMENTS}, {worker}))"
        environment = os.environ | {"TMPDIR": str(Path("temp").resolve())}
        started.append(subprocess.Popen([sys.executable, "-c", code], env=environment))
        wait_until(lambda: len(names("paused")) == 2)
        return started[0]

    yield start
    Path("resume").touch()
    started[0].wait()


def test_the_workers_end_with_the_command_and_the_next_run_clears_the_drafts(paused, monkeypatch):
    command = paused()
    command.kill()
    command.wait()
    wait_until(lambda: all(map(has_ended, names("paused"))))
    assert {name[:9] for name in names("out") + names("temp")} == {".dirmoll-"}
    monkeypatch.setattr("tempfile.tempdir", str(Path("temp").resolve()))
    assert main(["smooth", "in.csv", "-o", "out/new.csv"]) == 0
    assert (names("out"), names("temp")) == (["new.csv"], [])


def test_a_worker_that_outlives_the_command_replaces_nothing(paused):
    command = paused(LAUNCHER)
    command.kill()
    command.wait()
    assert not any(map(has_ended, names("paused")))
    Path("resume").touch()
    wait_until(lambda: all(map(has_ended, names("paused"))))
    assert ([name for name in names("out") if ".csv" in name], names("temp")) == ([], [])


def test_an_interruption_clears_the_drafts_of_workers_behind_a_launcher(paused):
    command = paused(LAUNCHER)
    command.terminate()
    assert (command.wait(), names("out"), names("temp")) == (130, [], [])


def test_the_drafts_of_a_run_that_goes_on_are_left_alone(paused):
    command = paused()
    assert main(["smooth", "in.csv", "-o", "out/new.csv"]) == 0
    Path("resume").touch()
    assert (command.wait(), names("out")) == (0, ["in.csv", "new.csv", "other.csv", "report.json"])


def test_another_machines_drafts_are_cleared_only_when_they_are_old():
    for name, age in (("old", drafts.FOREIGN_SECONDS + 60), ("new", 60)):
        for path in (Path(f".dirmoll-{name}.csv"), Path(f".dirmoll-{name}.csv.lock")):
            path.touch()
            os.utime(path, (time.time() - age,) * 2)
    assert main(["smooth", "in.csv", "-o", "out.csv"]) == 0
    assert names(".") == [".dirmoll-new.csv", ".dirmoll-new.csv.lock", "in.csv", "out.csv"]
