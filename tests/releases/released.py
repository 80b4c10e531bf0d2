"""What the recorder and the tests share: the commands that wrote the files, and a view of the interface.

Like them, it uses only what is public.
"""

import argparse
import hashlib
import inspect
import json
import re
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock

import pairbp
import pairbp_cosim

RELEASE = Path(__file__).parent / "v0.1.0"
RECEIVERS = Path(__file__).parent / "b159b85"
BITS = {"qpsk": 2, "qam16": 4, "qam64": 6, "qam256": 8}

DETECT = "detect capture.npz --modulation qam16 --engine fixed -o"
BER = "ber --size 3x3 --modulation qpsk --engine float,fixed --snr 4,30 --vectors 200000 -o ber"
EXPLORE = "explore --size 2x2 --modulation qpsk --code none --max-floor 1e-3 -o explore"
SWEEP = f"{EXPLORE} --sweep cost=5:8"
COSIM = "cosim --size 1x2 --modulation bpsk --sim icarus --stream-only --vectors 8"
REGRESSION = f"{COSIM} --seeds 3 -o cosim"
FAULTY = "--sources faulty.sv --top faulty"
EXPORT = "export --size 2x2 --modulation qpsk --vectors 4 -o kit"
SYNTH = "synth --size 1x2 --modulation bpsk --part core --no-route -o synth"
RECEIVER_EXPORT = "export --design designs/pair.toml --vectors 8 -o kit"
_CODED = "ber --design designs/bp3-soft.toml --engine fixed --code dvbs2-3/4-short --frames 6"
CODED = {
    "coded": f"{_CODED} --snr 8.5,9.25,10 -o coded",
    "turbo": f"{_CODED} --snr 7.5,8.5 --passes 3 --decoder int16 -o turbo",
}


def digest(design, parameters):
    """Those of the RTL's parameters fix every bit, and with the latency every clock."""
    values = pairbp_cosim.rtl_parameters(design)
    text = json.dumps([design.latency, *(values[name] for name in parameters)])
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def public_things():
    """Each public name, and an instance of each class that only a result gives."""
    design = pairbp.Design.default(2, 2, "qpsk")
    return {
        **{f"{p.__name__}.{name}": getattr(p, name) for p in (pairbp, pairbp_cosim) for name in p.__all__},
        "design.formats": design.formats,
        "dvbs2()": pairbp.dvbs2("1/4", 16200),
        "estimate_cost()": pairbp.estimate_cost(design),
        "operation_count()": pairbp.operation_count("bp3", 4, "qpsk"),
    }


def members(thing):
    """Of a class or an instance, leaving out what every tuple or error has."""
    names = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())} - {*dir(tuple), *dir(ValueError)}
    return [] if inspect.isfunction(thing) else sorted(name for name in names if not name.startswith("_"))


def arguments(function):
    """Name, kind and default of each. A required one has no default."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def callables():
    things = public_things()
    methods = {
        f"{name}.{member}": getattr(thing, member, None)
        for name, thing in things.items()
        for member in members(thing)
    }
    errors = pairbp.PairbpError, pairbp.PairbpWarning
    found = {name: it for name, it in things.items() if callable(it) and not any(it is e for e in errors)}
    return found | {name: it for name, it in methods.items() if inspect.isroutine(it)}


def flags():
    """By subcommand, as the installed command declares them. A positional goes by its place."""
    (script,) = entry_points(group="console_scripts", name="pairbp")
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True) as parse:
        parse.side_effect = StopIteration
        try:
            script.load()([])
        except StopIteration:
            parser = parse.call_args.args[0]
    (commands,) = (action.choices for action in parser._actions if isinstance(action.choices, dict))
    found = {}
    for command, sub in {"pairbp": parser, **commands}.items():
        positionals = [action for action in sub._actions if not action.option_strings]
        for action in sub._actions:
            for flag in action.option_strings or [f"#{positionals.index(action)}"]:
                found[f"{command} {flag}"] = {
                    "values": action.nargs,
                    "required": action.required,
                    "default": None if action.default in ([], argparse.SUPPRESS) else action.default,
                    "choices": action.choices and sorted(action.choices),
                }
    return found


def make_targets(makefile):
    return re.findall(r"(?m)^([a-z][\w-]*):(?!=)", makefile.read_text())


def rtl_units():
    text = "".join(path.read_text() for path in pairbp_cosim.rtl_files())
    return sorted(re.findall(r"(?m)^\s*(?:module|package)\s+(\w+)", text))
