"""The checkpoint, as kills, damage and other runs leave it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp import PairbpError
from pairbp.disk.journal import Journal

SETTINGS = {"seed": 0, "size": (4, 4)}
ENTRIES = {"a": [1.5, 2], "b": {"c": None}, "d": "é\n"}


def written(path):
    journal = Journal(path, SETTINGS)
    journal.update(ENTRIES)
    return journal


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run" / "checkpoint.jsonl"


def test_another_version_resumes_unless_the_entries_depend_on_it(tmp_path, capsys):
    path = tmp_path / "checkpoint"
    Journal(path, {"pairbp": "0.1.0", "sources": "a"})["x"] = 1
    assert dict(Journal(path, {"pairbp": "0.2.0", "sources": "a"}, void_with=["sources"])) == {"x": 1}
    assert not Journal(path, {"pairbp": "0.1.0", "sources": "b"}, void_with=["sources"])
    assert "starting afresh" in capsys.readouterr().err


def test_each_change_is_on_disk_at_once(path):
    journal = Journal(path, SETTINGS)
    assert not path.exists()
    assert journal.recall("a", lambda: (1, 2)) == journal.recall("a", lambda: 1 / 0) == [1, 2]
    journal["b"] = journal["c"] = 1
    journal["b"] = 2
    del journal["c"]
    assert dict(Journal(path, SETTINGS)) == {"a": [1, 2], "b": 2}


def test_a_write_cut_anywhere_loses_only_its_own_entry(path):
    journal = written(path)
    before = path.stat().st_size
    journal["last"] = [1, 2]
    whole = path.read_bytes()
    for size in range(before, len(whole)):
        path.write_bytes(whole[:size])
        Journal(path, SETTINGS)["next"] = 0
        assert dict(Journal(path, SETTINGS)) == ENTRIES | {"next": 0}


def test_a_copy_with_windows_line_ends_resumes(path):
    written(path)
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    Journal(path, SETTINGS)["next"] = 0
    assert dict(Journal(path, SETTINGS)) == ENTRIES | {"next": 0}


def test_other_settings_are_refused_until_the_run_has_finished(path):
    journal = written(path)
    with pytest.raises(PairbpError, match=r"unfinished run with other settings \(seed\)"):
        Journal(path, SETTINGS | {"seed": 1})
    journal.finish()
    assert dict(Journal(path, SETTINGS)) == ENTRIES
    Journal(path, {"seed": 1})["x"] = 1
    assert dict(Journal(path, {"seed": 1})) == {"x": 1}


def test_the_file_does_not_grow_with_entries_that_are_out_of_date(path):
    journal = written(path)
    for k in range(2500):
        journal["a"] = k
    assert len(path.read_bytes().splitlines()) < 1100
    assert dict(Journal(path, SETTINGS)) == ENTRIES | {"a": 2499}


def test_a_file_that_the_user_puts_in_its_place_is_left_alone(path):
    journal = written(path)
    path.write_text("mine")
    for touch in (lambda: journal.update(a=1), journal.discard, lambda: Journal(path, SETTINGS)):
        with pytest.raises(PairbpError, match="pairbp did not write it"):
            touch()
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"1.5", b"1.6", "damaged at line 2"),
        (b'"seed": 0', b'"seed": 1', "damaged at line 2"),
        (b'"version": 1', b'"version": 2', "has format version 2"),
    ],
)
def test_an_altered_file_is_refused(path, old, new, message):
    written(path)
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(PairbpError, match=message):
        Journal(path, SETTINGS)


@settings(max_examples=60)
@given(st.integers(0, 200), st.integers(0, 8), st.sampled_from([b"", b"7", b"[", b"\n", b"null", b"\xff"]))
def test_damage_never_gives_a_wrong_value(tmp_path_factory, start, length, patch):
    written(path := tmp_path_factory.mktemp("run") / "checkpoint.jsonl")
    data = path.read_bytes()
    path.write_bytes(data[:start] + patch + data[start + length :])
    try:
        assert all(ENTRIES[key] == value for key, value in Journal(path, SETTINGS).items())
    except PairbpError as error:
        assert str(path) in str(error)
