"""The matrix, its reports and coverage, the diagnosis of a mismatch, and its replay."""

import json
import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pairbp import Design, trace
from pairbp_cosim import hard_vectors
from pairbp_cosim.regression import coverage, matrix
from pairbp_cosim.regression.checks import Check
from pairbp_cosim.regression.random_designs import random_design
from pairbp_cosim.regression.replay import save_failure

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
    assert "u_factor" in (tmp_path / out.removeprefix("waveforms: ").strip()).read_text()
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
    words = {name: part.tolist() for name, part in hard_vectors(TINY, 1)._asdict().items()}
    save_failure(path, Check(TINY, "icarus", 0, "stream"), {"words": words, "first": 0})
    return path


@settings(max_examples=60)
@given(st.data())
def test_a_damaged_failure_file_gives_a_clear_error(icarus, cli, failure_file, tmp_path, monkeypatch, data):
    monkeypatch.setattr("pairbp_cosim.regression.replay.probed", lambda *_: ())
    monkeypatch.setattr("pairbp_cosim.regression.replay.first_difference", lambda *_: "")
    record = json.loads(failure_file.read_text())
    table = data.draw(
        st.sampled_from([record, record["design"], record["design"]["formats"], record["words"]])
    )
    key = data.draw(st.sampled_from([name for name in table if name not in ("message", "cause", "first")]))
    table[key] = data.draw(st.sampled_from([-1, "x", [[1], []], {"a": 1}, 1e300]))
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


def test_coverage_merges_instances_and_counts_blocks_that_no_design_has():
    def points(*rows):
        lines = [
            f"C '\x01f\x02./a.sv\x01l\x02{n}\x01n\x021\x01page\x02{p}/a\x01o\x02{o}' {c}\n"
            for n, p, o, c in rows
        ]
        return {"functional": {}, "code": coverage.code(["".join(lines).encode()])}

    first = points((1, "v_line", "if", 0), (1, "v_line", "else", 0), (3, "v_toggle", "g[0].x[1]:0->1", 2))
    second = points(
        (1, "v_line", "if", 9), (3, "v_toggle", "g[1].x[1]:0->1", 0), (3, "v_toggle", "x[1]:1->0", 0)
    )
    summary = coverage.summarise([first, second], {"a.sv": "always_ff a;\nalways_ff b;\n// always\n"})
    assert summary["line"] == {
        "points": 3,
        "hit": 1,
        "missed": ["a.sv:1 else, column 1", "a.sv:2 never elaborated"],
    }
    assert summary["toggle"] == {"points": 2, "hit": 1, "missed": ["a.sv:3 x"]}


@pytest.mark.long
def test_verilator_finds_a_line_that_never_runs(verilator, edit, cli):
    edit(
        "pulse",
        "  assign taps_o",
        "  always_ff @(posedge clk_i) if (taps_q[1] != taps_o[1]) $display(1);\n  assign taps_o",
    )
    status, out, _ = cli(*COSIM, "--sim", "verilator", "--coverage")
    assert status == 0 and re.search(r"missed pairbp_pulse.sv:\d+ if", out)
    assert 50 < float(re.search(r"toggle coverage: .*\((.*)%", out)[1]) < 100


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--coverage",), "come from Verilator"),
        (("--blocks", "bp2_array"), "no bp2_array block"),
        (("--seeds", "1e9"), "--seeds must be"),
        (("--replay", "gone.json"), "holds its design"),
    ],
)
def test_bad_arguments_are_refused(icarus, cli, words, message):
    status, _, err = cli(*COSIM, *words)
    assert status == 2 and message in err


def test_a_users_file_is_never_replaced(icarus, cli, tmp_path):
    (tmp_path / "junit.xml").write_text("<testsuites/>")
    assert "did not write it" in cli(*COSIM, "-o", tmp_path)[2]
    assert (tmp_path / "junit.xml").read_text() == "<testsuites/>"
