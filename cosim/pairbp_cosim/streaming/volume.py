"""Model against RTL on many vectors of hard stimulus, in constant memory."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tqdm import tqdm

from pairbp import Design
from pairbp.errors import MismatchError, PairbpError

from ..dut.compare import mismatches
from ..dut.inputs import Inputs, input_signals, model_outputs
from ..dut.tops import Top, make_top
from ..simulators import Simulation
from ..stimulus.constrained import stimulus
from .stream import run_once, run_stream

CHUNK = 1 << 14
_AFTER_POWER_UP = 4


class Comparison(NamedTuple):
    vectors: int
    mismatches: int
    """Vectors with any bit wrong."""
    first_mismatch: str
    latency: int
    clocks: float
    mistimed: str

    def __str__(self) -> str:
        rate = f", {self.clocks:g} clocks a vector" if self.clocks else ""
        return f"{self.vectors} vectors, {self.mismatches} mismatches, latency {self.latency} clocks{rate}"

    def require_clean(self, top: Top) -> None:
        """Raise MismatchError unless every bit is the model's, and the timing is what `top` states."""
        if top.timed and self.mistimed:  # first, since a register too many may spoil the words too
            raise MismatchError(
                f"{self.mistimed}; {self.first_mismatch}" if self.mismatches else self.mistimed
            )
        if self.mismatches:
            raise MismatchError(self.first_mismatch)


def chunk_of(design: Design, vectors: int, seed: int, vector: int) -> tuple[Inputs, int]:
    """The piece of a run's stimulus that holds `vector`, and the number of its first."""
    start = vector - vector % CHUNK
    return stimulus(design, min(CHUNK, vectors - start), (seed, start)), start


def compare_volume(
    harness: Simulation, design: Design, vectors: int, seed: int, progress: bool = True
) -> Comparison:
    """Run a harness that was built for the design's whole detector."""
    chunks = (chunk_of(design, vectors, seed, start) for start in range(0, vectors, CHUNK))
    return compare_chunks(harness, design, chunks, vectors, progress)


def compare_chunks(
    harness: Simulation, design: Design, chunks: Iterable[tuple[Inputs, int]], vectors: int, progress: bool
) -> Comparison:
    """The same for any `vectors` inputs. Each chunk comes with the number of its first."""
    if vectors < 1:
        raise PairbpError("there are no vectors to compare")
    top, wrong, first, runs = make_top(design), 0, "", []
    with tqdm(total=vectors, unit=" vectors", disable=None if progress else True, leave=False) as bar:
        for words, start in chunks:
            run = run_stream(harness, top, top.traffic(input_signals(design, words)), start)
            expected = top.results(model_outputs(design, words))
            count, message = mismatches(top.outputs, expected, run.outputs, start)
            wrong, first = wrong + count, first or message
            runs.append(run[1:])
            bar.update(len(expected))
    latencies, spans, gaps, faults = zip(*runs, strict=True)
    return Comparison(vectors, wrong, first, max(latencies), sum(spans) / max(sum(gaps), 1), max(faults))


def compare_power_ups(
    harness: Simulation, design: Design, seed: int, states: Sequence[Sequence[str]]
) -> None:
    """A few vectors from each state of the registers, after one reset. A wrong bit is a MismatchError."""
    top, words = make_top(design), stimulus(design, _AFTER_POWER_UP, seed)
    inputs, expected = top.traffic(input_signals(design, words)), top.results(model_outputs(design, words))
    for state in states:
        try:
            message = mismatches(top.outputs, expected, run_once(harness, top, inputs, 0, state).outputs)[1]
        except MismatchError as error:
            message = str(error)
        if message:
            raise MismatchError(f"from another state at power-up ({' '.join(state)}), {message}")
