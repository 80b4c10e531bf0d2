"""Which columns of a CSV file hold y, H and the rest: by their names, or with no header by their order."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import PairbpError
from .names import COVARIANCES, NOISE, Wanted, listed

_PART = "real|imag|re|im|r|i|q"
_NAME = re.compile(rf"(?P<before>{_PART})?\0(?P<after>{_PART})?")
_NUMERAL = re.compile(r"[-+(]*[0-9.][-+0-9.,eEij)]*")


class Label(NamedTuple):
    array: str
    spelling: str
    digits: tuple[str, ...]
    part: str


class Columns(NamedTuple):
    """Where one array's entries are in a row, with its last axis running fastest."""

    shape: tuple[int, ...]
    real: list[int]
    """Or complex, where `imag` is empty."""
    imag: list[int]


def label(cell: str, wanted: Wanted) -> Label | None:
    """What a name such as ``y1``, ``H1_2_re``, ``imag(h[0][1])`` or ``N0`` means. None for any other."""
    if len(cell) > 64 or _NUMERAL.fullmatch(cell):
        return None
    text = _plain(cell.strip())
    for name, spelling, rest in _without_name(text, wanted):
        match = _NAME.fullmatch(re.sub(r"[0-9\s_.,()\[\]{}]", "", rest))
        if not match or (match["before"] and match["after"]):
            continue
        index, part = tuple(re.findall(r"[0-9]+", rest)), match["before"] or match["after"] or ""
        if index or len(part) != 1 or not text.isalpha():  # not words such as yr and hi
            return Label(name, spelling, index, part[:2])
    return None


def _plain(text: str) -> str:
    return text.lower().replace(" ", "_").replace("-", "_")


def _without_name(text: str, wanted: Wanted) -> Iterator[tuple[str, str, str]]:
    """Each array whose name is in `text`, that name, and the text with a NUL in its place."""
    for name in dict.fromkeys([*wanted.chosen, *wanted.needed, "y", "noise_var", *wanted.optional]):
        for spelling in wanted.spellings(name):
            start = -1
            while (start := text.find(_plain(spelling), start + 1)) >= 0:
                yield name, spelling, f"{text[:start]}\0{text[start + len(spelling) :]}"


