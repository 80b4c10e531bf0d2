"""The matrix and its reports, the diagnosis of a mismatch, and its replay."""

import json
import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp import Design, trace
from pairbp.design import ARCHITECTURES, OVERFLOWS, ROUNDINGS
from pairbp_cosim import hard_vectors
from pairbp_cosim.benches.failures import Failure, Origin
from pairbp_cosim.regression import matrix
from pairbp_cosim.regression.random_designs import SPACES, random_design

TINY = Design.default(1, 2, "bpsk", clocks=12)
LINK = ("--size", "1x2", "--modulation", "bpsk", "--set", "clocks=12")
COSIM = ("cosim", *LINK, "--sim", "icarus", "--vectors", 16)
FLIP_FACTOR = ("factor", "= last[n*W+:FACTOR_W];", "= last[n*W+:FACTOR_W] ^ (n == 4 ? 4096 : 0);")


def replay_command(err):
    return shlex.split(re.search(r"  pairbp (cosim --replay .*)", err)[1])


def test_a_matrix_runs_every_cell_and_reports_it(icarus, cli, tmp_path):
    (tmp_path / "my designs").mkdir()
    TINY.replace(cost="u5/1").save(tmp_path / "my designs" / "a<&>.toml")
    more = ("--designs", tmp_path / "my designs", "--seeds", 2, "--seed", 5, "-o", tmp_path)
    status, out, _ = cli(*COSIM, *more)
    assert status == 0 and "8 passed, 0 failed" in out and "vectors streamed: 64, wrong: 0" in out
    suites = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert [suite.get("name")[-9:] for suite in suites] == [" bpsk bp3", "a<&>.toml"]
    assert [case.get("name") for case in suites[1]] == [
        f"{check}, seed {seed}" for seed in (5, 6) for check in ("detector", "stream")
    ]
    missed = json.loads((tmp_path / "regression.json").read_text())["coverage"]["functional"]["missed"]
    assert missed and all(name.endswith("saturates") for name in missed)
    assert not list(tmp_path.glob("*checkpoint*"))


def test_an_interrupted_matrix_keeps_its_checks_and_refuses_other_settings(
    icarus, cli, tmp_path, monkeypatch
):
    ran, stop_at = [], {2}

    def counted(rtl, check, **options):
        if check.seed in stop_at:
            raise KeyboardInterrupt
        ran.append(check.seed)
        return {"status": "passed", "message": "", "functional": {}, "code": {}, "seconds": 0}

    monkeypatch.setattr(matrix, "run_check", counted)
    monkeypatch.setattr("pairbp.parallel.core_count", lambda: 1)
    assert cli(*COSIM, "--seeds", 3, "-o", tmp_path)[0] == 130
    assert "other settings (seeds)" in cli(*COSIM, "--seeds", 4, "-o", tmp_path)[2]
    assert "other settings (benches)" in cli(*COSIM, "--seeds", 3, "--stream-only", "-o", tmp_path)[2]
    stop_at.clear()
    assert "6 passed" in cli(*COSIM, "--seeds", 3, "-o", tmp_path)[1]
    assert ran == [0, 0, 1, 1, 2, 2]
    out = cli(*COSIM, "--stream-only")[1]
    assert "1 passed" in out and "stream: passed" in out


@pytest.mark.parametrize("name", ["icarus", pytest.param("verilator", marks=pytest.mark.long)])
def test_a_mismatch_names_the_first_stage_and_replays_with_waveforms(name, request, edit, cli, tmp_path):
    request.getfixturevalue(name)
    edit(*FLIP_FACTOR)
    status, _, err = cli(*COSIM, "--sim", name, "-o", tmp_path / "my results")
    command = replay_command(err.rpartition("to replay")[2])
    saved = json.loads((tmp_path / command[2]).read_text())
    word = trace(*saved["words"].values(), TINY).signals["factor"][0, 0, 2, 0].item()
    cause = (
        f"stage factor, vector {saved['first']}: signal factor[0][2][0] is {word} ({word / 2**17:.10g}) "
        f"in the model and {word ^ 4096} ({(word ^ 4096) / 2**17:.10g}) in the RTL"
    )
    assert status == 1 and cause in err
    failures = list(ElementTree.parse(tmp_path / "my results" / "junit.xml").iter("failure"))
    assert len(failures) == 2 and cause in failures[0].text

    status, out, err = cli(*command)
    assert status == 1 and cause in err
    waves = tmp_path / out.removeprefix("waveforms: ").strip()
    assert waves.stat().st_size and "factor[0][2][0]" in waves.with_suffix(".gtkw").read_text()
    if name == "icarus":  # under Verilator it would take another build
        edit(FLIP_FACTOR[0], FLIP_FACTOR[2], FLIP_FACTOR[1])
        assert cli(*command)[0] == 0


