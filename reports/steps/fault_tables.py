"""The fault campaigns' tables on the verification page."""

from collections import Counter

from .campaigns import CAMPAIGNS
from .common import DATA, Row, load_rows, markdown

_AT_THE_PORTS, _INSIDE, _SAME = "caught by both", "by both, but not at the kit's ports", "proved equivalent"
_RESULTS = _AT_THE_PORTS, _INSIDE, "by one only", _SAME, "caught by neither"


def tables() -> list[str]:
    """A campaign that has not been run has no rows."""
    files = {name: f"faults/{name}.jsonl" for name in CAMPAIGNS}
    faults = {name: load_rows(file) for name, file in files.items() if (DATA / file).exists()}
    return [_counts(faults), _survivors([each for some in faults.values() for each in some])]


def _result(fault: Row) -> str:
    if fault.get("cosim") and fault.get("kit"):
        return _AT_THE_PORTS if fault["kit"] == "ports" else _INSIDE
    if fault.get("cosim") or fault.get("kit"):
        return "by one only"
    return _SAME if fault.get("proof") else "caught by neither"


def _counts(faults: dict[str, list[Row]]) -> str:
    rows = []
    for name, some in faults.items():
        counts = Counter(map(_result, some))
        rows.append(
            [name, len({each["file"] for each in some}), len(some), *(counts[each] for each in _RESULTS)]
        )
    return markdown(["campaign", "files", "faults", *_RESULTS], rows)


def _survivors(faults: list[Row]) -> str:
    """Every fault that either passes, and that is not proved equivalent."""
    notes, rows = {(row["file"], row["after"]): row["note"] for row in load_rows("faults/notes.jsonl")}, []
    for fault in faults:
        if _result(fault) not in (_AT_THE_PORTS, _INSIDE, _SAME):
            place = f"`{fault['file'].removeprefix('pairbp_')}:{fault['line']}`"
            by = "`cosim`" if fault.get("cosim") else "the kit" if fault.get("kit") else "neither"
            rows.append([place, fault["kind"], by, notes.get((fault["file"], fault["after"]), "")])
    return markdown(["place", "change", "caught by", "why"], rows)
