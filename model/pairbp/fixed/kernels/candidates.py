"""One root's candidates, which are most of the layered search's work on a vector.

A root runs in 16-bit lanes if its design and its numbers allow, and otherwise in 32-bit ones. All its
candidates take a layer together, so that the processor can overlap them. Errors are measured from level 0.
"""

from typing import Annotated, Any, TypeAlias

import numpy as np

from ...design.design import Design
from ...design.layers import offset_bits, total_format
from ...design.levels import own_bound
from ...jit import Lanes, Rows, any_bit, inline_kernel, inner_kernel, lanes, pick, shift_down, where
from .lattice import top_of
from .layout import i16, i32
from .levels import LevelPlan, LevelSignals, careful_knee, knee, knee_terms
from .plan import MOST_LEVELS, MOST_NARROW
from .tables import Tables

_LEVEL_BITS = MOST_LEVELS.bit_length() - 1
"""An entry is a cost with its level in these low bits. So the least entry has the lowest level of a tie."""

_Space: TypeAlias = tuple[Rows, Rows, Rows, Rows, Rows]
"""The entries and the rest of a root's working space, in lanes of one width."""
_NarrowKnee: TypeAlias = tuple[int, int, int, int, int, int, int]


class CandidateSignals(LevelSignals):
    slope: Annotated[Rows, i32("tx tx tx 2")]
    centre: Annotated[Rows, i32("tx tx 2")]
    stray: Annotated[Rows, i32("tx")]
    """How far an error of each root can lie from its centre."""
    message: Annotated[Rows, i32("tx 2 W")]
    offer: Annotated[Rows, i32("tx W")]
    choice: Annotated[Rows, i16("tx W tx-1 2")]
    wide_entries: Annotated[Rows, i32("tx 2 L")]
    """Each level's bias, as an entry."""
    wide_limits: Annotated[Rows, i32("L")]
    """On the axis in hand, the error from which each level is tried."""
    wide_slopes: Annotated[Rows, i32("tx 2")]
    """What a level of I and of Q on each earlier layer takes off that error."""
    wide_levels: Annotated[Rows, i32("W*W tx 2")]
    wide_totals: Annotated[Rows, i32("W*W")]
    """Of each candidate."""
    narrow_entries: Annotated[Rows, i16("tx 2 L")]
    narrow_limits: Annotated[Rows, i16("L")]
    narrow_slopes: Annotated[Rows, i16("tx 2")]
    narrow_levels: Annotated[Rows, i16("W*W tx 2")]
    narrow_totals: Annotated[Rows, i16("W*W")]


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
            total = slope[root, k, k, 0] * (top_of(node_bits[(root + k) % tx]) + 1)
            for m in range(k):
                i, q = slope[root, k, m, 0], slope[root, k, m, 1]
                far = min(top_of(node_bits[(root + m) % tx]), plan.reach)
                total += (max(i, -i) + max(q, -q)) * (far if m else lanes(plan.slots - 1, np.int32))
            stray[root] = max(stray[root], total << 1)


