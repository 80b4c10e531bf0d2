"""Takes a dump's numbers from a table, such as a logic analyser's CSV: the data on each transfer."""

import csv
import re
from itertools import islice, pairwise, takewhile

from pairbp.errors import MismatchError, PairbpError, unknown

from .form import EXPECTED, NUMBER, Numbers, Row, quoted, stated_radix

_TITLE_LINES = 50
_CHOOSE = "name its columns with --column DATA[,VALID[,READY]]"
_NO_HANDSHAKE = f"it does not show which samples are transfers. Capture tvalid and tready, and {_CHOOSE}"
_DATA = re.compile(r"data|llr|word|out")
_INPUT = re.compile(r"(?<![a-z])(s\d*_axis|in(put)?(?![a-z]))")
_LEVELS = {"0": False, "1": True, "inactive": False, "active": True, "false": False, "true": True}


def from_table(text: str, column: str | None) -> Numbers | None:
    """None if the text is no table with a header, unless `column` says that it is a table."""
    lines = [(k, line.lstrip("# ")) for k, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"')]
    lines = [(k, line) for k, line in lines if not line.startswith("//")]
    header = _header([line for _, line in islice(lines, _TITLE_LINES)])
    if header:
        at, delimiter = header
        names, lines = _cells(lines[at][1], delimiter), lines[at + 1 :]
    elif column is None or not lines:
        return None
    else:
        delimiter = next((mark for mark in ",;" if mark in lines[0][1]), " ")
        names = [""] * max(len(_cells(line, delimiter)) for _, line in lines[:_TITLE_LINES])
    rows = [(k, _cells(line, delimiter)) for k, line in lines]
    data, gates = _named(names, column) if column else _found(names)

    radix = None
    if rows and _is_radix_row(rows[0][1]) and len(rows[0][1]) == len(names):
        radix = stated_radix(rows.pop(0)[1][data[0]].removeprefix("radix - "))
    while rows and not _is_row(rows[-1][1]):
        rows.pop()
    sampled = not column and len(gates) < 2 and (bool(gates) or names[0].startswith("sample"))
    doubt = _NO_HANDSHAKE if sampled else ""
    transfers = (_transfer(k, cells, names, data, gates) for k, cells in rows if cells != names)
    return Numbers([row for row in transfers if row], radix, doubt, bool(gates))


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter))
    except csv.Error:  # a cell of over 128 KiB, which no table has
        return [line]
    while len(cells) > 1 and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells] or [""]


def _is_row(cells: list[str]) -> bool:
    return 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in cells) >= len(cells)


def _is_radix_row(cells: list[str]) -> bool:
    """Vivado writes one under the header."""
    return 2 * sum(cell.endswith(("hex", "signed", "binary", "octal")) for cell in cells) > len(cells)


def _header(lines: list[str]) -> tuple[int, str] | None:
    """The line of names that stands over rows of as many numbers, and its delimiter."""
    for at, (line, below) in enumerate(pairwise(lines)):
        for delimiter in ",;\t ":
            names, cells = _cells(line, delimiter), _cells(below, delimiter)
            named = sum(not NUMBER.fullmatch(name) and name[:1].isalpha() for name in names) * 2 > len(names)
            numbers = all(NUMBER.fullmatch(cell) for cell in cells) or (delimiter != " " and _is_row(cells))
            likely = delimiter != " " or _DATA.search(line) or EXPECTED.search(line)
            if len(names) == len(cells) > 1 and named and likely and (numbers or _is_radix_row(cells)):
                return at, delimiter
    return None


def _named(names: list[str], column: str) -> tuple[list[int], list[int]]:
    """A column is named by its number from 1, its name, or a part that only its name has."""
    places = []
    for name in map(str.strip, column.lower().split(",")):
        exact = [k for k, other in enumerate(names) if name in (other, str(k + 1))]
        found = exact or [k for k, other in enumerate(names) if name in other]
        if len(found) != 1:
            raise unknown("--column", name, [other or str(k + 1) for k, other in enumerate(names)])
        places += found
    return places[:1], places[1:]


def _found(names: list[str]) -> tuple[list[int], list[int]]:
    """The columns of the output's data, low end first, and those that must be 1 for a transfer."""
    ours = [k for k, name in enumerate(names) if not _INPUT.search(name) and not EXPECTED.search(name)]
    handshakes = [[k for k in ours if re.search(signal, names[k])] for signal in ("valid|vld", "ready|rdy")]
    data = [k for k in ours if _DATA.search(names[k]) and k not in handshakes[0] + handshakes[1]]
    data = [k for k in data if "tdata" in names[k]] or data
    # Several columns are one bus if they differ only in a closing index or range: llr0, llr1, or tdata[31:0].
    parts = [re.fullmatch(r"(.*?)([\d\[\]:_]*)", names[k]) for k in data]
    if len({part[1] for part in parts if part}) != 1 or len({names[k] for k in data}) != len(data):
        raise PairbpError(f"it is a table of {quoted(', '.join(names))}: {_CHOOSE}")
    if len(data) > 1 and any(":" in names[k] for k in data) and not all(":" in names[k] for k in data):
        raise PairbpError(f"its columns of data overlap: {_CHOOSE}")
    data.sort(key=lambda k: [(len(index), index) for index in re.findall(r"\d+", names[k])])

    def kinship(k: int) -> int:
        return len([*takewhile(lambda pair: pair[0] == pair[1], zip(names[k], names[data[0]], strict=False))])

    return data, [max(found, key=kinship) for found in handshakes if found]


def _transfer(line: int, cells: list[str], names: list[str], data: list[int], gates: list[int]) -> Row | None:
    if len(cells) != len(names):
        raise PairbpError(f"line {line} has {len(cells)} cells, and the table {len(names)} columns")
    levels = [_LEVELS.get(re.sub(r"^(1'[bh]|0x)", "", cells[k])) for k in gates]
    if False in levels:
        return None
    for k, level in zip(gates, levels, strict=True):
        if level is None:
            error = MismatchError if cells[k] in ("x", "z", "u") else PairbpError
            raise error(f"line {line}: {names[k] or f'column {k + 1}'} is {quoted(cells[k])}, not 0 or 1")
    for k in data:
        if not NUMBER.fullmatch(cells[k]):
            raise PairbpError(f"line {line}: {quoted(cells[k])} is not a hex word, nor any whole number")
    return Row(line, [cells[k] for k in data])
