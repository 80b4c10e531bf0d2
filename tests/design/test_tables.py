"""The RTL and the docs say what the tables say."""

import pytest

from tables import committed, stale

TEXTS = committed()


def test_nothing_is_stale():
    assert list(stale(TEXTS)) == [], "run make tables"


@pytest.mark.parametrize(
    ("path", "old", "new"),
    [
        ("rtl/pkg/pairbp_limits.sv", "TX > 8", "TX > 9"),
        ("rtl/pkg/pairbp_plan_pkg.sv", "tx <= 8", "tx <= 9"),
        ("rtl/pkg/pairbp_pkg.sv", "format(0, 6, 2,", "format(0, 7, 2,"),
        ("rtl/top/pairbp_core_axis.sv", "WEIGHT = 6", "WEIGHT = 5"),
        ("docs/fixed-point.md", "2 to 8", "2 to 9"),
        ("docs/data-sheet.md", "111:0", "110:0"),
    ],
)
def test_an_edit_is_seen_and_mended(path, old, new):
    assert old in TEXTS[path]
    assert stale(TEXTS | {path: TEXTS[path].replace(old, new, 1)}) == {path: TEXTS[path]}


def test_a_format_that_is_not_passed_on_is_seen_and_mended():
    path, connection = "rtl/core/pairbp_core.sv", ".LLR_FORMAT(LLR_FORMAT)"
    assert f", {connection}" in TEXTS[path]
    assert connection in stale(TEXTS | {path: TEXTS[path].replace(f", {connection}", "")})[path]


def test_a_format_that_a_block_names_is_passed_down_from_the_tops():
    path = "rtl/core/pairbp_squares.sv"
    edited = TEXTS[path].replace(
        "endmodule", "  localparam integer W = pairbp_pkg::width(SCORE_FORMAT);\nendmodule"
    )
    changed = stale(TEXTS | {path: edited})
    assert "parameter integer SCORE_FORMAT" in changed[path]
    for module in ("core/pairbp_min_sum", "core/pairbp_core", "top/pairbp_core_axis"):
        assert "parameter integer SCORE_FORMAT" in changed[f"rtl/{module}.sv"]
        assert ".SCORE_FORMAT(SCORE_FORMAT)" in changed[f"rtl/{module}.sv"]
    assert "rtl/core/pairbp_llrs.sv" not in changed
