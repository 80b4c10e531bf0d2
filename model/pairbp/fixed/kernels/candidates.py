"""One root's candidates, which are most of the layered search's work on a vector.

A root runs in 16-bit lanes if its design and its numbers allow, and otherwise in 32-bit ones.
"""

from typing import Annotated, Any, TypeAlias

import numpy as np

from ...design.design import Design
from ...design.layers import offset_bits, total_format
from ...design.levels import own_bound
from ...jit import Lanes, Rows, any_bit, inline_kernel, inner_kernel, lanes, shift_down, where
from .lattice import top_of
from .layout import i16, i32
from .levels import LevelPlan, LevelSignals, careful_knee, knee, knee_terms
from .plan import MOST_LEVELS, MOST_NARROW
from .tables import Tables

_LEVEL_BITS = MOST_LEVELS.bit_length() - 1
"""An entry is a cost with its level in these low bits. So the least entry has the lowest level of a tie."""
# What a layer keeps of each axis.
_CENTRE, _NEAREST, _OFFSET, _BEST = range(4)
# Its ladder: each level's entry, and the error from which that level is tried.
_ENTRIES, _LIMITS = range(2)
# The root's window: the own costs of I and of Q, then each column's least total.
_COLUMNS = 2

_Space: TypeAlias = tuple[Rows, Rows, Rows, Rows]
"""A root's slopes, layers, ladders and window, in lanes of one width."""
_NarrowKnee: TypeAlias = tuple[int, int, int, int, int, int, int]


class CandidateSignals(LevelSignals):
    slope: Annotated[Rows, i32("tx tx tx 2")]
    centre: Annotated[Rows, i32("tx tx 2")]
    stray: Annotated[Rows, i32("tx")]
    """How far an error of each root can lie from its centre."""
    message: Annotated[Rows, i32("tx 2 W")]
    offer: Annotated[Rows, i32("tx W")]
    choice: Annotated[Rows, i32("tx W tx-1 2")]
    wide_slopes: Annotated[Rows, i32("tx tx 2")]
    wide_layers: Annotated[Rows, i32("tx 2 4")]
    wide_ladders: Annotated[Rows, i32("tx 2 2 L")]
    wide_window: Annotated[Rows, i32("3 W")]
    narrow_slopes: Annotated[Rows, i16("tx tx 2")]
    narrow_layers: Annotated[Rows, i16("tx 2 4")]
    narrow_ladders: Annotated[Rows, i16("tx 2 2 L")]
    narrow_window: Annotated[Rows, i16("3 W")]


class CandidatePlan(LevelPlan):
    def __init__(self, design: Design, counting: bool) -> None:
        super().__init__(design, counting)
        self.steps = design.tx
        self.tries = design.nearest
        self.reach = 1 << (offset_bits(design) - 1)
        self.no_candidate = total_format(design).max
        # The low bits that the knee's straight part lacks. They are dropped first, to keep its sum short.
        self.early = min((self.bend & -self.bend).bit_length(), self.phi.right)

        square = self.bend * self.bend + self.phi.half
        largest_phi = (2 * self.bend * (2 * self.error.high + 1) + square) >> self.early
        largest_entry = (own_bound(design) + 1) << _LEVEL_BITS
        largest = max(square, largest_phi, largest_entry, self.no_candidate)
        self.narrow = self.plain_knee and largest <= MOST_NARROW


@inner_kernel
def strays(stray: Rows, slope: Rows, node_bits: Rows, plan: CandidatePlan) -> None:
    """stray."""
    tx = len(stray)
    for root in range(tx):
        stray[root] = lanes(0, np.int32)
        for k in range(1, tx):
            total = slope[root, k, k, 0]
            for m in range(k + 1):
                i, q = slope[root, k, m, 0], slope[root, k, m, 1]
                far = min(top_of(node_bits[(root + m) % tx]), plan.reach)
                total += (max(i, -i) + max(q, -q)) * (far if m else lanes(plan.slots - 1, np.int32))
            stray[root] = max(stray[root], total << 1)


