"""Shards and their merging, a run that is stopped, and what one night leaves to the next."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nightly_job import write_llrs_with_a_dead_line
from pairbp_cosim import rtl_files
from pairbp_cosim.regression import matrix, stopping
from pairbp_cosim.regression.shards import cells_of, deal

LINK = ("--size", "1x2", "--modulation", "bpsk", "--set", "clocks=12")
COSIM = ("cosim", *LINK, "--sim", "icarus", "--vectors", 16)
SIGN = ("least[1]} - {", "least[1]} + {")


@pytest.fixture(autouse=True)
def in_a_checkout(tmp_path, monkeypatch):
    (tmp_path / "my checkout").mkdir()
    monkeypatch.chdir(tmp_path / "my checkout")


@pytest.fixture
def failing(monkeypatch):
    """No simulator runs: the checks whose (name, seed) are put in this set fail, and the others pass."""
    cells = set()

    def pretend(rtl, check, **options):
        fails = (check.name, check.seed) in cells
        verdict = {"status": "failed", "message": "<b>wrong</b>"} if fails else {"status": "passed"}
        return verdict | {"functional": {f"seed {check.seed}": 1, "never": 0}, "code": {}, "seconds": 0}

    monkeypatch.setattr(matrix, "run_check", pretend)
    return cells


def record(folder, name="regression.json"):
    return json.loads(Path(folder, name).read_text())


def cases(folder):
    """Each one's name, and the tags of its faults."""
    found = ElementTree.parse(Path(folder, "junit.xml")).iter("testcase")
    return [(case.get("name"), [fault.tag for fault in case]) for case in found]


def own_llrs(old="", new=""):
    text = next(path for path in rtl_files() if path.name == "pairbp_llrs.sv").read_text()
    assert old in text
    Path("pairbp_llrs.sv").write_text(text.replace(old, new))
    return "--sources", "pairbp_llrs.sv"


def assert_shards_equal_the_whole(cli, *command):
    status = cli(*command, "-o", "whole")[0]
    for k in (1, 2, 3):
        cli(*command, "--shard", f"{k}/3", "-o", f"shard {k}")
        assert 0 < len(cases(f"shard {k}")) < len(cases("whole"))
    assert cli("merge", "shard 3", "shard 1", "shard 2", "-o", "merged")[0] == status

    whole, merged = record("whole"), record("merged")
    for check in (*whole["checks"], *merged["checks"]):
        check["seconds"], check["replay"] = 0, check.get("replay", "").replace("merged", "whole")
    assert merged == whole and cases("merged") == cases("whole")
    for path in (*Path("whole").glob("coverage.*"), *Path("whole").glob("failures/*")):
        assert Path("merged", *path.parts[1:]).read_bytes() == path.read_bytes()
    return whole


def test_three_shards_merged_equal_the_whole_run(icarus, cli):
    whole = assert_shards_equal_the_whole(cli, *COSIM, "--blocks", "pipe,llrs", *own_llrs(*SIGN))
    assert (whole["totals"]["passed"], whole["totals"]["failed"]) == (1, 3)


@pytest.mark.long
def test_they_do_so_in_line_and_toggle_counts_on_any_number_of_cores(verilator, cli, monkeypatch):
    cores = iter(range(1, 100))
    monkeypatch.setattr("pairbp_cosim.streaming.stream.core_count", lambda: next(cores))
    line = write_llrs_with_a_dead_line(Path())
    command = ("cosim", *LINK, "--vectors", 200, "--seeds", 2, "--coverage", "--sources", "pairbp_llrs.sv")
    covered = assert_shards_equal_the_whole(cli, *command)["coverage"]
    assert any(name.startswith(f"pairbp_llrs.sv:{line} if") for name in covered["line"]["missed"])
    assert 0.5 < covered["toggle"]["hit"] / covered["toggle"]["points"] < 1
    assert f"\nDA:{line},0\n" in Path("merged/coverage.info").read_text().partition("SF:pairbp_llrs.sv\n")[2]
    for kind in ("functional", "line", "toggle"):
        counts = [record(folder, "coverage.json")[kind] for folder in ("merged", "shard 1")]
        merged, one = (sum(n or 0 for place in table.values() for n in place) for table in counts)
        assert merged > one > 0


