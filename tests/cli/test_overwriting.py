"""The command replaces a file only when it may, and only when nothing is lost by it."""

import errno
import io
import os
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from command import TABLE, names

from dirmoll_addon.cli import main
from dirmoll_addon.formats import files
from dirmoll_addon.formats.safe_writing import drafts

posix = pytest.mark.skipif(os.name != "posix", reason="it needs owners and modes")
LOG = "name,time,x,y,z,speed\nA,0,0,0,0,1\nB,1,10,0,0,2\nC,2,10,10,0,3\n"
NOBODY = 65534


def smooth(line):
    return main(["smooth", *line.split()])


def refusing(monkeypatch, owner, name, times):
    """Make a function fail as it does on Windows while a virus scanner holds the file."""
    real, left = getattr(owner, name), iter(range(times))

    def scanned(*arguments, **keywords):
        if Path(arguments[0]).exists() and next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(*arguments, **keywords)

    monkeypatch.setattr(owner, name, scanned)
    monkeypatch.setattr(files, "RETRY_SECONDS", (0.001,) * 5)
    return left


@contextmanager
def as_a_plain_user():
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize("line", [["", "--in-place"], ["in.csv", "-o", "", "--in-place"], ["in.csv", "--preview", ""]])
def test_an_empty_name_is_not_the_current_folder(line, capsys):
    assert main(["smooth", *line, *(["-o", "out.csv"] if "--preview" in line else [])]) == 2
    assert "is empty" in capsys.readouterr().err
    assert (names("."), Path("in.csv").read_text()) == (["in.csv"], TABLE)


@pytest.mark.parametrize("options", ["", "--gamma 0 --keep-columns", "--simplify 1"])
@pytest.mark.parametrize("table", [TABLE, LOG])
def test_in_place_twice_gives_the_same_file_as_once_and_keeps_the_waypoints(table, options):
    Path("in.csv").write_text(table)
    outputs = [(smooth(f"in.csv --in-place {options}"), Path("in.csv").read_text()) for _ in range(2)]
    assert (outputs[0], outputs[0][1][:7]) == (outputs[1], "spline,")
    assert (names("."), Path("in.csv.original").read_text()) == (["in.csv", "in.csv.original"], table)


def test_other_settings_in_place_start_from_the_waypoints_too():
    assert [
        smooth(line) for line in ("in.csv -o once.csv --gamma 0", "in.csv --in-place", "in.csv --in-place --gamma 0")
    ] == [0] * 3
    assert Path("in.csv").read_text() == Path("once.csv").read_text()


def test_skip_existing_resumes_in_place(capsys):
    assert smooth("in.csv --in-place") == 0
    Path("next.csv").write_text(TABLE)
    assert smooth("in.csv next.csv --in-place --skip-existing --gamma 0") == 0
    assert "2 inputs: 1 skipped, 1 done" in capsys.readouterr().out
    assert Path("in.csv").read_text() != Path("next.csv").read_text() != TABLE


def test_an_output_whose_original_is_gone_is_not_smoothed_again(capsys):
    assert smooth("in.csv --in-place") == 0
    before = Path("in.csv").read_text()
    Path("in.csv.original").unlink()
    assert (smooth("in.csv --in-place"), Path("in.csv").read_text()) == (1, before)
    assert "it is smooth already" in capsys.readouterr().err


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_kept_original_is_never_overwritten_nor_taken_as_input(hard_links, monkeypatch):
    if not hard_links:
        refusing(monkeypatch, os, "link", 99)
    Path("link").symlink_to(".")
    for table, line in ((LOG, ". --in-place"), (LOG.replace("A", "Z"), "in* --in-place -o link")):
        Path("in.csv").write_text(table)
        assert smooth(line) == 0
    assert names(".") == ["in.csv", "in.csv.original", "in.csv.original2", "link"]
    assert (Path("in.csv.original").read_text(), Path("in.csv.original2").read_text()) == (LOG, table)


