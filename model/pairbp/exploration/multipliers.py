"""The hard multipliers that a design is sized for, and the folding that brings it within their number."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..design.design import Design
from ..design.settings import settings_at
from ..errors import PairbpError, whole_number
from .cost import Cost, estimate_cost
from .cost.parts import ECP5_MULTIPLIER


@dataclass(frozen=True)
class Multipliers:
    """A bare width only limits the operands, and the count is then of an ECP5's blocks."""

    width: int
    """The widest signed operand at the narrower input."""
    long_width: int | None = None
    """That at the other input, if the block's shape was given."""
    most: int | None = None

    @classmethod
    def checked(cls, width: object, most: object) -> "Multipliers":
        """From 18, "25x18" or (25, 18)."""
        sides = list(width) if isinstance(width, tuple | list) else [width]
        if isinstance(width, str) and re.fullmatch(r"\s*[0-9]{1,9}(\s*[xX×]\s*[0-9]{1,9})?\s*", width):
            sides = [int(side) for side in re.findall(r"[0-9]+", width)]
        if len(sides) not in (1, 2) or isinstance(sides[0], str):
            raise PairbpError(f"multiplier_width takes one width or two, as in 18 or 25x18, not {width!r}")
        narrow, *wide = sorted(whole_number("multiplier_width", side, 8, 64) for side in sides)
        limit = None if most is None else whole_number("max_multipliers", most, 1, 10**6)
        return cls(narrow, wide[0] if wide else None, limit)

    def __str__(self) -> str:
        return f"{self.long_width}x{self.width}" if self.long_width else str(self.width)

    @property
    def block(self) -> tuple[int, int]:
        """What is counted as one."""
        return (self.long_width, self.width) if self.long_width else ECP5_MULTIPLIER

    def cost(self, design: Design) -> Cost:
        return estimate_cost(design, self.block)

    def suffice(self, design: Design) -> bool:
        return self.most is None or self.cost(design).multipliers <= self.most

    def folded(self, design: Design, settings: Sequence[str]) -> Design:
        """With those folding `settings` raised just until the multipliers suffice, as they must at last."""
        found = next(filter(self.suffice, _ever_slower(design, settings)))
        for name in settings:  # they rose together, and one may not have needed to
            values = range(getattr(design, name), getattr(found, name) + 1)
            found = next(filter(self.suffice, (found.replace(**{name: value}) for value in values)))
        return found


ANY_WIDTH = Multipliers(32)
"""As wide as any operand may be."""


def most_folding(design: Design, settings: Sequence[str]) -> dict[str, int]:
    return {name: max(settings_at(design.datapath)[name].values) for name in settings}


def _ever_slower(design: Design, settings: Sequence[str]) -> Iterator[Design]:
    """The design, and then with those settings rising in proportion, up to their limits."""
    first, limits = {name: getattr(design, name) for name in settings}, most_folding(design, settings)
    least = min(first.values(), default=1)
    for clocks in range(least, max(limits.values(), default=1) + 1):
        values = {name: min(math.ceil(first[name] * clocks / least), limits[name]) for name in settings}
        yield design.replace(**values)
