"""A design as TOML. Every value is spelt out, so a saved design never follows a change of defaults."""

import json
import re
import tomllib
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..disk.atomic import require_ours, write_output
from ..disk.text import read_text
from ..errors import PairbpError, unknown
from .formats import FORMATS, Formats, formats_at
from .settings import SETTINGS, Settings, checked_datapath, rows_of, settings_at

VERSION = max(row.since for row in (*SETTINGS.values(), *FORMATS.values()))
_MARK = b"# pairbp design"
_SIZE_LIMIT = 1 << 16
_MOST_DOTS, _MOST_DIGITS = 300, 100


def as_table(design: Settings) -> dict[str, Any]:
    """The design as plain values, laid out as its file is. Its version is the first that has all its keys."""
    return {
        "version": max(row.since for row in rows_of(design.datapath).values()),
        **{name: getattr(design, name) for name in settings_at(design.datapath)},
        "formats": {name: str(form) for name, form in design.formats.items()},
    }


def write(path: Path, design: Settings) -> None:
    require_unedited(path)
    write_output(path, as_text(design).encode(), _MARK)


def as_text(design: Settings) -> str:
    def lines(table: dict[str, Any]) -> list[str]:
        return [f"{key} = {json.dumps(value)}" for key, value in table.items()]  # as TOML spells them too

    table = as_table(design)
    formats = table.pop("formats")
    legend = "# signed or unsigned, width / fractional bits, rounding, overflow"
    body = "\n".join([*lines(table), "", "[formats]", legend, *lines(formats), ""]).encode()
    return _signed(body).decode()


def _signed(body: bytes) -> bytes:
    """Designs are there to be edited, so the mark alone does not show that one is safe to replace."""
    return b"%s, checksum as written %08x\n%s" % (_MARK, zlib.crc32(body), body)


def require_unedited(path: Path) -> None:
    """Refuse a path that holds anything but a design as it was saved."""
    require_ours(path, _MARK)
    if path.exists():
        with path.open("rb") as file:
            data = file.read(_SIZE_LIMIT)
        if data != _signed(data.partition(b"\n")[2]):
            raise PairbpError(f"{path} was edited after pairbp wrote it: move it, or choose another output")


def read(path: Path) -> dict[str, Any]:
    text = read_text(path, _SIZE_LIMIT)
    _require_modest(text, path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise PairbpError(f"{path} is not valid TOML: {error}") from None


def arguments(table: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `Design`, from a table with just the keys of its version. `Settings` adds later ones."""
    version = table.get("version", VERSION)
    if type(version) is not int or not 1 <= version <= VERSION:
        raise PairbpError(f"format version {version!r} is not one that this pairbp reads (1 to {VERSION})")
    datapath = checked_datapath(table.get("messages", SETTINGS["messages"].old), table.get("ports"))
    settings, formats = (
        [name for name, row in rows.items() if row.since <= version]
        for rows in (settings_at(datapath), formats_at(datapath))
    )
    _require_keys("key", table, ["version", *settings, "formats"])
    if not isinstance(table["formats"], dict):
        raise PairbpError("formats must be a table: [formats]")
    _require_keys("format", table["formats"], formats)
    return {name: table[name] for name in settings} | {"formats": Formats(**table["formats"])}


def _require_modest(text: str, path: Path) -> None:
    """tomllib's time and memory grow as the square of a dotted key, and its integers outgrow a float."""
    for number, line in enumerate(text.split("\n"), start=1):
        if line.count(".") > _MOST_DOTS and not line.lstrip().startswith("#"):
            raise PairbpError(f"{path}, line {number} has more than {_MOST_DOTS} dots")
        if re.search(rf"[0-9a-fA-F_]{{{_MOST_DIGITS + 1}}}", line.partition("#")[0]):
            raise PairbpError(f"{path}, line {number} has a number of more than {_MOST_DIGITS} digits")


def _require_keys(what: str, table: Mapping[str, Any], expected: Sequence[str]) -> None:
    for key in table:
        if key not in expected:
            raise unknown(what, key, expected)
    if missing := [key for key in expected if key not in table]:
        raise PairbpError(f"missing {what}{'s' * (len(missing) > 1)}: {', '.join(missing)}")
