"""A scoreboard for users' own cocotb tests."""

import hashlib
import logging
import os
import shlex
from collections import deque
from pathlib import Path
from typing import Any, NamedTuple

import cocotb
import numpy as np
from cocotb.triggers import Event

from pairbp import Design
from pairbp.design import require_design
from pairbp.errors import PairbpError, true_or_false
from pairbp.fixed.engines import SpecEngine, engine_name

from ..dut.inputs import Inputs, as_inputs, golden_model, input_signals, model_outputs
from ..dut.packing import bus_bytes, from_integers, to_integers, unpack
from ..dut.ports import Wiring
from ..dut.tops import OUR_TOPS, make_top
from ..simulators.cache import cache_root
from ..stimulus.directed import features
from .covergroups import Coverage
from .failures import Failure, Origin
from .handles import USUAL_PREFIXES, clock_of, given_prefixes, ports_of, reset_of
from .monitor import Answer, Monitor, require

_VECTORS_SAVED = 8
"""The wrong one and those before it, for a fault that one vector leaves behind for the next."""
_MISMATCHES_SAVED = 10
_SIMULATORS = ("icarus", "verilator", "ghdl")
_log = logging.getLogger("cocotb.pairbp")


class _Vector(NamedTuple):
    number: int
    channel: int
    word: int
    last: bool


