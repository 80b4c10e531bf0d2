import pytest

from pairbp import Design, estimate_cost

BASE = Design.default(2, 2, "qam16")


@pytest.fixture
def diff(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(other, *words):
        BASE.save("a.toml")
        other.save("b.toml")
        return cli("design", "--diff", "a.toml", "b.toml", *words)

    return run


def test_it_lists_just_what_differs_and_what_that_costs(diff):
    other = BASE.replace(cost="u7/3 floor", weight=0.75)
    status, out, _ = diff(other)
    values, consequences = ([line.split() for line in part.splitlines()] for part in out.split("\n\n"))
    assert status == 0 and values == [
        ["a.toml", "b.toml"],
        ["weight", "0.5", "0.75"],
        ["cost", "u6/2", "half_up", "saturate", "u7/3", "floor", "saturate"],
    ]
    assert ["LUTs,", "estimated", *(str(estimate_cost(d).luts) for d in (BASE, other))] in consequences


def test_it_says_when_the_llrs_are_the_same(diff):
    assert diff(BASE)[1] == "a.toml and b.toml are the same design\n"
    assert "they give the same LLRs" in diff(BASE.replace(clocks=4))[1]


def test_a_value_that_only_one_preset_has_is_listed(diff):
    rows = [line.split() for line in diff(Design.default(2, 2, "qam16", preset="receiver"))[1].splitlines()]
    assert ["window", "-", "4"] in rows and ["headroom", "2", "-"] in rows


@pytest.mark.parametrize(
    ("words", "message"), [("-o c.toml", "not allowed"), ("--set clocks=4", "no other flag")]
)
def test_flags_that_would_do_nothing_are_refused(diff, words, message):
    status, _, err = diff(BASE, *words.split())
    assert status == 2 and message in err
