"""A driver and a scoreboard for users' own cocotb tests."""

from functools import cache
from typing import Any

from cocotb.triggers import RisingEdge
from cocotbext.axi import AxiStreamBus

from pairbp import Design, Words, detect_words
from pairbp.design import require_design
from pairbp.errors import real_number
from pairbp.fixed.words import flat_words

from ..dut.packing import bus_bytes, from_integers, pack, to_integers, unpack
from ..dut.tops import make_top
from .monitor import Answer, Monitor, Port, require
from .traffic import Traffic

_RESET_CLOCKS = 1000


class Driver:
    """Feeds a detector's input port, and takes what its output port offers.

    Args:
        dut: the handle that holds both ports.
        design: gives the packing of the input bus.
        clock: ``dut.clk`` by default. The test starts it, and does the reset.
        prefixes: of the input's and the output's signals.
        seed: of the pauses, the frames' lengths and tuser.
    """

    def __init__(
        self,
        dut: Any,
        design: Design,
        *,
        clock: Any = None,
        prefixes: tuple[str, str] = ("s_axis", "m_axis"),
        seed: int = 0,
    ) -> None:
        require_design(design)
        self._design, self._fields = design, make_top(design).inputs
        self._clock = dut.clk if clock is None else clock
        given, taken = (AxiStreamBus.from_prefix(dut, prefix) for prefix in prefixes)
        given.tvalid.value = taken.tready.value = 0
        self._handshakes = given.tready, taken.tvalid
        self._traffic = cache(lambda: Traffic(dut, self._clock, prefixes, seed))

    async def send(self, words: Words, *, idle: float = 0, stall: float = 0) -> None:
        """Send raw words, as `pairbp.quantise` gives them. Returns once the last is accepted.

        From now on the input pauses on the share `idle` of the clocks, and the output on the share `stall`.
        """
        # cocotbext-axi stops at an X, so it starts only when a reset has cleared them.
        for _ in range(_RESET_CLOCKS):
            if known := all(port.value.is_resolvable for port in self._handshakes):
                break
            await RisingEdge(self._clock)
        require(known, f"tready or tvalid is still unknown after {_RESET_CLOCKS} clocks: reset the module")
        traffic = self._traffic()
        traffic.idle, traffic.stall = (
            real_number(name, share, "at least 0 and under 1", lambda x: 0 <= x < 1)
            for name, share in (("idle", idle), ("stall", stall))
        )
        await traffic.send(to_integers(pack(self._fields, flat_words(self._design, *words)[0])))


class Scoreboard:
    """Holds every output of a detector to the golden model, whatever drives it. A fault fails the test.

    It also checks tlast and tuser if the ports have them, that an output is steady in a stall, and that
    outputs keep coming. A reset drops the vectors in flight. Make it during a reset, or after one.

    Args:
        dut, design, clock, prefixes: as for `Driver`.
        reset: ``dut.rst`` by default.
        reset_level: 1 for an active-high reset, 0 for an active-low one.
    """

    def __init__(
        self,
        dut: Any,
        design: Design,
        *,
        clock: Any = None,
        reset: Any = None,
        reset_level: int = 1,
        prefixes: tuple[str, str] = ("s_axis", "m_axis"),
    ) -> None:
        require_design(design)
        self._design, self._top, self._seen = design, make_top(design)._replace(timed=False), 0
        reset = dut.rst if reset is None else reset
        self._monitor = Monitor(
            dut.clk if clock is None else clock,
            lambda: str(reset.value) != str(int(not reset_level)),
            (Port(dut, prefixes[0], self._top.inputs), Port(dut, prefixes[1], self._top.outputs)),
            self._predict,
            self._top.patience,
        )

    @property
    def checked(self) -> int:
        """The outputs so far, each equal to the model's."""
        return self._monitor.checked

    async def drain(self) -> None:
        """Wait until every accepted vector has come out."""
        await self._monitor.drain()

    def _predict(self, word: int) -> Answer:
        y, H, noise_var = unpack(self._top.inputs, from_integers([word], bus_bytes(self._top.inputs)))
        llr = detect_words(y, H, noise_var, self._design)
        self._seen += 1
        return Answer(self._seen - 1, to_integers(pack(self._top.outputs, [llr]))[0])
