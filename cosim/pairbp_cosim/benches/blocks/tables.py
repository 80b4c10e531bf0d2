"""Builds a block bench's table of clocks from each vector's inputs and outputs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pairbp import Design, Format
from pairbp.arrays import Ints
from pairbp.design import clog2, octaves
from pairbp.mimo import constellation

from ...dut.packing import Field, pack, to_integers
from ...dut.sources import module_parameters
from ...dut.stages import Golden
from ...stimulus.constrained import stimulus

Ports = Mapping[str, Sequence[int]]
"""Each port's word for each vector."""
Clock = tuple[dict[str, int | None], dict[str, int]]
"""What to drive (None is X), and what to expect."""


class Case(NamedTuple):
    module: str
    parameters: dict[str, int]
    clocks: list[Clock]
    clock: str | None = "clk_i"
    sources: dict[str, str] | None = None
    """Files to compile beside the RTL."""


def bus(*parts: tuple[Any, int]) -> list[int]:
    """One word for each vector, from arrays (vectors, ...) and their element widths, the first at the LSB."""
    arrays = [np.asarray(array) for array, _ in parts]
    fields = [
        Field("", width, False, array.shape[1:]) for array, (_, width) in zip(arrays, parts, strict=True)
    ]
    return to_integers(pack(fields, arrays))


def join(words: Sequence[int], count: int, width: int) -> list[int]:
    """Each run of `count` words as one, the first at the LSB."""
    return [sum(words[k + n] << (n * width) for n in range(count)) for k in range(0, len(words), count)]


class Context:
    """A design, the model's signals on hard stimulus, and the ways to lay vectors out in time."""

    def __init__(self, design: Design, vectors: int, seed: int) -> None:
        self.design, self.vectors = design, vectors
        self.bits = constellation(design.modulation).bits
        self.random = np.random.default_rng(seed)
        self.golden = Golden(design, stimulus(design, vectors, seed))
        self.signals, self.formats = self.golden.signals, self.golden.formats
        self.exponent_width = max(clog2(octaves(design)), 1)

    def port(self, name: str, index: Any = ...) -> list[int]:
        """A signal of the model as a port's words. `index` selects within each vector."""
        (field,) = self.golden.fields((name,))
        return bus((self.signals[name][(slice(None), *np.index_exp[index])], field.width))

    def ports(self, direction: str, *names: str) -> dict[str, list[int]]:
        """Ports that are named after their signals."""
        return {f"{name}_{direction}": self.port(name) for name in names}

    def roots(self, gain: Ints, exponent: Ints) -> list[int]:
        return bus((gain, self.design.formats.root.width), (exponent, self.exponent_width))

    def words(self, form: Format, *shape: int) -> Ints:
        """Random words of every magnitude, (vectors, *shape), with the format's extremes among them."""
        size = (self.vectors, *shape)
        words = self.random.integers(form.min, form.max, size, endpoint=True) >> self.random.integers(
            0, form.width, size
        )
        return np.where(self.random.random(size) < 0.2, self.random.choice([form.min, form.max], size), words)

    def draw(self, width: int, *shape: int) -> Ints:
        """Uniform unsigned words, (vectors, *shape)."""
        return self.random.integers(0, 1 << width, (self.vectors, *shape))

    def case(
        self, block: str, clocks: list[Clock], clock: str | None = "clk_i", /, **parameters: int
    ) -> Case:
        module = f"pairbp_{block}"
        return Case(module, module_parameters(module, self.design) | parameters, clocks, clock)

    def held(
        self,
        inputs: Ports,
        outputs: Ports,
        latency: int,
        *,
        tag: bool = False,
        valid: bool = True,
        hold: int = 0,
        period: int = 0,
        late: Mapping[str, int] | None = None,
    ) -> list[Clock]:
        """Vectors under the held contract, back to back or with gaps, and X between them.

        With `tag`, a tag goes in and must come out. With `valid`, valid_o is checked on every clock.
        Inputs stand for `period` clocks, by default the design's clocks a vector, and some come `late`.
        Outputs must stand as long, or for `hold` clocks. With shared channels, gaps keep to no grid.
        """
        period, count = period or self.design.clocks, len(next(iter(inputs.values())))
        if tag:
            tags = self.random.integers(0, 2, count).tolist()
            inputs, outputs = {**inputs, "tag_i": tags}, {**outputs, "tag_o": tags}
        clocks = self.pulses(inputs, period, latency, valid=valid, count=count)
        for vector, start in enumerate(starts(clocks)):
            for port, word in at(inputs, vector).items():
                for driven, _ in clocks[start + (late or {}).get(port, 0) :][:period]:
                    driven[port] = word
            for k in range(hold or period):
                clocks[start + latency + k][1].update(at(outputs, vector))
        return clocks

    def pulses(
        self, inputs: Iterable[str], period: int, latency: int, *, valid: bool = True, count: int = 0
    ) -> list[Clock]:
        """The pulses of `held`, with X on these inputs throughout. `drive` and `expect` add the words."""
        grid, count = 1 if self.design.interface.shares_channel else period, count or self.vectors
        gaps = np.cumsum(self.random.random(count) < 0.2) * grid
        firsts = (1 + period * np.arange(count) + gaps).tolist()
        clocks = idle(firsts[-1] + latency + period + 1, inputs, valid)
        for start in firsts:
            clocks[start][0]["valid_i"] = 1
            if valid:
                clocks[start + latency][1]["valid_o"] = 1
        return clocks


