"""A program written against the release still runs. Anything may be added, if nobody has to use it."""

import json

import pytest

import pairbp
from releases import released


@pytest.fixture(params=[released.RELEASE, released.RECEIVERS], ids=lambda release: release.name)
def recorded(request):
    return lambda name: json.loads((request.param / f"interface/{name}.json").read_text())


def test_every_name_and_member_remains(recorded):
    things = released.public_things()
    for name, members in recorded("members").items():
        assert set(members) <= set(released.members(things[name])), name
    assert issubclass(pairbp.PairbpError, ValueError)
    assert pairbp.Words._fields == ("y", "H", "noise_var")
    assert things["estimate_cost()"]._fields == ("luts", "flip_flops", "multipliers")


def test_every_argument_keeps_its_name_its_place_and_its_default(recorded):
    functions = released.callables()
    for function, before in recorded("arguments").items():
        now = released.arguments(functions[function])
        by_name = {name: (kind, default) for name, kind, *default in now}
        for place, (name, kind, *default) in enumerate(before):
            where = f"{name} of {function}"
            if kind.startswith("VAR_"):
                assert kind in [kind for kind, _ in by_name.values()], where
                continue
            assert name in by_name and by_name[name][0] in (kind, "POSITIONAL_OR_KEYWORD"), where
            assert kind == "KEYWORD_ONLY" or now[place][0] == name, where
            assert not default or by_name[name][1] == default, where
        required = {name for name, (kind, default) in by_name.items() if not default and "VAR_" not in kind}
        assert required <= {name for name, *_ in before}, function


def test_every_flag_takes_what_it_took(recorded):
    now, before = released.flags(), recorded("flags")
    for flag, was in before.items():
        assert now[flag]["values"] in (was["values"], *{None: "?+*", "+": "*"}.get(was["values"], "")), flag
        # None leaves a default to be filled in after parsing.
        assert was["required"] or now[flag]["default"] in (was["default"], None), flag
        assert (
            not now[flag]["choices"] or not was["choices"] or {*was["choices"]} <= {*now[flag]["choices"]}
        ), flag
    commands = {flag.split()[0] for flag in before}
    for flag in (flag for flag in now if now[flag]["required"] and flag.split()[0] in commands):
        assert flag in before and before[flag]["required"], f"{flag} has become necessary"


def test_make_targets_modules_signals_and_benches_keep_their_names(cli, recorded):
    names, design = recorded("names"), pairbp.Design.default(2, 2)
    assert set(names["make"]) <= set(released.make_targets(released.RELEASE.parents[2] / "Makefile"))
    assert set(names["rtl"]) <= set(released.rtl_units())
    words = pairbp.quantise([1, 0], [[1, 0], [0, 1]], 0.1, design)
    assert set(names["signals"]) <= set(pairbp.trace(*words, design).signals)
    status, _, refusal = cli("cosim", "--blocks", ",".join([*names["blocks"], "no_such_block"]))
    assert status == 2 and "no_such_block" in refusal  # it names the first that it does not know
