"""Hit counts, waivers, lost coverage, LCOV and the annotated source, on points written by hand."""

import re
from pathlib import Path

import pytest

from pairbp import PairbpError
from pairbp_cosim.regression import coverage
from pairbp_cosim.regression.changes import Baseline
from pairbp_cosim.regression.coverage import Coverage, Source
from pairbp_cosim.regression.lcov import lcov
from pairbp_cosim.regression.page import page
from pairbp_cosim.regression.report import Criteria, Report
from pairbp_cosim.regression.runs import Run
from pairbp_cosim.regression.waivers import Waiver, read_waivers

TEXT = "\nalways_ff if (a<b) c;\nalways_ff d;\nlogic [2:1] x; // always </td>\n"


def measured(*runs, text=TEXT):
    """Each run is rows of Verilator's file: a line, its page, what it counts, and the count."""
    row = "C '\x01f\x02./a.sv\x01l\x02{}\x01n\x021\x01page\x02v_{}/a\x01o\x02{}' {}\n"
    files = ["".join(row.format(*point) for point in points).encode() for points in runs]
    outcomes = [{"functional": {}, "code": coverage.code([file])} for file in files]
    return Coverage.of_checks(outcomes, {"a.sv": Source("my rtl/a.sv", text)})


COVERED = measured(
    [(2, "branch", "if", 4), (2, "branch", "else", 0), (4, "toggle", "g[0].x[1]:0->1", 2)],
    [(2, "branch", "if", 9), (4, "toggle", "g[1].x[1]:0->1", 3), (4, "toggle", "x[1]:1->0", 0)],
)


def report(covered=COVERED, **criteria):
    return Report.of(Run({"designs": {}}, [], covered, {}), Criteria(**criteria))


def test_instances_and_runs_add_up_and_a_block_that_no_design_has_is_missed(tmp_path):
    assert {place.name: counts for place, counts in COVERED.hits.items()} == {
        "a.sv:2 if, column 1": [13],
        "a.sv:2 else, column 1": [0],
        "a.sv:4 x": [None, None, 5, 0],
    }
    summary = {
        kind: [entry[key] for key in ("points", "hit", "missed")] for kind, entry in report().coverage.items()
    }
    assert summary == {
        "line": [3, 1, ["a.sv:2 else, column 1", "a.sv:3 never elaborated"]],
        "toggle": [2, 1, ["a.sv:4 x"]],
    }
    COVERED.save(tmp_path / "coverage.json")
    assert Coverage.load(tmp_path / "coverage.json") == COVERED


def test_a_share_is_never_rounded_up_to_a_threshold():
    assert coverage.percent({"points": 100_000, "hit": 99_999}) == 99.99


def test_lcov_has_each_line_and_branch_but_those_waived():
    expected = "TN:pairbp|SF:my rtl/a.sv|BRDA:2,0,0,0|BRDA:2,0,1,13|BRF:2|BRH:1|DA:2,0|DA:3,0|LF:2|LH:0"
    assert lcov(report()).decode().splitlines() == [*expected.split("|"), "end_of_record"]
    assert b"DA:2,13\nDA:3,0\n" in lcov(report(waivers=[Waiver("line", "*else*", "why")]))


def test_the_page_marks_each_line_and_keeps_source_as_text():
    text = page(report(waivers=[Waiver("line", "a.sv:3 *", "<i>")])).decode()
    rows = re.findall(r'<tr id="a.sv:(\d)" class="(\w*)">(.*)', text)
    assert [row[:2] for row in rows] == [("1", ""), ("2", "missed"), ("3", "waived"), ("4", "untoggled")]
    assert "0, 13" in rows[1][2] and "Waived: &lt;i&gt;" in rows[2][2]
    assert "&lt;/td&gt;" in rows[3][2] and "x: no fall of [1]" in rows[3][2]


def test_a_waiver_holds_only_for_its_kind_and_its_code():
    waivers = [Waiver("line", "a.sv:*", "why", "always_ff d"), Waiver("line", "a.sv:4 x", "why")]
    judged = report(waivers=waivers)
    assert judged.coverage["line"]["missed"] == ["a.sv:2 else, column 1"]
    assert judged.unused_waivers == ["line a.sv:4 x"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[waiver]]\nkind = "line"\npoint = "*"', "waiver 1: it needs a reason"),
        ('[[waiver]]\nkind = "line"\npoint = "*"\nreason = " "', "it needs a reason"),
        ('[[waiver]]\nkind = "lines"\npoint = "*"\nreason = "a"', "did you mean 'line'"),
        ('[[waiver]]\nkind = "line"\npoint = "*"\nreason = "a"\ncod = "b"', "did you mean 'code'"),
        ('[waiver]\nkind = "line"', "start with"),
        ("[[waivers]]", "start with"),
        ("version = 2", "format version 2"),
        ("a.sv:3", "not valid TOML"),
    ],
)
def test_a_faulty_waiver_is_refused(tmp_path, text, message):
    (tmp_path / "waivers.toml").write_text(text)
    with pytest.raises(PairbpError, match=message):
        read_waivers(tmp_path / "waivers.toml")


def test_lost_coverage_follows_lines_as_they_move():
    def lost(now):
        return report(now, baseline=Baseline(Path(), [], {}, COVERED)).against["coverage_lost"]

    def moved(taken, rose):
        points = [(3, "branch", "if", taken), (3, "branch", "else", 1), (5, "toggle", "x[1]:0->1", rose)]
        return measured(points, text=f"// a new line\n{TEXT}")

    assert lost(moved(1, 1)) == []
    assert lost(moved(0, 0)) == ["line a.sv:3 if, column 1", "toggle a.sv:5 x"]
    assert lost(measured()) == [f"all {kind} coverage, which was not measured" for kind in ("line", "toggle")]
