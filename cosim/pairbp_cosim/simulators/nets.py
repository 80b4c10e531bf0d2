"""A module's nets, as cocotb sees them. Run as a cocotb test, it saves their widths."""

import json
from pathlib import Path
from typing import Any

import cocotb
from cocotb.handle import LogicArrayObject, LogicObject, PackedObject

from ..dut.ports import Pin


def nets(dut: Any) -> dict[str, Pin]:
    """Every one, since cocotb does not tell ports from the rest."""
    kinds = (LogicObject, LogicArrayObject, PackedObject)
    return {
        name: Pin(len(net), None) for name, net in dut._items() if isinstance(net, kinds) and not net.is_const
    }


@cocotb.test()
async def save_widths(dut: Any) -> None:
    widths = {name: pin.width for name, pin in nets(dut).items()}
    Path("widths.json").write_text(json.dumps(widths), encoding="utf-8")
