"""`pairbp explore` and `pairbp.explore` end to end, on few draws and with most formats pinned."""

import csv
import json
import re

import numpy as np
import pytest

import pairbp
from pairbp import Design, PairbpError
from pairbp.exploration import sweeps
from pairbp.exploration.judge import Judge, Score
from pairbp.exploration.request import PINNABLE, Request

LINK = ("--size", "3x3", "--modulation", "qpsk")
BASE = Design.default(3, 3, "qpsk")
PINS = [name for name in PINNABLE if name not in ("cost", "llr")]
QUICK = {"max_floor": 1e-3, "pinned": PINS, "code": None, "progress": False}


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(Request, "effort", 1 / 40)
    monkeypatch.setattr(Request, "patience", 1 / 100)


def test_a_budget_gives_a_design_and_its_evidence(cli, tmp_path):
    channels, out = tmp_path / "<b>&$a_$.npy", tmp_path / "a b"
    np.save(channels, np.random.default_rng(0).normal(size=(500, 3, 3, 2)) @ [1, 1j])
    words = ("--channels", channels, "--max-loss", 0.5, "--max-floor", 1e-3, "--code", "dvbs2-3/4-short")
    status, text, progress = cli(
        "explore",
        *LINK,
        *words,
        "--pin",
        ",".join(PINS),
        "--set",
        "gram=s14/13",
        "--set",
        "noise_floor=12",
        "-o",
        out,
    )
    data, design = json.loads((out / "explore.json").read_text()), Design.load(out / "design.toml")
    assert status == 0 and data["met"] and "meets the budget of 0.5 dB" in text and "sensitivity" in progress
    assert design.formats.gram.width == 14 and design.formats.factor == BASE.formats.factor
    assert pairbp.estimate_cost(design).luts == data["chosen"]["luts"] < data["given"]["luts"]
    assert all("y and noise in it are not used" in said for said in (text, progress, *data["notes"][:1]))
    checks = data["confirmations"][-1]["checks"]
    worst = max(check["value"] for check in checks if check["figure"].endswith("_db"))
    assert data["confirmed"]["loss_db"] == worst and f"On fresh draws it loses {worst:.3f} dB" in text
    assert f"{checks[1]['value']:.3f}" in re.search("winner, on fresh draws.*", text)[0]
    assert [check["name"][:5] for check in checks] == ["uncod", "uncod", "floor", "floor", "coded"]
    assert all(c["low"] <= c["value"] <= min(c["high"], c["limit"]) for c in checks)

    with (out / "front.csv").open() as file:
        front = [(int(row["luts"]), float(row["loss_db"])) for row in csv.DictReader(file)]
    assert len(front) > 3 and front == sorted(front, key=lambda point: -point[1])
    assert [luts for luts, _ in front] == sorted(luts for luts, _ in front)
    page = (out / "report.html").read_text()
    assert "&lt;b&gt;&amp;$a_$.npy" in page and "<b>" not in page
    assert re.findall(r'(?:src|href)="(\w+)', page) == ["data"] * 3
    assert (
        cli("ber", "--design", out / "design.toml", "--engine", "fixed", "--snr", 5, "--vectors", 10)[0] == 0
    )


def test_a_budget_out_of_reach_exits_1_with_the_nearest_design(cli, tmp_path):
    status, text, error = cli("explore", *LINK, "--set", "cost=u3/0", "--time-limit", 0.001, "-o", tmp_path)
    assert status == 1 and "no design meets the budget" in error
    assert "nearest" in text and "missed" in text and "time limit" in text
    assert Design.load(tmp_path / "nearest.toml").formats.cost.width == 3
    assert not (tmp_path / "design.toml").exists()
    assert "unfinished run with other settings" in cli("explore", *LINK, "-o", tmp_path)[2]


def test_an_interrupted_run_resumes_to_the_same_result(tmp_path, monkeypatch):
    judged, judge = [], Judge.__call__

    def interrupted(self, design):
        judged.append(design)
        if len(judged) == 12:
            raise KeyboardInterrupt
        return judge(self, design)

    whole = pairbp.explore(BASE, 0.5, **QUICK)
    monkeypatch.setattr(Judge, "__call__", interrupted)
    with pytest.raises(KeyboardInterrupt):
        pairbp.explore(BASE, 0.5, output=tmp_path, **QUICK)
    with pytest.raises(PairbpError, match=r"unfinished run with other settings \(seed\)"):
        pairbp.explore(BASE, 0.5, output=tmp_path, seed=1, **QUICK)
    assert pairbp.explore(BASE, 0.5, output=tmp_path, **QUICK) == whole
    assert len(judged) == whole.data["designs_tried"] + 1


