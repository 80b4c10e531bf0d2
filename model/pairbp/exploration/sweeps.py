"""The designs of a plain sweep: every combination of the values named, with the rest as they are."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from ..design.design import ALGORITHM, Design, options_of
from ..design.formats import FORMAT_NAMES, OVERFLOWS, ROUNDINGS, Format, integer_bits
from ..design.options import with_changes
from ..design.settings import with_role
from ..errors import PairbpError, choose, whole_number
from .space import fitted, ports, resized

MAX_DESIGNS = 1000
_NAMES = (*FORMAT_NAMES, *with_role("scaling", "folding", "algorithm"))
_PARTS = ("integer", "fraction", "rounding", "overflow")


def parse(assignments: Iterable[str]) -> dict[str, list[Any]]:
    """From ``cost=u6/2,u7/3``, ``gram=12:18``, ``node.integer=6:9`` or ``weight=0.5,0.75``."""
    sweep: dict[str, list[Any]] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise PairbpError(
                f"--sweep takes NAME=VALUES, as in cost=5:8 or rule=paper,anchored, not {assignment!r}"
            )
        values = sweep.setdefault(_name(name), [])
        for item in map(str.strip, text.split(",")):
            if span := re.fullmatch(r"([0-9]{1,4})(?::([0-9]{1,4}))?", item):
                ends = sorted((int(span[1]), int(span[2] or span[1])))
                values += range(ends[0], ends[1] + 1)
            else:
                values.append(float(item) if re.fullmatch(r"[0-9]*\.[0-9]+", item) else item)
    return sweep


def _name(name: object) -> str:
    """A format, setting or option, or a part of a format after a dot."""
    whole, dot, part = str(name).replace("-", "_").partition(".")
    if not dot:
        return choose("format, setting or option", whole, _NAMES)
    return f"{choose('format', whole, FORMAT_NAMES)}.{choose('part of a format', part, _PARTS)}"


def varied(sweep: Iterable[str]) -> set[str]:
    """The formats, settings and options that a sweep changes, in whole or in part."""
    return {name.partition(".")[0] for name in sweep}


def checked(sweep: object) -> dict[str, list[Any]]:
    if not isinstance(sweep, Mapping):
        raise PairbpError(f"sweep must map names to values, as in {{'cost': [5, 6, 7]}}, not {sweep!r}")
    lists = {}
    for name, values in sweep.items():
        values = values.tolist() if isinstance(values, np.ndarray) else values
        several = isinstance(values, Collection) and not isinstance(values, str)
        if several and not 0 < len(values) <= MAX_DESIGNS:
            raise PairbpError(f"a sweep of {name} takes 1 to {MAX_DESIGNS} values, not {len(values)}")
        lists[_name(name)] = list(values) if several else [values]
    if (count := math.prod(map(len, lists.values()))) > MAX_DESIGNS:
        raise PairbpError(f"the sweep has {count} designs; the limit is {MAX_DESIGNS}")
    return lists


def designs(
    base: Design, sweep: Mapping[str, Any], pinned: Collection[str]
) -> list[tuple[list[str], Design]]:
    """Each combination's values as text, and its design."""
    if both := sorted((varied(sweep) & set(pinned)) - set(with_role("folding"))):
        raise PairbpError(f"{both[0]} cannot be both pinned and swept")
    found = []
    for values in product(*sweep.values()):
        given = dict(zip(sweep, values, strict=True))
        try:
            with_changes(options_of(base), base.detector, {n: v for n, v in given.items() if n in ALGORITHM})
            found.append(([str(value) for value in values], fitted(base, _changes(base, given), pinned)))
        except PairbpError as error:
            raise PairbpError(f"{', '.join(f'{n}={v}' for n, v in given.items())}: {error}") from None
    return found


def _changes(base: Design, given: Mapping[str, Any]) -> dict[str, Any]:
    """A format's parts apply after its own value, if that is swept too."""
    changes: dict[str, Any] = {}
    for key in sorted(given):
        (name, _, part), value = key.partition("."), given[key]
        if name not in FORMAT_NAMES:
            changes[name] = value
        elif (form := changes.get(name, getattr(base.formats, name))) is None:
            raise PairbpError(f"this design has no format {name}")
        elif part:
            changes[name] = _with_part(form, part, value, is_port=name in ports(base.datapath))
        else:
            changes[name] = _format(form, value)
    return changes


def _format(base: Format, value: Any) -> Format:
    """A bare width keeps the integer bits, and a bare rounding or overflow keeps all else."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return resized(base, frac=int(value) - base.width)
    for part, modes in (("rounding", ROUNDINGS), ("overflow", OVERFLOWS)):
        if str(value).lower() in modes:
            return replace(base, **{part: value})
    return value if isinstance(value, Format) else Format.parse(value)


def _with_part(form: Format, part: str, value: Any, is_port: bool) -> Format:
    """The bits on the other side of the binary point stay, except in a port, whose width must."""
    if part in ("rounding", "overflow"):
        return replace(form, **{part: value})
    bits = whole_number(f"the {part} bits", value, 0, 64)
    if part == "integer":
        more = bits - integer_bits(form)
        return resized(form, whole=more, frac=-more if is_port else 0)
    more = bits - form.frac
    return resized(form, whole=-more if is_port else 0, frac=more)
