"""What a row of the design's tables can say. settings.py and formats.py hold the rows."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self, TypeVar

from ..errors import PairbpError, choose, real_number, true_or_false, whole_number


@dataclass(frozen=True)
class Row:
    """A datapath is a value of the setting `messages`, with " uplink" after it in an uplink.

    `only` and `on` name either of those two traits.
    """

    _: KW_ONLY
    only: tuple[str, ...] = ()
    """The datapaths that have it, if not all do. In the others' designs it is None."""
    on: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By datapath, the columns that differ there, as in ``{"axis": {"widest": 16}}``."""
    since: int = 1
    """The version of the design file that added it."""
    old: Any = None
    """The value that keeps an older design's bits, or a function of that design's values by name."""

    def as_field(self) -> Any:
        """A dataclass field. It may be left out where a design can do without it."""
        if self.only or self.since > 1:
            return field(default=None if self.only or callable(self.old) else self.old, metadata={Row: self})
        return field(metadata={Row: self})

    def at(self, datapath: str) -> Self:
        changes = (change for trait in datapath.split() for change in self.on.get(trait, {}).items())
        return dataclasses.replace(self, **dict(changes))

    def old_value(self, values: Mapping[str, Any]) -> Any:
        return self.old(values) if callable(self.old) else self.old

    def check(self, name: str, value: object) -> Any:
        """`value` in its one spelling, if this row allows it."""
        raise NotImplementedError


_Row = TypeVar("_Row", bound=Row)


def rows_in(table: type) -> dict[str, Any]:
    return {each.name: each.metadata[Row] for each in dataclasses.fields(table) if each.metadata}


def rows_at(rows: Mapping[str, _Row], datapath: str) -> dict[str, _Row]:
    traits = set(datapath.split())
    return {name: row.at(datapath) for name, row in rows.items() if not row.only or traits & set(row.only)}


@dataclass(frozen=True)
class Setting(Row):
    role: str
    """``link`` and ``algorithm`` settings have flags, and ``--set`` takes the others. The search moves
    those of ``scaling``. A preset gives the algorithm, which floating point shares."""
    values: Mapping[Any, int]
    """Every value that it may take, and the integer that stands for it in the RTL."""
    meaning: str
    parameter: str | None = ""
    """The RTL's, if that is not its name in capitals. None if the RTL has none."""
    default: Any = None
    """Where neither the link nor the preset gives it. defaults.py varies it by link."""

    @property
    def kind(self) -> type:
        return type(next(iter(self.values)))

    @property
    def span(self) -> str:
        """The values in words."""
        if self.kind is int:
            return f"{min(self.values)} to {max(self.values)}"
        if self.kind is float:
            step = min(value / code for value, code in self.values.items() if code)
            return f"a multiple of 1/{1 / step:g} up to {max(self.values):g}"
        return " or ".join(", ".join(str(value).lower() for value in self.values).rsplit(", ", 1))

    def check(self, name: str, value: object) -> Any:
        if self.kind is str:
            return choose(name, value, self.values)
        if self.kind is bool:
            return true_or_false(name, value)
        if self.kind is int:
            label = f"{name} ({self.meaning})" if self.role == "link" else name
            return whole_number(f"in fixed point, {label}", value, min(self.values), max(self.values))
        if (number := real_number(name, value, "a positive number", lambda x: x > 0)) not in self.values:
            raise PairbpError(f"in fixed point, {name} must be {self.span}, not {number}")
        return number

    def parse(self, text: str) -> Any:
        """The value that `text` spells, or else the text, which `check` will refuse."""
        if self.kind is bool:
            return {"true": True, "false": False}.get(text.strip().lower(), text)
        number = {int: r" *[0-9]{1,9} *", float: r" *[0-9]*\.?[0-9]+ *"}.get(self.kind)
        return self.kind(text) if number and re.fullmatch(number, text) else text


def whole(least: int, most: int) -> dict[int, int]:
    return {value: value for value in range(least, most + 1)}


def multiples(steps: int, most: int) -> dict[float, int]:
    """Of 1/`steps`, which is the RTL's unit."""
    return {count / steps: count for count in range(1, steps * most + 1)}