@given(*[st.integers(1, 6)] * 3, st.integers(1, 9))
def test_shards_get_equal_shares_of_every_bench(designs, seeds, benches, shards):
    axes = {"designs": range(designs), "simulators": "a", "seeds": range(seeds), "benches": range(benches)}
    owners = deal(cells_of(axes), shards)
    assert len(owners) == designs * seeds * benches
    for some in ([*range(benches)], *([bench] for bench in range(benches))):
        dealt = [shard for cell, shard in owners.items() if cell.check in some]
        shares = [dealt.count(shard) for shard in range(1, shards + 1)]
        assert sum(shares) == len(dealt) and max(shares) - min(shares) <= 1


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (("--shard", "1/2"), "shard 1/2 is given twice: one and two"),
        (("--shard", "2/3"), "differ in shard count"),
        (("--shard", "2/2", "--seed", 1), "differ in seeds"),
        (("--shard", "2/2", "--set", "cost=u5/1"), "differ in designs"),
        (("--shard", "2/2", "--sources", "pairbp_llrs.sv"), "differ in sources"),
    ],
)
def test_shards_that_do_not_belong_together_are_refused(icarus, failing, cli, other, message):
    own_llrs(*SIGN)
    assert cli(*COSIM, "--shard", "1/2", "-o", "one")[0] == cli(*COSIM, *other, "-o", "two")[0] == 0
    status, _, err = cli("merge", "one", "two", "-o", "merged")
    assert status == 2 and message in err and not Path("merged").exists()


def test_a_missing_shard_fails_and_an_empty_one_does_not(icarus, failing, cli):
    for k in (1, 2, 3):
        assert cli(*COSIM, "--shard", f"{k}/3", "-o", k)[0] == 0
    assert cli("merge", 1, 2, 3, "-o", "merged")[0] == 0
    status, _, err = cli("merge", 1, 3, "-o", "merged")
    assert status == 2 and "shard 2/3 is missing" in err
    assert cases("merged") == [("detector, seed 0", []), ("stream, seed 0", ["error"])]
    assert cli("merge", 1, 2, "-o", "merged")[0] == 2
    assert "one of the shards" in cli("merge", 1, 2, 3, "-o", 2)[2]


@settings(max_examples=40)
@given(st.data())
def test_a_damaged_shard_gives_a_clear_error(icarus, failing, cli, data):
    if not Path("shard").exists():
        failing.add(("stream", 0))
        cli(*COSIM, "--shard", "1/1", "-o", "shard")
    name = data.draw(st.sampled_from(["regression.json", "coverage.json"]))
    content = record("shard", name)
    inner = [content["checks"][1], content["coverage"]] if "checks" in content else [content["functional"]]
    table = data.draw(st.sampled_from([content, *inner]))
    key = data.draw(st.sampled_from(sorted(table)))
    table[key] = data.draw(st.sampled_from([-1, "../x", "", [[1], []], {"a": 1}, None]))
    shutil.copytree("shard", "damaged", dirs_exist_ok=True)
    Path("damaged", name).write_text(json.dumps(content))
    assert cli("merge", "damaged", "shard", "-o", "merged", "--against", "damaged")[0] == 2
    assert cli("merge", "damaged", "-o", "merged", "--against", "damaged")[0] in (1, 2)


def test_against_tells_new_failures_from_old_and_mended_ones(icarus, failing, cli):
    failing |= {("detector", 0), ("detector", 1), ("detector", 2)}
    assert cli(*COSIM, "--seeds", 3, "-o", "results")[0] == 1
    before = set(Path("results/failures").iterdir())
    Path("results/failures/notes.json").write_text("{}")
    failing ^= {("detector", 1), ("detector", 3), ("stream", 2)}
    status, out, _ = cli(*COSIM, "--seed", 1, "--seeds", 3, "--against", "results", "-o", "results")
    assert status == 1 and "newly failing: 1x2 bpsk bp3: icarus: seed 2: stream" in out
    against = record("results")["against"]
    assert {key: [name[-18:].split("d ")[1] for name in against[key]] for key in list(against)[2:6]} == {
        "newly_failing": ["2: stream"],
        "still_failing": ["2: detector", "3: detector"],
        "mended": ["1: detector"],
        "not_repeated": ["0: detector"],
    }
    assert against["coverage_lost"] == ["functional seed 0"]
    page = Path("results/report.html").read_text()
    assert "&lt;b&gt;wrong" in page and "<b>wrong" not in page

    assert [path.exists() for path in sorted(before)].count(True) == 1
    failing.clear()
    assert cli(*COSIM, "-o", "results")[0] == 0
    assert [path.name for path in Path("results/failures").iterdir()] == ["notes.json"]


