"""The designs of a plain sweep: every combination of the values named, with the rest as they are."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from ..design.design import ALGORITHM, Design, options_of
from ..design.formats import FORMAT_NAMES, ROUNDINGS, Format
from ..design.options import with_changes
from ..design.settings import with_role
from ..errors import PairbpError, choose
from .space import fitted, resized

MAX_DESIGNS = 1000
_NAMES = (*FORMAT_NAMES, *with_role("scaling", "folding", "algorithm"))


def parse(assignments: Iterable[str]) -> dict[str, list[Any]]:
    """From ``cost=u6/2,u7/3``, ``gram=12:18`` or ``weight=0.5,0.75``."""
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
    return choose("format, setting or option", str(name).replace("-", "_"), _NAMES)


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
    if both := sorted(set(sweep) & set(pinned)):
        raise PairbpError(f"{both[0]} cannot be both pinned and swept")
    found = []
    for values in product(*sweep.values()):
        given = dict(zip(sweep, values, strict=True))
        try:
            with_changes(options_of(base), base.detector, {n: v for n, v in given.items() if n in ALGORITHM})
            changes = {
                n: _format(getattr(base.formats, n), v) if n in FORMAT_NAMES else v for n, v in given.items()
            }
            found.append(([str(value) for value in values], fitted(base, changes, pinned)))
        except PairbpError as error:
            raise PairbpError(f"{', '.join(f'{n}={v}' for n, v in given.items())}: {error}") from None
    return found


def _format(base: Format, value: Any) -> Any:
    """A bare width keeps the integer bits, and a bare rounding keeps the widths."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return resized(base, frac=int(value) - base.width)
    return Format(base.signed, base.width, base.frac, value, base.overflow) if value in ROUNDINGS else value
