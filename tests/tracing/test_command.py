"""`pairbp trace`, and the manual's walk through it."""

import json
import re
import shlex

import numpy as np
import pytest

from capture_files import capture
from doc_examples import PAGES

QPSK = ("--modulation", "qpsk")


@pytest.fixture
def saved(tmp_path):
    def save(name="my capture.npz", **changes):
        arrays = dict(zip(("y", "H", "noise_var"), capture(2, 2, count=20), strict=True))
        np.savez(tmp_path / name, **arrays | changes)
        return tmp_path / name

    return save


def record(folder):
    return json.loads((folder / "trace.json").read_text(), parse_constant=pytest.fail)


@pytest.mark.parametrize("preset", ["tuned", "paper", "receiver"])
def test_it_prints_a_table_and_writes_a_record_and_a_page(cli, saved, tmp_path, preset):
    status, out, _ = cli("trace", saved("<b>&.npz"), *QPSK, "--preset", preset, "-o", tmp_path / "out put")
    data, page = record(tmp_path / "out put"), (tmp_path / "out put" / "trace.html").read_text("utf-8")
    assert (status, data["format"], data["version"], data["vectors"]) == (0, "pairbp-trace", 1, 20)
    for row in data["signals"]:
        assert re.search(rf"(?m)^\(?{row['name']}\)? ", out) and f'<figure id="{row["name"]}"' in page
    assert "&lt;b&gt;&amp;.npz" in page and "<b>" not in page and not re.search("src=|https?:", page)


@pytest.mark.parametrize("preset", ["tuned", "receiver"])
@pytest.mark.parametrize(
    "changes",
    [
        {"H": np.zeros((20, 2, 2))},
        {"H": np.ones((2, 2)), "noise_var": 1e-300},
        {"y": np.full((20, 2), 1e150)},
    ],
)
def test_extreme_captures_give_finite_figures(cli, saved, tmp_path, preset, changes):
    status, _, err = cli("trace", saved(**changes), *QPSK, "--preset", preset, "-o", tmp_path / "out")
    assert (status, err) == (0, "") and record(tmp_path / "out")["vectors"] == 20


def test_a_users_block_shows_in_its_own_signal(cli, saved, tmp_path):
    blocks = tmp_path / "my_blocks.py"
    blocks.write_text(
        "def residual(numbers, c):\n"
        "    return numbers.quantise(numbers.standard('residual', c) * 0.5, 'residual')\n"
    )
    assert cli("trace", saved(), *QPSK, "--engine", blocks, "-o", tmp_path / "out")[0] == 0
    data = record(tmp_path / "out")
    errors = {row["name"]: row["error_db"] for row in data["signals"]}
    assert errors["residual"] == pytest.approx(-6.02, abs=0.1) and errors["node"] < -40
    assert data["engine"].startswith("my_blocks-")


def test_it_refuses_what_it_cannot_do_and_keeps_a_users_file(cli, saved, tmp_path):
    (tmp_path / "trace.html").write_text("mine")
    for words, message in (
        (("-o", tmp_path), "pairbp did not write it"),
        (("--engine", "float"), "keeps no signals"),
        (("--size", "4x4"), "4x4"),
        (("--bits", "2,2"), "take no bits"),
    ):
        status, out, err = cli("trace", saved(), *QPSK, *words)
        assert (status, out) == (2, "") and message in err
    assert (tmp_path / "trace.html").read_text() == "mine"


def test_the_manuals_walk_prints_what_the_page_shows(cli, capsys, tmp_path, monkeypatch):
    """Its blocks run in order. Each line of a text block must be in the output of the block before it."""
    monkeypatch.chdir(tmp_path)
    names, output, shown = {}, "", 0
    for kind, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", PAGES["docs/debugging.md"]):
        if kind == "python":
            exec(block, names)
            output = capsys.readouterr().out
        elif kind == "sh":
            status, output, _ = cli(*shlex.split(block)[1:])
            assert status == 0
        else:
            for line in set(block.splitlines()) - {"..."}:
                assert " ".join(line.split()) in " ".join(output.split())
                shown += 1
    assert shown > 8
