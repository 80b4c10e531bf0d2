"""Loss against word length, one format at a time, with the others generous."""

from collections.abc import Mapping
from typing import NamedTuple

from ..design.design import Design
from .judge import Score
from .space import Move, Space
from .trials import Trial, Trials

PARTS = ("integer", "fraction")
_STRIDE = 3
_HARMLESS, _HOPELESS = 1 / 25, 5
"""As shares of the limits."""


class Series(NamedTuple):
    """One format as it loses integer or fractional bits."""

    trials: list[Trial]
    """From the widest down."""
    spare: int
    """The bits that can go at next to no loss."""


def series(trials: Trials, space: Space, start: Design, name: str, part: str, limits: Score) -> Series:
    first = trials(start)

    def without(bits: int) -> Trial | None:
        design = space.moved(start, Move(name, part, -bits))
        return trials(design) if design else None

    def harm(trial: Trial) -> float:
        return Score(*(now - was for now, was in zip(trial.score, first.score, strict=True))).usage(limits)

    found, spare = {0: first}, 0
    for stride in (_STRIDE, 1):
        while (trial := without(spare + stride)) and harm(trial) <= _HARMLESS:
            spare += stride
            found[spare] = trial
    bits = spare + 1
    while trial := without(bits):
        found[bits], bits = trial, bits + 1
        if trial.score.loss_db - first.score.loss_db > _HOPELESS * limits.loss_db:
            break
    return Series([found[bits] for bits in sorted(found)], spare)


def trimmed(space: Space, start: Design, found: Mapping[tuple[str, str], Series], part: str) -> Design:
    """The start without the spare bits of one part of every format."""
    design = start
    for name in space.free(start):
        if one := found.get((name, part)):
            design = space.moved(design, Move(name, part, -one.spare)) or design
    return design
