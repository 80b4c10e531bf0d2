"""Builds a netlist's multipliers and short adders from full adders, which ABC would never choose.

Each is a sum of bits, kept in columns by weight. Full adders shorten the columns, earliest bits first.
Yosys's own multipliers extend each row's sign to the whole product, and are twice the size.
"""

import heapq
from collections.abc import Sequence
from itertools import count
from typing import Any, TypeAlias

Bit: TypeAlias = int | str
"""A net's number in Yosys's JSON, or "0" or "1"."""
_SUM_DELAY, _CARRY_DELAY = 3, 2


def lower_arithmetic(module: dict[str, Any], ripple: int) -> None:
    """In a flat module of Yosys's JSON. A sum of more than `ripple` bits is left to Yosys's prefix adder."""
    builder = _Builder(module)
    for name, cell in list(module["cells"].items()):
        kind, result = cell["type"], cell["connections"].get("Y", ())
        if kind == "$mul":
            columns = builder.product(_operand(cell, "A"), _operand(cell, "B"), len(result))
        elif kind in ("$add", "$sub", "$alu") and len(result) <= ripple:
            # pairbp_add is the only $alu, and nothing reads its other outputs.
            negated = "1" if kind == "$sub" else "0"
            inverts, carry = (cell["connections"].get(port, [negated])[0] for port in ("BI", "CI"))
            a, b = (_extended(_operand(cell, port), len(result)) for port in "AB")
            columns = [[one, builder.invert(other, inverts)] for one, other in zip(a, b, strict=True)]
            columns[0].append(carry)
        else:
            continue
        del module["cells"][name]
        builder.total(columns, result, ripples=len(result) <= ripple)


def _operand(cell: dict[str, Any], port: str) -> list[Bit]:
    """As the shortest signed word, lowest bit first."""
    bits = [*cell["connections"][port], *([] if int(cell["parameters"][f"{port}_SIGNED"], 2) else ["0"])]
    while len(bits) > 1 and bits[-1] == bits[-2]:
        bits.pop()
    return bits


def _extended(word: Sequence[Bit], width: int) -> list[Bit]:
    return [*word, *[word[-1]] * width][:width]


class _Builder:
    """Adds cells to a module."""

    def __init__(self, module: dict[str, Any]) -> None:
        self.cells = module["cells"]
        words = [port["bits"] for port in module["ports"].values()]
        words += [bits for cell in self.cells.values() for bits in cell["connections"].values()]
        self.numbers = count(1 + max(bit for bits in words for bit in bits if isinstance(bit, int)))

    def cell(self, kind: str, parameters: dict[str, int], **ports: Sequence[Bit]) -> None:
        name = f"$arithmetic{next(self.numbers)}"
        self.cells[name] = {"type": kind, "parameters": parameters, "connections": ports}

    def gate(self, kind: str, *inputs: Bit) -> Bit:
        output = next(self.numbers)
        self.cell(f"$_{kind}_", {}, **{"ABCD"[k]: [bit] for k, bit in enumerate(inputs)}, Y=[output])
        return output

    def invert(self, bit: Bit, when: Bit = "1") -> Bit:
        if when == "0":
            return bit
        if when == "1":
            return {"0": "1", "1": "0"}.get(str(bit)) or self.gate("NOT", bit)
        return self.gate("XOR", bit, when)

    def product(self, a: list[Bit], b: list[Bit], width: int) -> list[list[Bit]]:
        """Radix-4 Booth: a row for each two bits of b, which is a times a digit from -2 to 2."""
        a, b = min((a, b), (b, a), key=lambda pair: (len(pair[0]) + 2) * ((len(pair[1]) + 1) // 2))
        not_a, b = [self.invert(bit) for bit in a], ["0", *b, b[-1]]
        columns: list[list[Bit]] = [[] for _ in range(len(a) + len(b) + width)]
        constant = 0
        for at in range(0, len(b) - 2, 2):
            low, middle, high = b[at : at + 3]
            plus = self.gate("ANDNOT", self.gate("OR", low, middle), high)
            minus = self.gate("ANDNOT", high, self.gate("AND", low, middle))
            once = self.gate("XOR", low, middle)
            twice = self.invert(once)
            # Two inverting gates a bit: the first chooses the sign, and the second the shift.
            signed = [self.gate("AOI4", plus, bit, minus, other) for bit, other in zip(a, not_a, strict=True)]
            pairs = zip(signed, [self.invert(minus), *signed], strict=False)
            row = [self.gate("AOI4", once, bit, twice, lower) for bit, lower in pairs]
            # A sign s counts as -s, which is (not s) - 1. So no row needs extending.
            for k, bit in enumerate([*row, signed[-1]]):
                columns[at + k].append(bit)
            constant -= 1 << (at + len(row))
            columns[at].append(minus)
        return [[*columns[k], str((constant >> k) & 1)] for k in range(width)]

    def total(self, columns: list[list[Bit]], result: Sequence[Bit], ripples: bool) -> None:
        """Drive `result` with the sum. Unless it ripples, two rows are left for one adder of Yosys's."""
        height = 1 if ripples else 2
        rows: list[list[Bit]] = []
        carries: list[tuple[int, int, Bit]] = []
        for column in columns:
            queue = sorted([(0, -k, bit) for k, bit in enumerate(column) if bit != "0"] + carries)
            carries = []
            while len(queue) > height:
                # A full adder takes out two bits, so an odd one goes first, through a half adder.
                taken = [heapq.heappop(queue) for _ in range(3 - (len(queue) - height) % 2)]
                time, (total, carry) = taken[-1][0], self.add(*(bit for _, _, bit in taken))
                heapq.heappush(queue, (time + _SUM_DELAY, next(self.numbers), total))
                carries.append((time + _CARRY_DELAY, next(self.numbers), carry))
            rows.append([*(bit for _, _, bit in queue), "0", "0"])
        a, b = ([row[k] for row in rows] for k in (0, 1))
        sizes = dict.fromkeys(("A_WIDTH", "B_WIDTH", "Y_WIDTH"), len(result))
        self.cell("$or" if ripples else "$add", sizes | {"A_SIGNED": 0, "B_SIGNED": 0}, A=a, B=b, Y=result)

    def add(self, a: Bit, b: Bit, c: Bit = "0") -> tuple[Bit, Bit]:
        """The sum and the carry. A cell's last pin is usually its fastest, so c is the latest bit."""
        total, carry = next(self.numbers), next(self.numbers)
        self.cell("$fa", {"WIDTH": 1}, A=[a], B=[b], C=[c], X=[carry], Y=[total])
        return total, carry