@inline_kernel
def _fits_narrow(centre: Rows, stray: Lanes) -> bool:
    """Whether every error of a root is within 16 bits."""
    largest = lanes(0, np.int32)
    for k in range(1, len(centre)):
        largest = max(largest, max(max(centre[k, 0], -centre[k, 0]), max(centre[k, 1], -centre[k, 1])))
    return not any_bit((largest + stray + 1) & -0x8000)


@inline_kernel
def _narrow_knee_terms(plan: CandidatePlan) -> _NarrowKnee:
    drop, most, bend, _, right = knee_terms(plan)
    return drop, most, bend, plan.phi.half, (2 * bend) >> plan.early, plan.early, right - plan.early


@inline_kernel
def _narrow_knee(error: Lanes, terms: _NarrowKnee) -> Lanes:
    """`knee`, as 2κx + (κ − min(x, κ))²."""
    drop, most, bend, half, rise, early, late = terms
    middle = (error >> drop) | 1
    middle = min(max(middle, -middle), most)
    short = bend - min(middle, bend)
    return shift_down(middle * rise + shift_down(short * short + half, early), late)


def _search(kind: Any) -> Any:
    """`root_unit` in lanes of this type."""
    most = np.iinfo(kind).max

    @inline_kernel
    def cost_of(error: Lanes, terms: _NarrowKnee, plan: CandidatePlan) -> Lanes:
        if most <= MOST_NARROW:
            return _narrow_knee(error, terms)
        if plan.plain_knee:
            return knee(error, knee_terms(plan))
        return lanes(careful_knee(lanes(error, np.int32), plan), kind)

    @inline_kernel
    def set_out(space: _Space, s: CandidateSignals, root: int, levels: int, plan: CandidatePlan) -> None:
        """Fill in what all of a root's candidates share."""
        slopes, layers, ladders, window = space
        for k in range(1, len(layers)):
            stream, step = np.uint64((root + k) % len(layers)), lanes(s.slope[root, k, k, 0], kind)
            top = lanes(top_of(s.node_bits[stream]), kind)
            for axis in range(2):
                for m in range(k + 1):
                    slopes[k, m, axis] = lanes(s.slope[root, k, m, axis], kind) << 1
                nearest, ladder = lanes(s.nearest[stream, axis], kind), ladders[k, axis]
                layers[k, axis, _CENTRE] = lanes(s.centre[root, k, axis], kind)
                layers[k, axis, _NEAREST] = nearest
                # Levels beyond these are never tried, and those before them are always passed.
                highest, lowest = min(top, nearest + (plan.reach - 1)), nearest + (plan.tries - plan.reach)
                limit = -step * (nearest + nearest + plan.tries)
                for level in range(levels):
                    ladder[_ENTRIES, level] = (
                        lanes(s.bias[stream, axis, level], kind) << _LEVEL_BITS
                    ) + level
                    ladder[_LIMITS, level] = where(highest < level, most, where(lowest > level, -most, limit))
                    limit += step + step
        for slot in range(window.shape[1]):
            for axis in range(2):
                window[axis, slot] = lanes(s.own[root, axis, slot], kind)
            window[_COLUMNS, slot] = lanes(most, kind)

    @inline_kernel
    def decide(
        layer: Rows,
        error: Lanes,
        pitch: Lanes,
        ladder: Rows,
        levels: int,
        tries: int,
        terms: _NarrowKnee,
        plan: CandidatePlan,
    ) -> Lanes:
        """Set an axis's offset, and return its cost. Of two neighbours, one is even and one is odd."""
        least = lanes(most, kind)
        for lowest in range(tries):
            entry = ladder[_ENTRIES, lowest]
            for level in range(lowest + tries, levels, tries):
                below = error < ladder[_LIMITS, np.uint64(level)]
                entry = where(below, entry, ladder[_ENTRIES, np.uint64(level)])
            rest = error - pitch * ((entry & (MOST_LEVELS - 1)) - layer[_NEAREST])
            least = min(least, entry + (cost_of(rest, terms, plan) << _LEVEL_BITS))
        layer[_OFFSET] = (least & (MOST_LEVELS - 1)) - layer[_NEAREST]
        return least >> _LEVEL_BITS

    @inline_kernel
    def descend(space: _Space, levels: int, tries: int, terms: _NarrowKnee, plan: CandidatePlan) -> Lanes:
        """Decide each later layer from the root's offsets. Returns the sum of their costs."""
        slopes, layers, ladders, _ = space
        total = lanes(0, kind)
        for k in range(1, len(layers)):
            error_i, error_q, pitch = layers[k, 0, _CENTRE], layers[k, 1, _CENTRE], slopes[k, k, 0]
            for m in range(k):
                i, q = layers[m, 0, _OFFSET], layers[m, 1, _OFFSET]
                error_i -= slopes[k, m, 0] * i + slopes[k, m, 1] * q
                error_q -= slopes[k, m, 0] * q - slopes[k, m, 1] * i
            total += decide(layers[k, 0], error_i, pitch, ladders[k, 0], levels, tries, terms, plan)
            total += decide(layers[k, 1], error_q, pitch, ladders[k, 1], levels, tries, terms, plan)
        return total

    @inline_kernel
    def root_unit(
        space: _Space, s: CandidateSignals, root: int, levels: int, tries: int, plan: CandidatePlan
    ) -> None:
        """A root's message and choice. The lowest column wins a tie."""
        set_out(space, s, root, levels, plan)
        _, layers, _, window = space
        terms, width, lacked = _narrow_knee_terms(plan), window.shape[1], plan.no_level
        first_i = lanes(s.first[root, 0] - s.nearest[root, 0], kind)
        first_q = lanes(s.first[root, 1] - s.nearest[root, 1], kind)
        for row in range(width):
            least = lanes(most, kind)
            for column in range(width):
                layers[0, 0, _OFFSET], layers[0, 1, _OFFSET] = first_i + row, first_q + column
                total = descend(space, levels, tries, terms, plan)
                in_row = where(window[1, column] == lacked, most, total + window[1, column])
                in_column = where(window[0, row] == lacked, most, total + window[0, row])
                window[_COLUMNS, column] = min(window[_COLUMNS, column], in_column)
                better, least = in_row < least, min(least, in_row)
                for k in range(1, len(layers)):
                    for axis in range(2):
                        layer = layers[k, axis]
                        layer[_BEST] = where(better, layer[_OFFSET], layer[_BEST])
            s.message[root, 0, row] = lanes(least, np.int32)
            for k in range(1, len(layers)):
                for axis in range(2):
                    level = layers[k, axis, _BEST] + layers[k, axis, _NEAREST]
                    s.choice[root, row, k - 1, axis] = lanes(level, np.int32)
        for column in range(width):
            s.message[root, 1, column] = lanes(window[_COLUMNS, column], np.int32)

    return root_unit


_narrow_unit, _wide_unit = _search(np.int16), _search(np.int32)


@inner_kernel
def root_search(s: CandidateSignals, root: int, plan: CandidatePlan, tables: Tables) -> None:
    """One root's message, offer and choice."""
    levels, tries = s.bias.shape[2], plan.tries
    if plan.narrow and _fits_narrow(s.centre[root], s.stray[root]):
        narrow = s.narrow_slopes, s.narrow_layers, s.narrow_ladders, s.narrow_window
        _narrow_unit(narrow, s, root, levels, tries, plan)
    else:
        wide = s.wide_slopes, s.wide_layers, s.wide_ladders, s.wide_window
        _wide_unit(wide, s, root, levels, tries, plan)
    for row in range(s.offer.shape[1]):
        own = s.own[root, 0, row]
        s.offer[root, row] = where(own == plan.no_level, plan.no_candidate, s.message[root, 0, row] + own)