def test_a_fault_that_needs_a_stall_replays_the_bench(icarus, edit, cli, tmp_path):
    edit("axis_shell", "if (output_free) m_axis_tvalid", "m_axis_tvalid")
    status, _, err = cli(*COSIM, "-o", tmp_path)
    assert status == 1 and "timing or control" in err
    status, out, err = cli(*replay_command(err))
    assert status == 1 and "changed during a stall" in err and "waveforms" in out


@pytest.fixture(scope="module")
def failure_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("failure") / "saved.json"
    Failure(TINY, "", Origin("icarus"), hard_vectors(TINY, 1)).save(path)
    return path


@settings(max_examples=60)
@given(st.data())
def test_a_damaged_failure_file_gives_a_clear_error(icarus, cli, failure_file, tmp_path, monkeypatch, data):
    monkeypatch.setattr("pairbp_cosim.regression.replay.show_difference", lambda *_: ("", None))
    record = json.loads(failure_file.read_text())
    table = data.draw(
        st.sampled_from(
            [record, record["design"], record["design"]["formats"], record["words"], record["origin"]]
        )
    )
    key = data.draw(st.sampled_from([name for name in table if name not in ("message", "cause", "first")]))
    texts = [] if table is record["origin"] else ["x"]
    table[key] = data.draw(st.sampled_from([-1, *texts, [[1], []], {"a": 1}, 1e300]))
    (tmp_path / "bad.json").write_text(json.dumps(record))
    status, _, err = cli("cosim", "--replay", tmp_path / "bad.json", "--sim", "icarus")
    assert status == 2 and "bad.json" in err


def test_the_directed_vectors_saturate_every_format_that_can():
    design = Design.default(3, 4, "qpsk", llr="s5/3", score="u4/3", correlation="s14/13", node="s14/9")
    few, many = (trace(*hard_vectors(design, count), design).saturations for count in (24, 4000))
    assert {name for name in few if few[name]} == {name for name in many if many[name]}
    H = hard_vectors(design, 24).H @ [1, 1j]
    ranks, diagonal = np.linalg.matrix_rank(H), (np.eye(3, 4) * H[:, :1, :1] == H).all(axis=(1, 2))
    assert {0, 1, 3} <= set(ranks) and 3 in ranks[diagonal]


def test_random_designs_repeat_and_differ():
    designs = [random_design(3, k) for k in range(40)]
    assert designs[7] == random_design(3, 7) and len(set(designs)) == 40
    assert {design.modulation for design in designs} == {"bpsk", "qpsk", "qam16", "qam64"}
    formats = [form for design in designs for _, form in design.formats.items()]
    assert {form.rounding for form in formats} == set(ROUNDINGS)
    assert {form.overflow for form in formats} == set(OVERFLOWS)
    assert SPACES.keys() == ARCHITECTURES.keys()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--coverage",), "come from Verilator"),
        (("--blocks", "bp2_array"), "no bp2_array block"),
        (("--seeds", "1e9"), "--seeds must be"),
        (("--replay", "gone.json"), "holds its design"),
        (("--shard", "0/3"), "K from 1 to N"),
        (("--shard", "4/3"), "K from 1 to N"),
        (("--shard", "1/3", "--min-coverage", "90"), "give --min-coverage to pairbp merge"),
        (("--min-coverage", "line=90"), "it needs cosim --coverage"),
        (("--min-coverage", "90", "--stream-only"), "no functional coverage"),
        (("--min-coverage", "0.9"), "write 90"),
        (("--min-coverage", "101"), "from 0 to 100"),
        (("--against", "nowhere"), "has no regression.json"),
        (("--timeout", "0"), "above 0"),
        (("--noise-var", "0.1"), "needs --capture"),
    ],
)
def test_bad_arguments_are_refused(icarus, cli, words, message):
    status, _, err = cli(*COSIM, *words)
    assert status == 2 and message in err


def test_a_users_file_is_never_replaced(icarus, cli, tmp_path):
    (tmp_path / "junit.xml").write_text("<testsuites/>")
    assert "did not write it" in cli(*COSIM, "-o", tmp_path)[2]
    assert (tmp_path / "junit.xml").read_text() == "<testsuites/>"