def test_against_takes_the_results_of_the_release(icarus, failing, cli):
    failing.add(("stream", 0))
    released = Path(__file__).parents[1] / "releases" / "v0.1.0" / "cosim"
    assert "newly failing: 1x2 bpsk bp3: icarus: seed 0: stream" in cli(*COSIM, "--against", released)[1]


def test_min_coverage_fails_until_the_hole_is_waived(icarus, failing, cli):
    status, _, err = cli(*COSIM, "--min-coverage", 100, "-o", "results")
    assert status == 1 and "functional coverage of 50% is under the 100%" in err
    assert cases("results")[-1] == ("functional", ["failure"])
    waiver = '[[waiver]]\nkind = "functional"\npoint = "{}"\nreason = "No link gives it."\n'
    Path("waivers.toml").write_text(waiver.format("nev*") + waiver.format("seed 0"), "utf-16")
    for command in (("merge", "results"), COSIM):
        status, out, _ = cli(*command, "--min-coverage", 100, "--waivers", "waivers.toml", "-o", "results")
        assert status == 0 and "1 of 1 (100%), and 1 waived" in out
        assert "this waiver matches no hole: functional seed 0" in out
        assert "No link gives it." in Path("results/report.html").read_text()


HANGS = "  initial forever begin end\nendmodule"


def assert_stopped_cleanly(reason):
    assert cases("results")[0] == ("pipe, seed 0", [])
    assert [faults for _, faults in cases("results")[1:]] == [["error"]] * 2
    assert reason in Path("results/junit.xml").read_text()


def test_sigterm_leaves_junit_and_no_simulator(icarus):
    words = map(str, (*COSIM, "--blocks", "pipe", *own_llrs("endmodule", HANGS), "-o", "results"))
    program = "import sys; from pairbp.cli import main; sys.exit(main())"
    with subprocess.Popen([sys.executable, "-c", program, *words], stdout=subprocess.PIPE, text=True) as run:
        try:
            assert any("pipe: passed" in line for line in run.stdout)
            while not (simulators := [p for p in psutil.Process(run.pid).children() if is_simulating(p)]):
                time.sleep(0.05)
        finally:
            run.send_signal(signal.SIGTERM)
        assert run.wait(120) == 2
    assert not any(map(is_simulating, simulators))
    assert_stopped_cleanly("stopped by SIGTERM")


def is_simulating(process):
    try:
        return process.name() == "vvp" and "-n" in process.cmdline()
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("cores", [1, 2])
def test_a_time_limit_does_too_and_the_run_resumes(icarus, cli, monkeypatch, cores):
    ran = []

    def hanging(rtl, check, **options):
        ran.append(check.name)
        if check.name != "pipe" and not Path("results/junit.xml").exists():
            subprocess.run(["sh", "-c", "sleep 600 & echo $! >> started; wait"])
        return {"status": "passed", "functional": {}, "code": {}, "seconds": 0}

    def clock():
        """It stands still until one check has been saved and another hangs."""
        return 121 * (Path("results/cosim-checkpoint.jsonl").exists() and Path("started").exists())

    monkeypatch.setattr(matrix, "run_check", hanging)
    monkeypatch.setattr(stopping, "time", SimpleNamespace(monotonic=clock))
    monkeypatch.setattr("pairbp.parallel.core_count", lambda: cores)
    command = (*COSIM, "--blocks", "pipe", "-o", "results")
    status, _, err = cli(*command, "--timeout", "2m")
    assert status == 2 and "2 of 3 checks are unfinished" in err
    assert_stopped_cleanly("time limit of 120 s")
    for pid in map(int, Path("started").read_text().split()):
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    assert "3 passed" in cli(*command)[1] and ran.count("pipe") == 1