def at(ports: Ports, vector: int) -> dict[str, int]:
    return {name: words[vector] for name, words in ports.items()}


def idle(length: int, inputs: Iterable[str], valid: bool) -> list[Clock]:
    """One clock of reset, then nothing: X on the inputs, and with `valid`, valid_o low."""
    return [
        ({"rst_i": int(k == 0), "valid_i": 0, **dict.fromkeys(inputs)}, {"valid_o": 0} if k and valid else {})
        for k in range(length)
    ]


def starts(clocks: list[Clock]) -> list[int]:
    return [k for k, (driven, _) in enumerate(clocks) if driven["valid_i"]]


def _timed(clocks: list[Clock], delay: int, words: Ints, width: int) -> Iterable[tuple[int, int]]:
    for start, each in zip(starts(clocks), words, strict=True):
        yield from enumerate(bus((each, width)), start + delay)


def drive(clocks: list[Clock], port: str, delay: int, words: Ints, width: int) -> None:
    """Words (vectors, clocks, ...) with elements of this width, from `delay` clocks after each pulse."""
    for clock, word in _timed(clocks, delay, words, width):
        clocks[clock][0][port] = word


def expect(clocks: list[Clock], port: str, delay: int, words: Ints, width: int) -> None:
    """The same for an output. The table grows if it must."""
    for clock, word in _timed(clocks, delay, words, width):
        clocks += [({"valid_i": 0}, {}) for _ in range(clock + 1 - len(clocks))]
        clocks[clock][1][port] = word


def renamed(clocks: list[Clock], pulse: str) -> list[Clock]:
    """For a block with no reset, whose pulse has this name."""
    for driven, _ in clocks:
        del driven["rst_i"]
        driven[pulse] = driven.pop("valid_i")
    return clocks


def pipelined(
    inputs: Ports, outputs: Ports, latency: int, late: Mapping[str, int] | None = None
) -> list[Clock]:
    """A vector on every clock, for a block with no handshake. Some inputs may come `late`."""
    count, lag = len(next(iter(inputs.values()))), dict.fromkeys(inputs, 0) | dict(late or {})
    return [
        (
            {port: words[min(max(k - lag[port], 0), count - 1)] for port, words in inputs.items()},
            at(outputs, k - latency) if k >= latency else {},
        )
        for k in range(count + latency)
    ]