@posix
@pytest.mark.parametrize("option", ["-o", "-o other.csv --report"])
def test_a_read_only_file_is_refused(option, capsys):
    output = "old.json" if "report" in option else "old.csv"
    # Once as we are, so that all is imported.
    assert smooth(f"in.csv {option} {output}") == 0
    with as_a_plain_user(), tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("in.csv").write_text(TABLE)
        Path(output).write_text("old")
        Path(output).chmod(0o444)
        assert smooth(f"in.csv {option} {output}") == 1
        assert (names("."), Path(output).read_text()) == (["in.csv", output], "old")
    assert f"{output} cannot be written: it is read-only" in capsys.readouterr().err


@posix
def test_a_link_stays_a_link_and_its_file_keeps_its_mode_and_owner():
    Path("store").mkdir()
    real, owner = Path("store/real.csv"), (os.geteuid() or NOBODY, os.getegid() or NOBODY)
    real.write_text("old")
    os.chown(real, *owner)
    real.chmod(0o640)
    os.utime(real, (0, 0))
    Path("out.csv").symlink_to(real)
    assert smooth("in.csv -o out.csv") == 0
    status = real.stat()
    assert (Path("out.csv").is_symlink(), real.read_text()[:7], names("store")) == (True, "spline,", ["real.csv"])
    assert (status.st_mode & 0o777, (status.st_uid, status.st_gid), status.st_mtime > 0) == (0o640, owner, True)


@posix
def test_what_is_no_plain_file_is_not_replaced(capsys):
    os.mkfifo("out.csv")
    assert (smooth("in.csv -o out.csv"), Path("out.csv").is_fifo()) == (1, True)
    assert "it is not a file" in capsys.readouterr().err


def test_two_dots_after_a_symlink_lead_where_the_system_says():
    Path("far/deep").mkdir(parents=True)
    Path("link").symlink_to("far/deep")
    assert smooth("in.csv -o link/../in.csv") == 0
    assert (names("far"), Path("in.csv").read_text()) == (["deep", "in.csv"], TABLE)


@pytest.mark.parametrize("method", ["replace", "read_text"], ids=["renaming a draft", "reading an answer"])
def test_a_file_that_is_held_for_a_moment_is_tried_again(method, monkeypatch):
    Path("other.csv").write_text(TABLE)
    left = refusing(monkeypatch, Path, method, 3)
    assert smooth(f". -o out --jobs {1 if method == 'replace' else 2}") == 0
    assert (names("out"), list(left)) == (["in.csv", "other.csv"], [])


def test_an_answer_that_stays_held_costs_one_file(monkeypatch, capsys):
    Path("other.csv").write_text(TABLE)
    refusing(monkeypatch, Path, "read_text", 6)
    assert smooth(". -o out --jobs 2") == 1
    said = capsys.readouterr()
    assert ("answer cannot be read: Access is denied" in said.err, "1 done" in said.out) == (True, True)


def test_a_file_that_stays_held_stays_as_it_was(monkeypatch, capsys):
    Path("in.csv").write_text(LOG)
    refusing(monkeypatch, Path, "replace", 99)
    assert smooth("in.csv --in-place") == 1
    assert "cannot be written: Access is denied" in capsys.readouterr().err
    assert (names("."), Path("in.csv").read_text()) == (["in.csv"], LOG)


def test_on_windows_a_draft_is_in_use_while_its_lock_cannot_be_deleted(monkeypatch):
    monkeypatch.setattr(drafts, "sys", SimpleNamespace(platform="win32"))
    with drafts.claimed(Path.cwd()) as draft:
        draft.touch()
        refusing(monkeypatch, Path, "unlink", 1)
        assert (drafts.clear_if_abandoned(draft), draft.exists()) == (False, True)
        assert (drafts.clear_if_abandoned(draft), names(".")) == (True, ["in.csv"])


def test_the_progress_bar_needs_no_escape_codes(monkeypatch):
    class Console(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Console())
    assert smooth("in.csv -o out.csv") == 0
    assert ("0/1" in sys.stderr.getvalue(), "\x1b" in sys.stderr.getvalue()) == (True, False)