class Scoreboard:
    """Holds every output of a detector to the golden model, whatever drives it. A fault fails the test.

    It also checks tlast and tuser if the ports have them, that an output is steady in a stall, and that
    outputs keep coming. A reset drops the vectors in flight. Make it during a reset, or after one.
    With a receiver design it pairs each packet, up to tlast, with the next word on the channel port.
    With an uplink it pairs them as the RTL must, by their frames' numbers, and checks every output and flag.

    Wrong LLRs are reported with their inputs, and saved in a file that ``pairbp cosim --replay`` runs.

    Args:
        dut, design, clock, prefixes, reset, reset_level: as for `Driver`.
        engine: the golden model: ``fixed``, a `pairbp.spec_engine`, or the path of a Python file of blocks.
        carry_on: whether to count wrong LLRs and go on. The test then fails in `drain`, or else at its end.
        failures: the folder for the saved files, of which there are at most ten. By default, the build cache.

    Example:
        >>> import cocotb, pairbp
        >>> from cocotb.clock import Clock
        >>> from cocotb.triggers import ClockCycles
        >>> from pairbp_cosim import Driver, Scoreboard, hard_vectors
        >>> @cocotb.test()
        ... async def it_equals_the_model(dut):
        ...     design = pairbp.Design.default(2, 2, "qpsk")
        ...     driver, scoreboard, dut.rst.value = Driver(dut, design), Scoreboard(dut, design), 1
        ...     Clock(dut.clk, 10, "ns").start(start_high=False)
        ...     await ClockCycles(dut.clk, 2)
        ...     dut.rst.value = 0
        ...     await driver.send(hard_vectors(design, 4))
        ...     await scoreboard.drain()
        ...     assert scoreboard.checked == 4
    """

    def __init__(
        self,
        dut: Any,
        design: Design,
        *,
        clock: Any = None,
        reset: Any = None,
        reset_level: int = 1,
        prefixes: tuple[str, ...] = USUAL_PREFIXES,
        engine: str | os.PathLike[str] = "fixed",
        carry_on: bool = False,
        failures: str | os.PathLike[str] | None = None,
    ) -> None:
        require_design(design)
        self._design, self._top = design, make_top(design)._replace(timed=False)
        self._engine, self._carry_on = engine_name(engine), true_or_false("carry_on", carry_on)
        if self._engine != "fixed" and not isinstance(self._engine, SpecEngine):
            raise PairbpError(f"a golden model is engine 'fixed' or a spec_engine, not {self._engine!r}")
        self._folder = (cache_root() / "failures" if failures is None else Path(failures)).absolute()
        found, ports = reset_of(dut, reset, reset_level), ports_of(dut, self._top, prefixes)
        self._module: str = dut._def_name or dut._name
        self._wiring = Wiring(
            clock=() if clock is None else (clock._name,),
            reset=() if reset is None else (reset._name,),
            reset_level=None if reset is None and reset_level else found.level,
            prefixes=given_prefixes(prefixes),
        )
        self._recent, self._not_sampled = deque[_Vector](maxlen=_VECTORS_SAVED), list[_Vector]()
        self._mismatches, self._first_mismatch, self._judged = 0, "", 0

        self._monitor = Monitor(
            clock_of(dut, clock), found.is_active, ports, self._predict, self._top.patience, self._top.store
        )
        self._monitor.on_mismatch = self._mismatch
        self._monitor.on_reset.append(self._recent.clear)
        corners, monitor = list(self._corners(_Vector(0, 0, 0, True))), self._monitor
        self._coverage = Coverage(corners, monitor.has_channels, has_frames=bool(monitor.store))
        self._coverage.watch(self._monitor)
        if carry_on:
            cocotb.start_soon(self._judge_at_the_end())

    @property
    def checked(self) -> int:
        """The outputs that have been compared with the model's."""
        return self._monitor.checked

    @property
    def mismatches(self) -> int:
        """The outputs whose LLRs were wrong."""
        return self._mismatches

    @property
    def coverage(self) -> dict[str, int]:
        """The hits of each bin of the functional coverage so far. A bin with 0 is a hole."""
        for vector in self._not_sampled:  # which traces the model, so it waits until somebody asks
            self._coverage.vector([name for name, reached in self._corners(vector).items() if reached])
        self._not_sampled.clear()
        return self._coverage.hits()

    async def drain(self) -> None:
        """Wait until every accepted vector has come out. It fails if there was none, or a new mismatch."""
        await self._monitor.drain()
        require(
            self._monitor.seen > 0,
            "the scoreboard has seen no input, and checked nothing: is its reset right?",
        )
        self._judge()

    def _predict(self, count: int, channel: int, word: int) -> Answer:
        vector = _Vector(count, channel, word, self._monitor.pending[0].sent.get("tlast") == "1")
        self._recent.append(vector)
        self._not_sampled.append(vector)
        outputs = model_outputs(self._design, self._inputs([vector]), self._engine)
        return Answer(count, to_integers(self._top.results(outputs))[0])

    def _inputs(self, vectors: list[_Vector]) -> Inputs:
        top, signals = self._top, {}
        buses = [(top.inputs, [vector.word for vector in vectors])]
        if top.channel:
            buses.append((list(top.channel), [vector.channel for vector in vectors]))
            signals["last"] = np.array([vector.last for vector in vectors], np.int64)
        if top.store:  # each vector becomes a frame
            signals["last"] = signals["width"] = np.ones(len(vectors), np.int64)
        for fields, words in buses:
            arrays = unpack(fields, from_integers(words, bus_bytes(fields)))
            signals |= {field.name: array for field, array in zip(fields, arrays, strict=True)}
        return as_inputs(signals)

    def _corners(self, vector: _Vector) -> dict[str, bool]:
        with golden_model("fixed"):  # as in pairbp's own benches
            return features(self._design, self._inputs([vector]))

    def _mismatch(self, message: str) -> None:
        self._mismatches += 1
        if self._mismatches > _MISMATCHES_SAVED:
            return
        inputs = input_signals(self._design, self._inputs([self._recent[-1]]))
        shown = (name for name in inputs if name not in ("last", "width", "frame"))
        lines = [f"  {name} = {inputs[name][0].tolist()}" for name in shown]
        report = "\n".join([message, "its input words:", *lines, self._save(message)])
        self._first_mismatch = self._first_mismatch or report
        self._recent.clear()  # or the next file would show this mismatch again
        require(self._carry_on, report)
        _log.error("%s", report)

    def _save(self, message: str) -> str:
        """Saves the latest vectors, and says how to replay them."""
        simulator = next((name for name in _SIMULATORS if name in cocotb.SIM_NAME.lower()), "")
        origin, ours = Origin(simulator, own_bench=True), self._module in OUR_TOPS
        options = ["--sim", simulator] if simulator else []
        if isinstance(self._engine, SpecEngine) and self._engine.blocks:
            file = str(self._engine.path or "")
            origin = origin._replace(replaced_blocks=sorted(self._engine.blocks), engine=file)
            options += ["--engine", file or "YOUR_BLOCKS.py"]
        vectors = list(self._recent)
        failure = Failure(self._design, message, origin, self._inputs(vectors), vectors[0].number)
        if not ours:
            failure = failure._replace(top=self._module, wiring=self._wiring)
        digest = hashlib.sha256(repr((self._design, self._module, message, vectors)).encode()).hexdigest()
        path = self._folder / f"scoreboard-{digest[:8]}.json"
        try:
            failure.save(path)
        except PairbpError as error:
            return f"it could not be saved: {error}"
        command = shlex.join(["pairbp", "cosim", "--replay", str(path), *options, "--sources", "YOUR_RTL"])
        return f"to find its first stage, with waveforms:\n  {command}"

    def _judge(self) -> None:
        new, self._judged = self._mismatches > self._judged, self._mismatches
        count = f"{self._mismatches} of {self.checked} outputs were wrong"
        require(not (self._carry_on and new), f"{count}. The first: {self._first_mismatch}")

    async def _judge_at_the_end(self) -> None:
        """cocotb cancels this task when the test ends. So a test that never calls `drain` fails too."""
        try:
            await Event().wait()
        finally:
            if self._mismatches > self._judged:  # cocotb reports only the type of what is raised here
                _log.error("the test fails, since %d outputs were wrong", self._mismatches)
            self._judge()
