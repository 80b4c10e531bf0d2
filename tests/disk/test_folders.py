"""A folder of results is the old one or the new one, and has one writer."""

import os
import signal
import subprocess
import sys
import time

import pytest

from pairbp import PairbpError
from pairbp.disk import Journal, claim_folder, moves, replacing_results, write_output

MARK = b"ours"
OURS = {"*.txt": MARK, "parts/*": MARK}
OLD = {"a.txt": b"ours 1", "stale.txt": b"ours 1", "parts/b": b"ours 1", "notes.txt": b"mine"}
NEW = {"a.txt": b"ours 2", "parts/b": b"ours 2", "parts/c": b"ours 2", "notes.txt": b"mine"}
WRITER = """
import os, resource, signal, sys
from pathlib import Path
from pairbp.disk import moves, replacing_results, write_output
signal.signal(signal.SIGINT, signal.default_int_handler)
with replacing_results(Path(sys.argv[1]), {"*.txt": b"ours", "parts/*": b"ours"}) as new:
    for name in "a.txt", "parts/b", "parts/c":
        write_output(new / name, b"ours 2", b"ours")
"""


def contents(folder):
    return {name.as_posix(): (folder / name).read_bytes() for name in moves.files_under(folder)}


def visible(folder):
    return {name: data for name, data in contents(folder).items() if not name.startswith(".")}


def fill(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def start(folder, last_step, **options):
    """A command that writes NEW, and then takes one more step before its block ends."""
    command = [sys.executable, "-c", f"{WRITER}    {last_step}", folder]
    return subprocess.Popen(command, text=True, stderr=subprocess.PIPE, **options)


@pytest.fixture
def folder(tmp_path):
    fill(tmp_path / "my [results]", OLD)
    return tmp_path / "my [results]"


def test_new_results_replace_ours_and_leave_the_users_files_and_the_checkpoint(folder):
    with claim_folder(folder):
        Journal(folder / "checkpoint.jsonl", {})["point"] = 3
        with replacing_results(folder, OURS) as new:
            fill(new, {name: data for name, data in NEW.items() if MARK in data})
            assert visible(folder).items() >= OLD.items()
    assert Journal(folder / "checkpoint.jsonl", {})["point"] == 3
    (folder / "checkpoint.jsonl").unlink()
    assert contents(folder) == NEW


def test_a_users_file_in_the_way_refuses_the_whole_set(folder):
    with pytest.raises(PairbpError, match=r"notes\.txt was edited"), replacing_results(folder, OURS) as new:
        fill(new, {"a.txt": b"ours 2", "notes.txt": b"ours 2"})
    assert contents(folder) == OLD


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_command_that_is_stopped_while_it_writes_leaves_the_old_results(folder, stop):
    with start(folder, f"os.kill(os.getpid(), signal.{stop})") as command:
        assert command.wait() != 0
    assert visible(folder) == OLD
    with claim_folder(folder):
        pass
    assert contents(folder) == OLD


def test_a_file_that_does_not_fit_leaves_the_old_results_and_is_named(folder):
    step = "resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9)); write_output(new / 'd.txt', bytes(99), b'')"
    assert f"cannot write {folder / 'd.txt'}: File too large" in start(folder, step).communicate()[1]
    assert contents(folder) == OLD


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_command_that_is_stopped_once_the_first_file_has_moved_leaves_the_new_results(folder, stop):
    step = "[(new / 'parts' / f'{k}').write_bytes(b'ours 2') for k in range(300)]"
    with start(folder, step, start_new_session=True) as command:
        while (folder / "a.txt").read_bytes() == OLD["a.txt"] and command.poll() is None:
            time.sleep(0.0005)
        os.killpg(command.pid, stop)
    deadline = time.monotonic() + 20
    while (folder / moves.READY).exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    assert visible(folder) == NEW | {f"parts/{k}": b"ours 2" for k in range(300)}


def test_the_next_command_finishes_what_a_power_cut_left_half_moved(folder):
    fill(folder, {"a.txt": b"ours 2", f"{moves.READY}/stale/stale.txt": b""})
    fill(folder / moves.READY / "new", {"parts/b": b"ours 2", "parts/c": b"ours 2"})
    with claim_folder(folder):
        pass
    assert contents(folder) == NEW


def test_a_second_command_is_refused_and_the_first_is_unharmed(folder, tmp_path):
    (tmp_path / "link").symlink_to(folder)
    with start(folder, "print(flush=True); input()", stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        for name in folder, tmp_path / "link":
            with pytest.raises(PairbpError, match="another pairbp command"), claim_folder(name):
                pass
        first.communicate("\n")
    assert contents(folder) == NEW


def test_a_refused_run_leaves_no_new_folder(tmp_path):
    with pytest.raises(PairbpError, match="bad"), replacing_results(tmp_path / "a" / "b", OURS) as new:
        write_output(new / "a.txt", MARK, MARK)
        raise PairbpError("bad input")
    assert not list(tmp_path.iterdir())