@inner_kernel
def entries(wide: Rows, narrow: Rows, bias: Rows, plan: CandidatePlan) -> None:
    """Those of every level, in both widths."""
    for j in range(len(bias)):
        for axis in range(2):
            for level in range(bias.shape[2]):
                wide[j, axis, level] = (bias[j, axis, level] << _LEVEL_BITS) + level
                if plan.narrow:
                    narrow[j, axis, level] = lanes(wide[j, axis, level], np.int16)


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
    def priced(entry: Lanes, error: Lanes, pitch: Lanes, terms: _NarrowKnee, plan: CandidatePlan) -> Lanes:
        """A level's entry, with the cost of what it leaves of the error."""
        rest = error - pitch * (entry & (MOST_LEVELS - 1))
        if most <= MOST_NARROW:
            return entry + (_narrow_knee(rest, terms) << _LEVEL_BITS)
        if plan.plain_knee:
            return entry + (knee(rest, knee_terms(plan)) << _LEVEL_BITS)
        return entry + (lanes(careful_knee(lanes(rest, np.int32), plan), kind) << _LEVEL_BITS)

    @inline_kernel
    def decide(
        error: Lanes, pitch: Lanes, options: Rows, limits: Rows, terms: _NarrowKnee, plan: CandidatePlan
    ) -> Lanes:
        """The cheapest entry of those nearest. Of two neighbouring levels, one is even and one is odd."""
        if plan.tries == 1:
            nearest = options[0]
            for level in range(1, len(limits)):
                nearest = where(error < limits[level], nearest, options[level])
            return priced(nearest, error, pitch, terms, plan)
        even, odd = options[0], options[1]
        for pair in range(1, len(limits) >> 1):
            even = where(error < limits[2 * pair], even, options[2 * pair])
            odd = where(error < limits[2 * pair + 1], odd, options[2 * pair + 1])
        return min(priced(even, error, pitch, terms, plan), priced(odd, error, pitch, terms, plan))

    @inline_kernel
    def set_out(
        space: _Space, s: CandidateSignals, root: int, k: int, axis: int, plan: CandidatePlan
    ) -> Lanes:
        """The slopes and limits of one axis of layer k. Returns its error if all before are at level 0."""
        _, limits, slopes, _, _ = space
        tx, row = len(slopes), s.slope[root, k]
        centre, stream = s.centre[root, k, axis], root
        for m in range(k):
            by_i, by_q = (-row[m, 1] if axis else row[m, 0]) << 1, row[m, 1 - axis] << 1
            centre += by_i * s.nearest[stream, 0] + by_q * s.nearest[stream, 1]
            slopes[m, 0], slopes[m, 1] = lanes(by_i, kind), lanes(by_q, kind)
            stream = stream + 1 if stream + 1 < tx else 0
        step, nearest = lanes(row[k, 0], kind), lanes(s.nearest[stream, axis], kind)
        # A level above the first of these is never tried, and one below the second is always passed.
        highest = min(lanes(top_of(s.node_bits[stream]), kind), nearest + (plan.reach - 1))
        lowest, limit = nearest + (plan.tries - plan.reach), -step * plan.tries
        for level in range(1, len(limits)):
            limit += step + step
            limits[level] = where(highest < level, most, where(lowest > level, -most, limit))
        return lanes(centre, kind) + (step + step) * nearest

    @inline_kernel
    def descend(space: _Space, s: CandidateSignals, root: int, plan: CandidatePlan) -> None:
        """Every candidate's levels, and the total of its costs after the root's."""
        options, limits, slopes, levels, totals = space
        tx, width, terms = len(slopes), s.offer.shape[1], _narrow_knee_terms(plan)
        first_i, first_q = lanes(s.first[root, 0], kind), lanes(s.first[root, 1], kind)
        for row in range(width):
            for column in range(width):
                n = np.uint64(row * width + column)
                levels[n, 0, 0], levels[n, 0, 1], totals[n] = first_i + row, first_q + column, lanes(0, kind)
        for k in range(1, tx):
            stream, pitch = np.uint64((root + k) % tx), lanes(s.slope[root, k, k, 0], kind) << 1
            for axis in range(2):
                origin = set_out(space, s, root, k, axis, plan)
                for c in range(len(totals)):
                    error = origin
                    for m in range(k):
                        error -= slopes[m, 0] * levels[c, m, 0] + slopes[m, 1] * levels[c, m, 1]
                    entry = decide(error, pitch, options[stream, axis], limits, terms, plan)
                    levels[c, k, axis] = entry & (MOST_LEVELS - 1)
                    totals[c] += entry >> _LEVEL_BITS

    @inline_kernel
    def row_minima(space: _Space, s: CandidateSignals, root: int, plan: CandidatePlan) -> None:
        """A root's message and choice. The lowest column wins a tie."""
        _, _, _, levels, totals = space
        width, own = s.offer.shape[1], s.own[root]
        for slot in range(width):
            in_row = in_column = lanes(most, kind)
            best = lanes(0, kind)
            for other in range(width):
                own_i, own_q = lanes(own[0, other], kind), lanes(own[1, other], kind)
                total = totals[np.uint64(other * width + slot)] + own_i
                in_column = min(in_column, where(own_i == plan.no_level, most, total))
                total = where(own_q == plan.no_level, most, totals[np.uint64(slot * width + other)] + own_q)
                best, in_row = where(total < in_row, other, best), min(in_row, total)
            s.message[root, 0, slot], s.message[root, 1, slot] = (
                lanes(in_row, np.int32),
                lanes(in_column, np.int32),
            )
            for k in range(1, levels.shape[1]):
                for axis in range(2):
                    level = pick(levels[slot * width : (slot + 1) * width, k, axis], best)
                    s.choice[root, slot, k - 1, axis] = lanes(level, np.int16)

    @inline_kernel
    def root_unit(space: _Space, s: CandidateSignals, root: int, plan: CandidatePlan) -> None:
        """A root's message and choice."""
        descend(space, s, root, plan)
        row_minima(space, s, root, plan)

    return root_unit


_narrow_unit, _wide_unit = _search(np.int16), _search(np.int32)


@inner_kernel
def root_search(s: CandidateSignals, root: int, plan: CandidatePlan, tables: Tables) -> None:
    """One root's message, offer and choice."""
    if plan.narrow and _fits_narrow(s.centre[root], s.stray[root]):
        narrow = s.narrow_entries, s.narrow_limits, s.narrow_slopes, s.narrow_levels, s.narrow_totals
        _narrow_unit(narrow, s, root, plan)
    else:
        _wide_unit(
            (s.wide_entries, s.wide_limits, s.wide_slopes, s.wide_levels, s.wide_totals), s, root, plan
        )
    for row in range(s.offer.shape[1]):
        own = s.own[root, 0, row]
        s.offer[root, row] = where(own == plan.no_level, plan.no_candidate, s.message[root, 0, row] + own)
