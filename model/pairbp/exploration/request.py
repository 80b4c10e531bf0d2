"""What a run is asked to do, checked."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from ..design.design import Design, require_design, with_default_formats
from ..design.design_file import as_table
from ..design.formats import FORMAT_NAMES
from ..design.settings import with_role
from ..errors import PairbpError, choose, real_number, whole_number
from ..fixed.words import require_streams
from ..sweep.given import link_settings
from ..sweep.links import Link
from .hardships import Levels
from .judge import Score
from .space import SETTINGS, Space, fitted

USUAL_BUDGET = Score(0.1, 0.1, 1e-5, 1)
PINNABLE = (*FORMAT_NAMES, *SETTINGS)


def pin_names(names: Iterable[object]) -> list[str]:
    """Checked and sorted. The search keeps the folding, datapath and ports, so to name those is idle."""
    fixed = with_role("folding", "datapath", "ports")
    known = (*PINNABLE, *fixed)
    return sorted(
        {choose("format or setting", str(name).replace("-", "_"), known) for name in names} - {*fixed}
    )


@dataclass(frozen=True)
class Request:
    design: Design
    link: Link
    max_loss: float | None
    """None for no search."""
    max_floor: float
    pinned: Collection[str]
    multiplier_width: int
    time_limit: float | None
    sweep: Mapping[str, Sequence[Any]]
    seed: int
    bear: Levels

    def __post_init__(self) -> None:
        require_design(self.design, (self.link.channels.rx, self.link.channels.tx))
        require_streams(self.design, self.link.stream_bits, None)
        checked: dict[str, Any] = {
            "max_floor": real_number(
                "max_floor", self.max_floor, "from 1e-6 to 0.1", lambda x: 1e-6 <= x <= 0.1
            ),
            "multiplier_width": whole_number("multiplier_width", self.multiplier_width, 8, 64),
            "seed": whole_number("seed", self.seed, 0, 10**30),
            "pinned": pin_names(self.pinned),
        }
        if self.max_loss is not None:
            checked["max_loss"] = real_number(
                "max_loss", self.max_loss, "above 0, up to 3 dB", lambda x: 0 < x <= 3
            )
        if self.time_limit is not None:
            checked["time_limit"] = real_number(
                "time_limit", self.time_limit, "seconds above 0", lambda x: x > 0
            )
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for name in set(self.space.too_wide(self.design)) & set(self.pinned) if self.searching else ():
            raise PairbpError(
                f"{name} is pinned at {getattr(self.design.formats, name).width} bits, and multipliers of "
                f"{self.multiplier_width} take {self.space.widest(name)}: narrow it, or widen the multipliers"
            )

    @property
    def searching(self) -> bool:
        return self.max_loss is not None and not self.sweep

    @property
    def budget(self) -> Score:
        loss = self.max_loss or USUAL_BUDGET.loss_db
        return Score(loss, loss, self.max_floor, USUAL_BUDGET.hard)

    @property
    def effort(self) -> float:
        """A tighter budget takes more draws to resolve."""
        return min(max(USUAL_BUDGET.loss_db / self.budget.loss_db, 1 / 4), 4)

    @property
    def patience(self) -> float:
        return max(USUAL_BUDGET.floor / self.max_floor, 1 / 4)

    @property
    def space(self) -> Space:
        return Space(
            frozenset(self.pinned), self.multiplier_width if self.searching else 32, self.design.messages
        )

    def start(self) -> Design:
        """The design with every format that is not pinned made generous."""
        d = self.design
        pins = {name: getattr(d if name in SETTINGS else d.formats, name) for name in self.pinned}
        try:
            d = fitted(with_default_formats(d), pins) if self.searching else d
        except PairbpError:
            d = self.design  # the pins suit its own formats, and not the usual ones
        try:
            return self.space.generous(d)
        except PairbpError as error:
            raise PairbpError(
                f"multipliers of {self.multiplier_width} bits are too narrow for what is pinned: {error}"
            ) from None

    def settings(self) -> dict[str, Any]:
        """All that the results depend on, as plain values."""
        return {
            "pairbp": version("pairbp"),
            "design": as_table(self.design),
            **link_settings(self.link),
            "max_loss": self.max_loss,
            "max_floor": self.max_floor,
            "pinned": self.pinned,
            "multiplier_width": self.multiplier_width,
            "sweep": {name: list(map(str, values)) for name, values in self.sweep.items()},
            "seed": self.seed,
            **({"bear": self.bear} if self.bear else {}),
        }