def test_a_winner_that_fails_on_fresh_draws_gives_way_to_a_wider_one(monkeypatch):
    judge = Judge.__call__
    monkeypatch.setattr(Judge, "__call__", lambda *args: Score(*(x / 6 for x in judge(*args))))
    result = pairbp.explore(BASE, 0.4, **QUICK)
    first, *_, last = result.data["confirmations"]
    assert not first["checks"][-1]["met"] and first["luts"] < last["luts"] and result.met


def test_the_search_still_runs_when_the_widest_design_takes_most_of_the_budget(monkeypatch):
    judge = Judge.__call__
    monkeypatch.setattr(Judge, "__call__", lambda *args: Score(*np.add(judge(*args), (0.9, 0, 0, 0))))
    data = pairbp.explore(BASE, 1, **QUICK).data
    assert data["met"] and data["chosen"]["luts"] < data["given"]["luts"]


@pytest.mark.parametrize(
    "arguments",
    [
        {"correlation": "0.5"},
        {"correlation": (0.1, 0.2, 0.3)},
        {"output": 5},
        {"pinned": {1: 2}},
        {"sweep": [6]},
        {"sweep": {"cost": np.ones((1, 2))}},
        {"channels": np.ones((5, 2, 2))},
    ],
)
def test_bad_arguments_from_python_are_refused(arguments):
    with pytest.raises(PairbpError):
        pairbp.explore(BASE, **arguments)


def test_a_sweep_judges_every_combination(cli, tmp_path):
    words = ("--sweep", "cost=4:6", "--sweep", "rule=paper,anchored", "--set", "llr=s10/3")
    assert cli("explore", *LINK, *words, "-o", tmp_path)[0] == 0
    with (tmp_path / "sweep.csv").open() as file:
        rows = {(row["cost"].split()[0], row["rule"]): row for row in csv.DictReader(file)}
    assert list(rows) == [(c, rule) for c in ("u4/0", "u5/1", "u6/2") for rule in ("paper", "anchored")]
    assert {row["llr"] for row in rows.values()} == {"s10/3 half_up saturate"}
    assert float(rows["u4/0", "anchored"]["loss_db"]) > float(rows["u6/2", "anchored"]["loss_db"])
    assert float(rows["u6/2", "paper"]["snr_db"]) > float(rows["u6/2", "anchored"]["snr_db"])
    assert (tmp_path / "sweep.png").exists() and not (tmp_path / "design.toml").exists()


def test_a_sweep_varies_one_part_of_a_format_alone():
    def swept(base, name, **values):
        sweep = sweeps.checked({f"{name}.{part}".rstrip("._"): each for part, each in values.items()})
        return [str(getattr(design.formats, name)) for _, design in sweeps.designs(base, sweep, [])]

    base, receiver = BASE.replace(node="s18/9 floor"), Design.default(preset="receiver")
    assert swept(base, "node", _=["wrap", "half_even"]) == ["s18/9 floor wrap", "s18/9 half_even saturate"]
    assert swept(base, "node", integer=[5, 6], overflow="wrap") == ["s15/9 floor wrap", "s16/9 floor wrap"]
    assert swept(base, "node", fraction=4, _="s12/2") == ["s14/4 half_up saturate"]
    assert swept(receiver, "y", integer=3) == ["s16/12 half_up saturate"]  # a port keeps its width


@pytest.mark.parametrize("base", [BASE, Design.default(2, 2, "qam16", preset="receiver")])
def test_a_sweep_takes_the_modes_of_fi_and_ap_fixed(base):
    modes = {"node": ["toward_zero", "half_away"], "node.overflow": ["symmetric"]}
    rows = pairbp.explore(base, sweep=modes, bear=False, progress=False).data["sweep"]
    held = [row["design"]["formats"]["node"].split()[1:] for row in rows]
    assert held == [["toward_zero", "symmetric"], ["half_away", "symmetric"]]
    assert rows[0]["waterfall_db"] != rows[1]["waterfall_db"]


def test_a_sweep_shows_intervals_and_the_floor_that_a_small_loss_hides(cli, tmp_path):
    words = ("--sweep", "root=8,17", "--sweep", "cost.integer=4", "--max-floor", 1e-4, "-o", tmp_path)
    status, text, _ = cli("explore", *LINK, *words)
    narrow, wide = (line for line in text.splitlines() if re.match(r"  (8|17) ", line))
    assert status == 0 and "error floor" in narrow and "error floor" not in wide
    assert "whatever their loss: root=8 cost.integer=4 (" in (tmp_path / "report.html").read_text()
    with (tmp_path / "sweep.csv").open() as file:
        row = {name: float(value) for name, value in next(csv.DictReader(file)).items() if value[0].isdigit()}
    assert row["loss_low_db"] < row["loss_db"] < row["loss_high_db"] and row["cost.integer"] == 4
    assert f"({row['loss_low_db']:.3f} to {row['loss_high_db']:.3f})" in narrow
    counted = pairbp.ber(50, engine="fixed", design=BASE.replace(root="u8/7"), errors=200, progress=False)
    assert row["floor_low"] < counted["curves"][0]["points"][0]["ber"] < row["floor_high"]


