"""A failure as a file: the inputs that went wrong, and what they were run on."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pairbp import Design
from pairbp.design import as_table, from_table
from pairbp.errors import PairbpError, whole_number
from pairbp.mimo.inputs import as_numbers

from ..dut.inputs import Inputs, as_inputs, input_signals
from ..dut.packing import Field
from ..dut.ports import Wiring
from ..dut.records import RecordFormat
from ..dut.tops import make_top

FAILURE = RecordFormat("pairbp-failure", 2)
"""Version 1 has no ``origin`` and no ``vectors``."""


class Origin(NamedTuple):
    """What a failure was found on. A path that is not absolute starts from `directory`."""

    simulator: str = ""
    own_bench: bool = False
    """Whether the user's own test found it. pairbp then does not know what was compiled."""
    directory: str = ""
    sources: Sequence[str] = ()
    pairbp_rtl: str = ""
    """The directory that ``PAIRBP_RTL`` named."""
    replaced_modules: Sequence[str] = ()
    """Those of pairbp's for which the sources stood in."""
    digest: str = ""
    """Of the text of all the RTL."""
    replaced_blocks: Sequence[str] = ()
    """Those of the golden model for which the user's functions stood in."""
    engine: str = ""
    """The Python file of those functions, if they came from one."""
    capture: str = ""


class Failure(NamedTuple):
    design: Design
    message: str
    origin: Origin | None
    """None in a file of version 1."""
    words: Inputs | None = None
    """The fewest inputs that show it. Without them, a replay runs the whole check."""
    first: int = 0
    """The number of the first of those vectors."""
    top: str | None = None
    """The user's module, or None for pairbp's top."""
    wiring: Wiring = Wiring()
    cause: str = ""
    check: str = "stream"
    seed: int = 0
    vectors: int = 0
    """Of a stream."""

    def save(self, path: Path) -> None:
        signals = {} if self.words is None else input_signals(self.design, self.words)
        record = {
            "check": self.check,
            "seed": self.seed,
            "vectors": self.vectors,
            "design": as_table(self.design),
            "top": self.top,
            "wiring": self.wiring.given(),
            "origin": None if self.origin is None else self.origin._asdict(),
            "message": self.message,
            "cause": self.cause,
            "first": self.first,
            "words": {name: signal.tolist() for name, signal in signals.items()} or None,
        }
        FAILURE.write(path, record)

    @classmethod
    def load(cls, path: Path) -> "Failure":
        record = FAILURE.read(path, {"check": str, "design": dict, "words": dict | None})
        design = from_table(record["design"], path)
        try:
            if not isinstance(record.get("top"), str | None):
                raise PairbpError("top must be the name of a module")
            return cls(
                design,
                str(record.get("message") or ""),
                None if record["version"] == 1 else _origin(record.get("origin")),
                saved_words(design, record["words"]) if record["words"] else None,
                whole_number("first", record.get("first") or 0, 0, 10**15),
                record.get("top"),
                Wiring(**_table("wiring", record.get("wiring", {}), Wiring._fields)).checked(),
                str(record.get("cause") or ""),
                record["check"],
                whole_number("seed", record.get("seed"), 0, 10**30),
                whole_number("vectors", record.get("vectors", 0), 0, 10**15),
            )
        except PairbpError as error:
            raise PairbpError(f"{path}: {error}") from None


def saved_words(design: Design, table: dict[str, Any]) -> Inputs:
    """From each of `input_signals` as nested lists."""
    top, signals = make_top(design), dict[str, Any]()
    fields = [*top.inputs, *top.channel]
    if design.interface.shares_channel:
        fields.append(Field("last", 1, False))
    if design.interface.has_frames:
        fields.append(Field("width", design.store.bit_length(), False))
    for field in fields:
        words = signals[field.name] = as_numbers(field.name, table.get(field.name, ()))
        least = -(1 << (field.width - 1)) if field.signed else 0
        shape = (*signals["y"].shape[:1], *field.shape)
        if words.shape != shape or words.dtype.kind != "i" or ((words - least) >> field.width).any():
            raise PairbpError(
                f"{field.name} must have words of {field.width} bits, {field.shape} for each vector"
            )
    return as_inputs(signals)


def _table(what: str, table: object, keys: Sequence[str]) -> dict[str, Any]:
    if not isinstance(table, dict) or set(table) - set(keys):
        raise PairbpError(f"{what} must be a table with the keys {', '.join(keys)}")
    return table


def _origin(table: object) -> Origin:
    fields = _table("origin", table, Origin._fields)
    for name, default in Origin._field_defaults.items():
        value = fields.get(name)
        if default == ():
            sound = isinstance(value, list) and all(isinstance(each, str) for each in value)
        else:
            sound = isinstance(value, type(default))
        if not sound:
            raise PairbpError(f"the origin's {name} is missing or of the wrong kind")
    return Origin(**fields)
