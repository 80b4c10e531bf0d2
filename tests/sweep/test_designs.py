"""Several designs, and a user's own blocks, on the same draws."""

import csv
import json

import numpy as np
import pytest
from matplotlib.figure import Figure

import pairbp
from pairbp import Design, PairbpError, PairbpWarning, spec_engine

WIDE = Design.default(2, 2, "qpsk")
NARROW = WIDE.replace(cost="u3/0")
RECEIVER = Design.default(2, 2, "qam16", preset="receiver")
BOTH = ["float", "fixed"]


def curves(design, engine=BOTH, **more):
    more = {"errors": 10**6, "trials": 3000, "progress": False} | more
    found = pairbp.ber([2, 8], engine=engine, design=design, **more)
    return {curve.pop("label"): curve for curve in found["curves"]}


def results(curve):
    return curve["points"], curve["loss"], curve["design"]


@pytest.mark.parametrize(
    ("designs", "floats"),
    [
        ({"a": WIDE, "b": NARROW}, ["", ""]),
        ({"a": WIDE, "b": WIDE.replace(rule="paper")}, [" (a)", " (b)"]),
        ({"a": RECEIVER, "b": Design.default(2, 2, "qam16")}, [" (a)", " (b)"]),
    ],
)
def test_each_design_has_the_counts_and_the_loss_that_it_has_alone(designs, floats):
    together = curves(designs)
    assert len(together) == 2 + len(set(floats))
    for (name, design), reference in zip(designs.items(), floats, strict=True):
        alone = curves(design)
        assert results(together[f"bp3 fixed ({name})"]) == results(alone["bp3 fixed"])
        assert together[f"bp3 float{reference}"]["points"] == alone["bp3 float"]["points"]
    assert together["bp3 fixed (a)"]["points"] != together["bp3 fixed (b)"]["points"]


def test_designs_in_a_list_are_named_by_what_differs_if_that_is_short():
    assert list(curves([WIDE, NARROW], "fixed")) == ["bp3 fixed (cost=u6/2)", "bp3 fixed (cost=u3/0)"]
    other = NARROW.replace(llr="s6/1", clocks=4)
    assert list(curves([WIDE, other], "fixed")) == ["bp3 fixed (design 1)", "bp3 fixed (design 2)"]
    assert list(curves([WIDE], "fixed")) == ["bp3 fixed"]


def test_a_search_finds_each_designs_threshold():
    found = curves({"a": WIDE, "b": NARROW}, target_ber=0.02, trials=20_000)
    exact, wide, narrow = (curve["thresholds"][0]["db"] for curve in found.values())
    assert wide == pytest.approx(exact, abs=0.1) and narrow > wide + 0.1


def test_floating_point_alone_says_that_it_cannot_tell_formats_apart():
    with pytest.warns(PairbpWarning, match="add fixed to engine"):
        assert list(curves([WIDE, NARROW], "float")) == ["bp3 float"]


def test_a_sweep_warns_once_of_what_detect_would_and_names_the_design():
    H = np.random.default_rng(0).normal(size=(500, 2, 2, 2)) @ [1, 1j] * [[1], [1e-2]]  # a weak antenna
    designs = {"usual": RECEIVER, "slow": RECEIVER.replace(clocks=8)}
    with pytest.warns(PairbpWarning) as caught:
        found = pairbp.ber(
            [40, 60], engine=BOTH, design=designs, channels=H, errors=10**6, trials=20_000, progress=False
        )
    (message,) = (str(warning.message) for warning in caught)
    assert message.startswith("for usual, ") and "singular" in message and found["notes"][0] in message


def test_the_names_of_files_reach_every_output_as_text(cli, tmp_path, monkeypatch):
    names, drawn, save = ["=1+1", "_$a_$"], [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda *args, **more: (drawn.append(args[0]), save(*args, **more)))
    paths = [tmp_path / f"{name}.toml" for name in names]
    for design, path in zip((WIDE, NARROW), paths, strict=True):
        design.save(path)
    words = ("--snr", "2,8", "--vectors", 3000)
    status, out, _ = cli("ber", "--design", *paths, *words, "-o", tmp_path)
    labels = ["bp3 float", "bp3 fixed (=1+1)", "bp3 fixed (_$a_$)"]
    assert status == 0 and all(f"{label}: loss" in out for label in labels[1:])
    assert [curve["label"] for curve in json.loads((tmp_path / "ber.json").read_text())["curves"]] == labels
    assert [text.get_text() for text in drawn[0].axes[0].get_legend().get_texts()] == labels
    rows = csv.DictReader((tmp_path / "ber.csv").read_text().splitlines())
    assert [row["design"] for row in rows][::2] == ["", "'=1+1", "_$a_$"]
    assert out.startswith(cli("ber", "--design", paths[0], "--design", paths[1], *words)[1])


def test_files_of_one_name_go_by_their_paths(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WIDE.save("a/design.toml")
    NARROW.save("b/design.toml")
    _, out, _ = cli("ber", "--design", "a/design.toml", "b/design.toml", "--snr", 2, "--vectors", 9)
    assert "(a/design.toml)" in out and "(b/design.toml)" in out


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ([], "1 to 100 designs, not 0"),
        ([WIDE, "narrow.toml"], "must be a pairbp.Design"),
        ({1: WIDE}, "must be text"),
        ({"a": WIDE, "b": RECEIVER}, "a is for 2x2 qpsk, and b for 2x2 qam16"),
    ],
)
def test_designs_that_cannot_be_compared_are_refused(design, message):
    with pytest.raises(PairbpError, match=message):
        curves(design)


def test_a_users_block_has_a_curve_of_its_own_and_the_plain_specification_is_held_to_the_model(cli, tmp_path):
    def negated(numbers, belief):
        return numbers.quantise(-numbers.standard("llrs", belief), "llr")

    mine = spec_engine(llrs=negated)
    found = curves(WIDE, ["fixed", spec_engine(), mine], trials=500)
    fixed, plain, wrong = ([point["ber"] for point in curve["points"]] for curve in found.values())
    assert plain == fixed and wrong == pytest.approx([1 - ber for ber in fixed], abs=0.03)

    path = tmp_path / "My Blocks.py"
    path.write_text(
        'def llrs(numbers, belief):\n    return numbers.quantise(-numbers.standard("llrs", belief), "llr")'
    )
    words = ("--size", "2x2", "--modulation", "qpsk", "--snr", 2, "--vectors", 500)
    status, out, _ = cli("ber", *words, "--engine", f"fixed,spec,{path}")
    assert status == 0 and out.count("the same LLRs") == 1 and "bp3 spec: the same LLRs as fixed" in out
    assert f"{wrong[0]:.2e}" in next(line for line in out.splitlines() if line.startswith("bp3 My Blocks"))