def by_name(
    header: list[str], wanted: Wanted, size: tuple[int, int] | None, by_rows: bool | None
) -> dict[str, Columns]:
    """The columns for each key. `by_rows` says how H runs, where its columns have a single index."""
    labels = [(column, entry) for column, cell in enumerate(header) if (entry := label(cell, wanted))]
    found: dict[str, Columns] = {}
    for name in (*wanted.needed, *wanted.optional):
        own = [(column, entry) for column, entry in labels if entry.array == name]
        if not own and name in wanted.needed:
            example = {"y": "y1, y2", "H": "H1_1, H1_2", "noise_var": "noise_var or N0"}.get(name, name)
            other_way = ", or give --noise-var" if name in NOISE else ""
            raise PairbpError(
                f"no column holds {name}, as {wanted.chosen.get(name, example)} would: it has "
                f"{listed(header)}. Choose with --names {name}=NAME{other_way}"
            )
        if name == "noise_var" and any(not (entry.digits or entry.part) for _, entry in own):
            # Beside a column that is just N0, one such as nVar2 is something else.
            own = [(column, entry) for column, entry in own if _rivals_a_variance(entry)]
        for spelling in dict.fromkeys(entry.spelling for _, entry in own):
            key = spelling if name == "noise_var" and name not in wanted.chosen else name
            found[key] = _gather(
                key, [(column, entry) for column, entry in own if entry.spelling == spelling]
            )
    H = found["H"]
    if len(H.shape) < 2:
        entries = len(H.real)
        if "y" in found:
            rx = len(found["y"].real)
        elif size:
            rx = size[0]
        else:
            rx = 1 if entries == 1 else 0  # unknown
        if not rx or entries % rx:
            raise PairbpError(
                f"H has {entries} entries with one index each: name them H1_2, or give a --size that fits"
            )
        if by_rows is None and 1 < rx < entries:
            raise PairbpError(
                "H's columns have one index each. Give --layout count,tx,rx if they run down its columns, "
                "as MATLAB's H(:) does, or --layout count,rx,tx if along its rows"
            )
        found["H"] = _matrix(H, rx, entries // rx, by_rows)
    if "y" in found:
        found["y"] = found["y"]._replace(shape=(len(found["y"].real),))
        if (rx := found["H"].shape[0]) != len(found["y"].real):
            raise PairbpError(f"the columns give y {len(found['y'].real)} antennas, and H {rx}")
    return {wanted.chosen.get(name, name): columns for name, columns in found.items()}


def _rivals_a_variance(entry: Label) -> bool:
    return entry.spelling in COVARIANCES or not (entry.digits or entry.part)


def by_order(
    width: int, wanted: Wanted, size: tuple[int, int] | None, by_rows: bool | None
) -> dict[str, Columns]:
    """y, H and noise_var side by side, or those needed; in complex cells, or in real and imaginary ones."""
    names = wanted.needed
    if wanted.chosen:
        raise PairbpError(
            f"no header has the columns that --names gives: {', '.join(wanted.chosen.values())}"
        )
    if size is None:
        raise PairbpError("no header names the columns (y1, H1_2, noise_var): add one, or give --size")
    rx, tx = size
    whole = rx + rx * tx + 1, 2 * (rx + rx * tx) + 1
    entries = rx * tx + (rx if "y" in names else 0)
    widths = whole if "noise_var" in names else (entries, 2 * entries, *whole)
    if width not in widths:
        raise PairbpError(
            f"there are {width} columns and no header; {', '.join(names)} at {rx}x{tx} would fill "
            f"{widths[0]} with complex cells, or {widths[1]} with real and imaginary parts"
        )
    step = 1 + widths.index(width) % 2  # cells a number
    y = rx if "y" in names or widths.index(width) > 1 else 0

    def run(first: int, count: int) -> Columns:
        real = list(range(first * step, (first + count) * step, step))
        return Columns((count,), real, [column + 1 for column in real if step == 2])

    found = {
        "y": run(0, y),
        "H": _matrix(run(y, rx * tx), rx, tx, by_rows),
        "noise_var": Columns((), [width - 1], []),
    }
    return {name: found[name] for name in names}


def _matrix(flat: Columns, rx: int, tx: int, by_rows: bool | None) -> Columns:
    order = [j * rx + i if by_rows is False else i * tx + j for i in range(rx) for j in range(tx)]
    return Columns((rx, tx), [flat.real[k] for k in order], [flat.imag[k] for k in order if flat.imag])


def _gather(name: str, labels: list[tuple[int, Label]]) -> Columns:
    """One array's columns, which must give every entry once. Indices start at 1, or all at 0."""
    matrix = name not in ("y", "bits")
    joined = name in ("H", "err_var", "prior", *COVARIANCES) and all(
        len(entry.digits) == 1 and len(entry.digits[0]) == 2 for _, entry in labels
    )
    parts = {entry.part for _, entry in labels}
    meaning = {"": "", "re": "re", "r": "re", "im": "im", "q": "im", "i": "re" if "q" in parts else "im"}
    places: dict[tuple[tuple[int, ...], str], int] = {}
    for column, entry in labels:
        key = tuple(map(int, entry.digits[0] if joined else entry.digits)), meaning[entry.part]  # H12 is H1_2
        if key in places:
            raise PairbpError(f"columns {places[key] + 1} and {column + 1} both hold {_spelt(name, *key)}")
        places[key] = column
    indices = [index for index, _ in places]
    if len({*map(len, indices)}) > 1 or len(indices[0]) > 1 + matrix:
        raise PairbpError(f"the columns of {name} must all be named like {name}{'1_2' if matrix else '1'}")
    if "" in parts and len(parts) > 1:
        raise PairbpError(f"{name} has both complex columns and real or imaginary ones: keep to one kind")
    base = 0 if any(0 in index for index in indices) else 1
    shape = tuple(max(axis) + 1 - base for axis in zip(*indices, strict=True))
    real: list[int] = []
    imag: list[int] = []
    # With more entries than columns, one of the first is missing already.
    for index in itertools.product(*(range(base, base + min(side, len(places) + 1)) for side in shape)):
        for part, columns in (("", real),) if "" in parts else (("re", real), ("im", imag)):
            if (index, part) not in places:
                raise PairbpError(f"no column holds {_spelt(name, index, part)}")
            columns.append(places[index, part])
    return Columns(shape, real, imag)


def _spelt(name: str, index: tuple[int, ...], part: str) -> str:
    return name + "_".join(map(str, index)) + (f"_{part}" if part else "")
