"""A user's HDL files as text in one flat folder: their names there, their includes, and their order."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from pairbp.disk import read_text
from pairbp.errors import PairbpError

from .sources import HEADERS, SIZE_LIMIT, without_comments
from .vhdl import VHDL_SUFFIXES, entities, is_vhdl

_SUFFIXES = {"verilog": (".sv", ".v", *HEADERS), "vhdl": VHDL_SUFFIXES}
_INCLUDE = re.compile(r'(?s)//[^\n]*|/\*.*?\*/|`include\s*"([^"\n]*)"|"[^"\n]*"')
"""It passes over comments and strings. Only an include has a group."""
_MOST_FILES = 10_000


def read_own(
    paths: Sequence[Path], languages: Collection[str], ours: Collection[str]
) -> tuple[dict[str, str], dict[str, Path]]:
    """By its name in the build, the text of each file that `paths` hold or include, and where it was.

    An include is sought beside its file, then in each directory given, then beside each file given. One
    that is not found is left for the simulator to report, since an `ifdef may skip it.
    """
    given = list(dict.fromkeys(file.resolve() for path in paths for file in _files(path, languages)))
    folders = [path for path in paths if path.is_dir()] + [file.parent for file in given]
    files, texts = list(given), dict[Path, str]()
    includes: dict[Path, dict[str, Path]] = {}
    for file in files:  # it grows as includes are found
        if len(files) > _MOST_FILES:
            raise PairbpError(f"--sources has more than {_MOST_FILES:,} files")
        texts[file] = read_text(file, SIZE_LIMIT)
        written = [] if is_vhdl(file.name) else filter(None, _INCLUDE.findall(texts[file]))
        includes[file] = {name: home for name in written if (home := _find(name, [file.parent, *folders]))}
        files += [home for home in dict.fromkeys(includes[file].values()) if home not in files]

    included = {home for homes in includes.values() for home in homes.values()}
    names: dict[Path, str] = {}
    for file in files:
        units = defined(file.name, texts[file])
        is_header = file not in given or (file in included and not units)
        name = _plain_name(file, is_header)
        while name in names.values() or (name in ours and file.stem not in units):
            name = f"_{name}"
        names[file] = name

    def flattened(file: Path) -> str:
        homes = includes[file]
        return _INCLUDE.sub(
            lambda m: f'`include "{names[homes[m[1]]]}"' if m[1] in homes else m[0], texts[file]
        )

    return {names[file]: flattened(file) for file in files}, {names[file]: file for file in files}


def defined(name: str, source: str) -> list[str]:
    """The modules, packages or entities of a file."""
    if is_vhdl(name):
        return list(entities({name: source}))
    return re.findall(r"\b(?:module|package)\s+(?:automatic\s+|static\s+)?(\w+)", without_comments(source))


def in_compile_order(sources: Mapping[str, str]) -> dict[str, str]:
    """Each file after the packages and macros that it uses, and otherwise where it was."""
    code = {name: "" if is_vhdl(name) else without_comments(text) for name, text in sources.items()}
    homes: dict[str, str] = {}
    for name, text in code.items():
        packages = re.findall(r"\bpackage\s+(?:automatic\s+|static\s+)?(\w+)", text)
        for symbol in (*packages, *(f"`{macro}" for macro in re.findall(r"`define\s+(\w+)", text))):
            homes.setdefault(symbol, name)
    ordered: dict[str, str] = {}
    seen: set[str] = set()

    def place(name: str) -> None:
        if name in seen:
            return
        seen.add(name)
        own_macros = {f"`{macro}" for macro in re.findall(r"`define\s+(\w+)", code[name])}
        used = [
            symbol for symbol in re.findall(r"`\w+|\b\w+(?=\s*::)", code[name]) if symbol not in own_macros
        ]
        headers = [header for header in _INCLUDE.findall(sources[name]) if header in sources]
        for needed in (*headers, *(homes[symbol] for symbol in used if symbol in homes)):
            place(needed)
        ordered[name] = sources[name]

    for name in sources:
        place(name)
    return ordered


def _find(written: str, folders: Sequence[Path]) -> Path | None:
    candidates = (folder / written for folder in folders if "\0" not in written)
    return next((path.resolve() for path in candidates if path.is_file()), None)


def _plain_name(file: Path, is_header: bool) -> str:
    name = re.sub(r"[^\w.-]", "_", file.name, flags=re.ASCII)
    if is_header and not name.endswith(HEADERS):
        return name + HEADERS[0]
    return name.lower() if is_vhdl(name) else name  # cocotb knows only the suffixes in lower case


def _files(path: Path, languages: Collection[str]) -> list[Path]:
    suffixes = [suffix for language in sorted(languages) for suffix in _SUFFIXES[language]]
    if not path.is_dir():
        if path.suffix.lower() not in suffixes:
            advice = ". For VHDL, give --sim ghdl" if is_vhdl(path.name) else ""
            raise PairbpError(
                f"--sources takes directories and {', '.join(suffixes)} files, not {path}{advice}"
            )
        return [path]
    found = [*path.iterdir()]
    if (path / "pkg" / "pairbp_pkg.sv").is_file():  # a copy of pairbp's own, in its folders
        found += path.glob("*/*")
    files = [file for file in found if file.suffix in suffixes and not file.name.startswith(".")]
    if not files and not any(path.glob("*/*vh")):  # headers in folders make it an include path
        wanted = "Verilog" if "verilog" in languages else "VHDL"
        advice = ". For VHDL, give --sim ghdl" if any(is_vhdl(file.name) for file in found) else ""
        raise PairbpError(f"{path} has no {wanted} files{advice}")
    return sorted(files, key=lambda file: (not file.stem.endswith("_pkg"), file.name))
