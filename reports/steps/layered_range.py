"""The layered search's uncoded BER on hard links, in fixed against floating point, up to a very high SNR."""

from functools import partial
from itertools import product

from pairbp import Design

from .common import Row, load_rows, markdown, resumed, save_rows
from .hard_links import INTERFERER, detect_and_warn, draw
from .receiver_range import NAMES

_VECTORS = {"qam16": 100_000, "qam256": 20_000}
_SNRS = 20, 30, 40, 50, 70
_UNDERSTATED, _BURSTS = "noise understated by 20 dB", "2% of y 12 dB louder"
_LINKS = (
    "Rayleigh",
    "a dead antenna",
    *(f"an antenna {db} dB louder" for db in (25, 30, 40)),
    "Rician, K = 30 dB",
    "Kronecker 0.95",
    INTERFERER,
    *(f"a stream {db} dB louder" for db in (30, 40)),
    _UNDERSTATED,
    _BURSTS,
)


def _rates(modulation: str, name: str, snr_db: int) -> Row:
    channels = "Rayleigh" if name in (_UNDERSTATED, _BURSTS) else name
    link = draw(channels, modulation, snr_db, (4, 4), _VECTORS[modulation])
    if name == _UNDERSTATED:
        link.noise["noise_var"] /= 100
    if name == _BURSTS:
        link.y[::50] *= 4
    row: Row = {"modulation": modulation, "link": name, "snr_db": snr_db}
    for engine in ("float", "fixed"):
        llr, row["warns"] = detect_and_warn(
            link, engine=engine, design=Design.default(4, 4, modulation, "layered")
        )
        row[engine] = float(((llr < 0) != link.sent).mean())
    return row


def layered_range() -> None:
    cases = product(_VECTORS, _LINKS, _SNRS)
    save_rows("layered/range.jsonl", [resumed(f"layered {case}", partial(_rates, *case)) for case in cases])


def _cell(row: Row) -> str:
    exact, fixed = (f"{row[engine]:.1e}" if row[engine] else "0" for engine in ("float", "fixed"))
    marked = f"**{fixed}**" if row["fixed"] > 2 * row["float"] + 1e-4 else fixed
    return f"{exact} / {marked}" + (", warns" if row["warns"] else "")


def tables() -> list[str]:
    cells = {
        (row["modulation"], row["link"], row["snr_db"]): _cell(row)
        for row in load_rows("layered/range.jsonl")
    }
    return [
        markdown(
            [NAMES[modulation], *(f"{snr_db} dB" for snr_db in _SNRS)],
            [[name, *(cells[modulation, name, snr_db] for snr_db in _SNRS)] for name in _LINKS],
        )
        for modulation in _VECTORS
    ]