def test_a_winner_and_its_front_keep_within_the_multipliers(cli, tmp_path):
    BASE.replace(clocks=2).save(tmp_path / "fast.toml")
    words = ("--multiplier-width", "25x18", "--max-multipliers", 90, "--pin", ",".join(PINS), "-o", tmp_path)
    status, text, _ = cli(
        "explore",
        "--design",
        tmp_path / "fast.toml",
        "--max-loss",
        0.5,
        "--max-floor",
        1e-3,
        "--code",
        "none",
        *words,
    )
    design, data = Design.load(tmp_path / "design.toml"), json.loads((tmp_path / "explore.json").read_text())
    assert (
        status == 0
        and pairbp.estimate_cost(design, (25, 18)).multipliers <= 90 < data["given"]["multipliers"]
    )
    assert max(row["multipliers"] for row in (*data["front"], data["single_width"])) <= 90
    assert f"clocks rose from 2 to {design.clocks}" in text and "25x18 multipliers" in text

    assert cli("explore", "--design", tmp_path / "design.toml", "--sweep", "cost=5", "-o", tmp_path)[0] == 0
    assert Design.load(tmp_path / "design.toml") == design and not (tmp_path / "front.csv").exists()


def test_without_a_budget_the_design_is_only_measured():
    result = pairbp.explore(BASE, None, correlation=0.5, **QUICK)
    assert (result.design, result.met, result.data["front"]) == (BASE, None, [])
    assert {row["format"] for row in result.data["sensitivity"]} == {"cost", "llr"}
    proposed = {row["format"]: row["integer_bits_proposed"] for row in result.data["ranges"]}
    assert len(pairbp.to_dataframe(result)) == len(result.data["sensitivity"])
    assert proposed["h"] == 0 and 2 <= proposed["cost"] <= 5


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--max-loss 0", "max_loss must be above 0"),
        ("--max-loss nan", "max_loss must be above 0"),
        ("--max-floor 1e-9", "max_floor must be from 1e-6"),
        ("--time-limit -1", "time_limit must be seconds above 0"),
        ("--multiplier-width 4", "multiplier_width must be a whole number from 8"),
        ("--multiplier-width 25x", "as in 18 or 25x18"),
        ("--multiplier-width 25x16 --pin factor", "multipliers of 25x16 take 16"),
        ("--max-multipliers 100 --set clocks=8", "needs at least 126"),
        ("--max-multipliers 60 --no-search", "limits a search"),
        ("--sweep cost.integr=3", "did you mean 'integer'"),
        ("--sweep cost.integer=wrap", "the integer bits must be a whole number"),
        ("--sweep cost.integer=3 --pin cost", "both pinned and swept"),
        ("--sweep filter=12", "this design has no format filter"),
        ("--sweep node=wrap --preset receiver", "format node must saturate"),
        ("--pin costs", "did you mean 'cost'"),
        ("--pin gram --multiplier-width 16", "gram is pinned at 18 bits"),
        ("--pin noise-floor --set gram=s12/11", "gram needs at least 14 fractional bits"),
        ("--set noise_floor=18", "multipliers of 18 bits are too narrow"),
        ("--sweep cost", "NAME=VALUES"),
        ("--sweep cost=6,13", "cost=13: format cost is 13 bits wide"),
        ("--sweep cost=6 --set cost=u6/2", "both set and swept"),
        ("--sweep clocks=1:999 --sweep iterations=1,2", "the limit is 1000"),
        ("--sweep order=best --detector bp2", "bp2 has no option 'order'"),
        ("--sweep cost=6 --max-loss 0.2", "not allowed with"),
        ("--detector ml", "runs on engine 'float' only"),
        ("--size 1x4 --modulation qpsk", "even floating point carries under"),
    ],
)
def test_bad_arguments_are_refused_by_name(cli, words, message):
    status, _, error = cli("explore", *words.split())
    assert status == 2 and message in error


@pytest.mark.parametrize("name", ["design.toml", "report.html", "front.csv", "explore-checkpoint.jsonl"])
def test_a_users_file_stops_the_run_before_it_starts(cli, tmp_path, name):
    (tmp_path / name).write_text("mine")
    status, _, error = cli("explore", "-o", tmp_path)
    assert status == 2 and "pairbp did not write it" in error
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


def test_a_budget_too_large_for_a_float_is_refused_by_name():
    with pytest.raises(PairbpError, match="max_loss must be above 0"):
        pairbp.explore(Design.default(), 10**400)
