"""The little that pairbp reads of FST and VCD files: the unit of time, and the signals' names."""

import gzip
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pyarrow

MARK = b"pairbp waveforms"

# An FST file is a row of blocks, each a byte for its kind and eight for its length.
_HEADER, _GZIP_NAMES, _LZ4_NAMES, _WHOLE_FILE_IN_GZIP = 0, 4, 6, 254
_PACKED_FROM = 17  # in a compressed block, after the unpacked length
_TIMESCALE, _WRITER = slice(73, 74), slice(74, 202)  # in the header
_NUMBER = rb"[\x80-\xff]*[\x00-\x7f]"
_FST_ENTRY = re.compile(
    rb"\xfe.(?P<scope>[^\0]*)\0[^\0]*\0|(?P<up>\xff)"
    rb"|\xfc..[^\0]*\0%b|\xfd"  # an attribute's start and end
    rb"|..(?P<signal>[^\0]*)\0%b%b" % ((_NUMBER,) * 3),
    re.DOTALL,
)
_VCD_ENTRY = re.compile(
    rb"\$scope\s+\S+\s+(?P<scope>\S*)\s*\$end|(?P<up>\$upscope)"
    rb"|\$var\s+\S+\s+\S+\s+\S+\s+(?P<signal>.*?)\s*\$end"
)
_VCD_UNITS = {b"s": 0, b"ms": -3, b"us": -6, b"ns": -9, b"ps": -12, b"fs": -15}


class Waves(NamedTuple):
    data: bytes
    """The file, which now holds MARK."""
    suffix: str
    exponent: int
    """Times are in units of ten to this power, in seconds."""
    signals: dict[str, str]
    """Each one's path, by the same with no range: ``top.data[7:0]`` under ``top.data``."""


def read_waves(dump: bytes) -> Waves:
    """From what a simulator wrote."""
    if dump[0] == _WHOLE_FILE_IN_GZIP:
        dump = gzip.decompress(dump[_PACKED_FROM:])
    if dump[0] == _HEADER:
        writer = MARK.ljust(_WRITER.stop - _WRITER.start, b"\0")
        marked = dump[: _WRITER.start] + writer + dump[_WRITER.stop :]
        exponent = int.from_bytes(dump[_TIMESCALE], signed=True)
        return Waves(marked, ".fst", exponent, dict(_paths(_FST_ENTRY.finditer(_fst_names(dump)))))
    header = dump.partition(b"$enddefinitions")[0]
    unit = re.search(rb"\$timescale\s+\d+\s*([munpf]?s)", header)
    marked, exponent = b"$comment " + MARK + b" $end\n" + dump, _VCD_UNITS[unit[1] if unit else b"ns"]
    return Waves(marked, ".vcd", exponent, dict(_paths(_VCD_ENTRY.finditer(header))))


def _fst_names(dump: bytes) -> bytes:
    """Empty if the simulator stopped before it wrote them."""
    start = 0
    while length := int.from_bytes(dump[start + 1 : start + 9]):
        block = dump[start : start + 1 + length]
        if block[0] == _GZIP_NAMES:
            return gzip.decompress(block[_PACKED_FROM:])
        if block[0] == _LZ4_NAMES:
            size = int.from_bytes(block[9:_PACKED_FROM])
            return bytes(pyarrow.decompress(block[_PACKED_FROM:], size, "lz4_raw"))
        start += len(block)
    return b""


def _paths(entries: Iterable[re.Match[bytes]]) -> Iterator[tuple[str, str]]:
    scopes: list[bytes] = []
    for entry in entries:
        if entry["scope"] is not None:
            scopes.append(entry["scope"])
        elif entry["up"]:
            del scopes[-1:]
        elif entry["signal"]:
            path = b".".join([*scopes, entry["signal"].replace(b" ", b"")]).decode(errors="replace")
            # GTKWave calls a vector of one bit data[0], and not data[0:0].
            yield re.sub(r"\[-?\d+:-?\d+\]$", "", path), re.sub(r"\[(\d+):\1\]$", r"[\1]", path)
