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
from .hard_links import Levels
from .hints import hints_for
from .judge import Score
from .multipliers import ANY_WIDTH, Multipliers, most_folding
from .space import SETTINGS, Space, fitted
from .trials import AREAS

USUAL_BUDGET = Score(0.1, 0.1, 1e-5, 1)
PINNABLE = (*FORMAT_NAMES, *SETTINGS)


def pin_names(names: Iterable[object]) -> list[str]:
    """Checked and sorted."""
    known = (*PINNABLE, *with_role("folding", "datapath", "ports"))
    return sorted({choose("format or setting", str(name).replace("-", "_"), known) for name in names})


@dataclass(frozen=True)
class Request:
    design: Design
    link: Link
    max_loss: float | None
    """None for no search."""
    max_floor: float
    pinned: Collection[str]
    multipliers: Multipliers
    time_limit: float | None
    sweep: Mapping[str, Sequence[Any]]
    seed: int
    bear: Levels
    from_file: bool = False
    """Whether the channels came from a file, which may hold y and noise too."""
    minimise: str = "luts"

    def __post_init__(self) -> None:
        require_design(self.design, (self.link.channels.rx, self.link.channels.tx))
        require_streams(self.design, self.link.stream_bits, True if self.link.passes > 1 else None)
        checked: dict[str, Any] = {
            "max_floor": real_number(
                "max_floor", self.max_floor, "from 1e-6 to 0.1", lambda x: 1e-6 <= x <= 0.1
            ),
            "seed": whole_number("seed", self.seed, 0, 10**30),
            "pinned": pin_names(self.pinned),
            "minimise": choose("minimise", self.minimise, AREAS),
        }
        if self.searching:
            checked["pinned"] = sorted({*checked["pinned"], *hints_for(self.design).kept})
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
        if self.searching:
            self._require_pins_to_fit()
        elif self.multipliers.most:
            raise PairbpError("max_multipliers limits a search. Without one, each design's count is listed")

    def _require_pins_to_fit(self) -> None:
        for name in self.space.too_wide(self.design):
            if name in self.pinned:
                width, widest = getattr(self.design.formats, name).width, self.space.widest(self.design, name)
                raise PairbpError(
                    f"{name} is pinned at {width} bits, and multipliers of {self.multipliers} take {widest}: "
                    "narrow it, or widen the multipliers"
                )

    @property
    def notes(self) -> list[str]:
        """What a reader of the results could otherwise take for granted."""
        if not self.from_file:
            return []
        return [
            f"Only H is taken from {self.link.channels.name}. Any y and noise in it are not used: symbols "
            "and noise are drawn afresh, at the SNRs where designs are judged. pairbp trace shows how a "
            "capture's own y fits a design."
        ]

    @property
    def pinned_values(self) -> list[str]:
        """The pins on what every search moves."""
        return [name for name in self.pinned if name in PINNABLE]

    @property
    def free_folding(self) -> list[str]:
        """The settings that may rise to save multipliers."""
        return [
            name for name in with_role("folding", datapath=self.design.datapath) if name not in self.pinned
        ]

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
        return Space(frozenset(self.pinned), self.multipliers if self.searching else ANY_WIDTH)

    def start(self) -> Design:
        """The design with every format that is not pinned made generous, within the multipliers."""
        design = self._with_usual_formats() if self.searching else self.design
        try:
            design = self.space.narrowed(design)
        except PairbpError as error:
            raise PairbpError(
                f"multipliers of {self.multipliers} bits are too narrow for what is pinned: {error}"
            ) from None
        return self.space.generous(self._within_the_count(design))

    def _with_usual_formats(self) -> Design:
        d = self.design
        pins = {name: getattr(d if name in SETTINGS else d.formats, name) for name in self.pinned_values}
        try:
            return fitted(with_default_formats(d), pins)
        except PairbpError:
            return d  # the pins suit its own formats, and not the usual ones

    def _within_the_count(self, design: Design) -> Design:
        """Folding changes no bit, so formats give way only where no folding would be enough."""
        multipliers, free = self.multipliers, self.free_folding
        if multipliers.suffice(design):
            return design

        def smallest(folding: Sequence[str]) -> Design:
            return self.space.with_fewer_multipliers(design.replace(**most_folding(design, folding)))

        if multipliers.suffice(found := smallest(free)):
            return multipliers.folded(found.replace(**{name: getattr(design, name) for name in free}), free)
        folding, problem = (
            with_role("folding", datapath=design.datapath),
            f"max_multipliers is {multipliers.most}",
        )
        if not multipliers.suffice(least := smallest(folding)):
            raise PairbpError(
                f"{problem}, and this design needs at least {multipliers.cost(least).multipliers}, "
                "however far it is folded"
            )
        kept = " and ".join(f"{name}={getattr(design, name)}" for name in folding if name not in free)
        raise PairbpError(
            f"{problem}, and with {kept} this design needs at least {multipliers.cost(found).multipliers}: "
            "give it more clocks, or do not pin them"
        )

    def settings(self) -> dict[str, Any]:
        """All that the results depend on, as plain values."""
        multipliers = self.multipliers
        limit = {"max_multipliers": multipliers.most, "free_folding": self.free_folding}
        return {
            "pairbp": version("pairbp"),
            "design": as_table(self.design),
            **link_settings(self.link),
            "max_loss": self.max_loss,
            "max_floor": self.max_floor,
            "pinned": self.pinned_values,
            "multiplier_width": str(multipliers) if multipliers.long_width else multipliers.width,
            **(limit if multipliers.most else {}),
            "sweep": {name: list(map(str, values)) for name, values in self.sweep.items()},
            "seed": self.seed,
            **({"bear": self.bear} if self.bear else {}),
            **({"minimise": self.minimise} if self.minimise != "luts" else {}),
        }
