"""A top's clocks, resets and ports, as the plan names them."""

from typing import Any

from cocotb.clock import Clock
from cocotb.triggers import RisingEdge

from ..dut.packing import Field
from ..dut.ports import Ports
from .monitor import Port

_PERIOD_US = 10  # far longer than any delay in a user's sources


class Controls:
    """It starts the clocks, with the resets active and no handshake offered."""

    def __init__(self, dut: Any, plan: Any) -> None:
        found = Ports(*plan["ports"])
        self.ports = [
            Port(dut, names, [Field._make(tuple(p) if isinstance(p, list) else p for p in f) for f in fields])
            for names, fields in zip(found.streams.values(), plan["fields"], strict=True)
        ]
        self.clock = dut[found.clocks[0]]
        self.edge = RisingEdge(self.clock)
        self._resets = [(dut[name], level) for name, level in found.resets.items()]
        for name, value in found.tied.items():
            dut[name].value = value
        self.drive_reset(True)
        self.ports[-1].ready.value = 0
        for name in found.clocks:
            Clock(dut[name], _PERIOD_US, "us").start(start_high=False)

    def drive_reset(self, active: bool) -> None:
        for reset, level in self._resets:
            reset.value = level if active else 1 - level

    def in_reset(self) -> bool:
        reset, level = self._resets[0]
        return str(reset.value) != str(1 - level)
