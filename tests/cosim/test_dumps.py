"""`pairbp check` reads dumps as they come, and says so when it cannot."""

import gzip
import hashlib
import json
import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

COUNT = 8


class Kit:
    """As much of a version 1 export as `check` reads, with LLRs that the test chooses."""

    def __init__(self, directory, cli, rows, width=8):
        self.directory, self.cli, self.rows, self.width = directory, cli, rows, width
        self.size = -(-width * len(rows[0]) // 8)
        text = "".join(f"{line}\n" for line in self.hex(rows))
        llr = {"name": "llr", "lsb": 0, "width": width, "signed": True, "shape": [len(rows[0])], "frac": 3}
        manifest = {"format": "pairbp-export", "version": 1, "stages": {"detector": {"out": [llr]}}}
        manifest["sha256"] = {"vectors/detector.out.hex": hashlib.sha256(text.encode()).hexdigest()}
        (directory / "vectors").mkdir(exist_ok=True)
        (directory / "vectors/detector.out.hex").write_text(text)
        (directory / "manifest.json").write_text(json.dumps(manifest))

    def words(self, rows):
        return [sum(llr % 2**self.width << self.width * k for k, llr in enumerate(row)) for row in rows]

    def hex(self, rows):
        return [f"{word:0{2 * self.size}x}" for word in self.words(rows)]

    def raw(self, rows):
        return b"".join(word.to_bytes(self.size, "little") for word in self.words(rows))

    def slices(self, rows, bits, step=1):
        starts = range(0, 8 * self.size, bits)[::step]
        return [word >> start & 2**bits - 1 for word in self.words(rows) for start in starts]

    def check(self, dump, *flags, name="dump.txt"):
        if not isinstance(dump, bytes):
            dump = "".join(f"{line}\n" for line in dump).encode()
        (self.directory / name).write_bytes(dump)
        status, out, err = self.cli("check", self.directory, self.directory / name, *flags)
        return status, out + err


def random_rows(llrs, width, count=COUNT, seed=0):
    draw, most = random.Random(seed), 2 ** (width - 1)
    return [[draw.randrange(-most, most) for _ in range(llrs)] for _ in range(count)]


@pytest.fixture
def kit(tmp_path, cli):
    return Kit(tmp_path, cli, random_rows(8, 8))


def flat(rows):
    return [llr for row in rows for llr in row]


def each(pattern):
    return lambda kit, rows: [pattern.format(k=k, t=95 + 160 * k, w=w) for k, w in enumerate(kit.hex(rows))]


def ila(kit, rows, radix="HEX", mark=","):
    lines = [
        "Sample in Buffer,TRIGGER,s_axis_tdata[7:0],s_axis_tvalid,m_axis_tdata[63:0],m_axis_tvalid,ready",
        f"Radix - UNSIGNED,UNSIGNED,HEX,HEX,{radix},HEX,HEX",
    ]
    for word in kit.hex(rows) if radix == "HEX" else kit.words(rows):
        lines += [f"{len(lines)},0,ab,1,{cells}" for cells in ("x,0,1", f"{word},1,0", f"{word},1,1")]
    return [line.replace(",", mark) for line in lines]


def packed(kit, rows, size):
    data = kit.raw(rows) + bytes(-len(rows) * kit.size % size)
    return [data[k : k + size][::-1].hex() for k in range(0, len(data), size)]


FORMS = {
    "hex": each("{w}"),
    "hex with no leading zeros": lambda kit, rows: [f"{word:x}" for word in kit.words(rows)],
    "hex in a wider register": lambda kit, rows: [f"{word:032X}" for word in kit.words(rows)],
    "an LLR a line": lambda kit, rows: [f"{llr % 2**kit.width:02x}" for llr in flat(rows)],
    "LLRs in 32 bits": lambda kit, rows: [f"{llr % 2**32:08x}" for llr in flat(rows)],
    "LLRs in binary": lambda kit, rows: [f"{llr % 2**kit.width:0{kit.width}b}" for llr in flat(rows)],
    "signed LLRs": lambda kit, rows: [f"{llr:4d}" for llr in flat(rows)],
    "a row of LLRs": lambda kit, rows: [", ".join(map(str, row)) for row in rows],
    "a numbered row of LLRs": lambda kit, rows: [" ".join(map(str, [k, *row])) for k, row in enumerate(rows)],
    "a list of lists": lambda kit, rows: [rows],
    "named LLRs": lambda kit, rows: [
        f"llr[{k}][{j}] = {llr}" for k, row in enumerate(rows) for j, llr in enumerate(row)
    ],
    "columns of LLRs": lambda kit, rows: [
        ",".join(["vector", *(f"llr{j}" for j in range(len(rows[0])))]),
        *(",".join(map(str, [k, *row])) for k, row in enumerate(rows)),
    ],
    "16-bit slices": lambda kit, rows: [f"{part:04x}" for part in kit.slices(rows, 16)],
    "32-bit slices": lambda kit, rows: [f"0x{part:08x}" for part in kit.slices(rows, 32)],
    "$writememb": lambda kit, rows: ["// 0x00000000", *(f"{w:0{8 * kit.size}b}" for w in kit.words(rows))],
    "Python's bin": lambda kit, rows: map(bin, kit.words(rows)),
    "%d": lambda kit, rows: [f"{word:20d}" for word in kit.words(rows)],
    "Verilog's literals": lambda kit, rows: [f"{8 * kit.size}'d{word}," for word in kit.words(rows)],
    "VHDL's literals": each('x"{w}",'),
    "a tail of X": lambda kit, rows: [*kit.hex(rows), *["xx" * kit.size] * 30],
    "Questa": lambda kit, rows: [
        "# Loading work.tb",
        "run -all",
        *each("# {w}")(kit, rows),
        "# ** Note: $finish    : tb.v(40)",
        "#    Time: 2 us  Iteration: 1  Instance: /tb",
        "# Errors: 0, Warnings: 0",
    ],
    "Verilator": lambda kit, rows: [*kit.hex(rows), "PASS: 8 vectors", "- tb.v:40: Verilog $finish"],
    "Icarus": lambda kit, rows: ["VCD info: dumpfile a.vcd opened for output.", *kit.hex(rows), "done"],
    "Riviera": each("# KERNEL: {w}"),
    "GHDL": each("tb.vhd:40:5:@{t}ns:(report note): {w}"),
    "UVM": each("UVM_INFO mon.sv(31) @ {t}: uvm_test_top.mon [MON] tdata={w}"),
    "index: word": each("{k}: {w}"),
    "address: word": each("{k:08x}: {w}"),
    "[index] word": each("[{k}] {w}"),
    "time and word": each("{t:20d} {w}"),
    "comments": lambda kit, rows: ["# 0123abcd", *each("@{k:x} {w}  # vector {k}")(kit, rows)],
    "coe": lambda kit, rows: [
        "; a comment 12",
        "memory_initialization_radix=10;",
        "memory_initialization_vector=" + ",\n".join(map(str, kit.words(rows))) + ";",
    ],
    "mif": lambda kit, rows: [
        f"WIDTH={8 * kit.size};\nDEPTH=8;\nADDRESS_RADIX=UNS;\nDATA_RADIX=HEX;\nCONTENT BEGIN",
        *each("  {k} : {w};")(kit, rows),
        "END;",
    ],
    "ILA": ila,
    "ILA in decimal, with semicolons": lambda kit, rows: ila(kit, rows, "UNSIGNED", ";"),
    "a table with the expected word": lambda kit, rows: [
        "time\texpected_tdata\ttdata",
        *(f"{k}\t{kit.hex(kit.rows)[k % COUNT]}\t{word}" for k, word in enumerate(kit.hex(rows))),
    ],
    "raw bytes": Kit.raw,
    "raw 16-bit LLRs": lambda kit, rows: b"".join(n.to_bytes(2, "little", signed=True) for n in flat(rows)),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_right_dump_passes_and_a_wrong_one_fails(tmp_path, cli, form):
    for llrs, width in ((8, 8), (4, 8), (12, 6), (6, 7)):
        kit = Kit(tmp_path, cli, rows := random_rows(llrs, width), width)
        changed = [*rows[:5], [rows[5][0], rows[5][1] ^ 1, *rows[5][2:]], *rows[6:]]
        for dump, status, message in (
            (rows, 0, "all 8 words"),
            (changed, 1, "vector 5: llr[1] is"),
            (rows[:-1], 1, "cut short"),
            (rows[:2] + rows[3:], 1, "1 word missing"),
            (rows + rows[-1:], 1, "1 word too many"),
        ):
            found, text = kit.check(FORMS[form](kit, dump))
            assert found == status and message in text, (llrs, width, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("form", ["hex", "signed LLRs", "Questa", "ILA", "coe"])
def test_a_dump_passes_however_it_was_saved(kit, form, encoding):
    lines = ["// Größe", *FORMS[form](kit, kit.rows)]
    assert kit.check(" \r\n\r\n".join(lines).upper().encode(encoding))[0] == 0


@pytest.mark.parametrize("form", ["hex", "an LLR a line", "signed LLRs", "32-bit slices", "%d", "raw bytes"])
def test_a_dump_of_half_the_words_is_cut_short(kit, form):
    status, text = kit.check(FORMS[form](kit, kit.rows[:4]))
    assert status == 1 and "its 4 words are right, of 8" in text


def test_words_may_run_on_from_slice_to_slice(tmp_path, cli):
    for llrs, size in ((6, 4), (3, 4), (4, 8)):
        kit = Kit(tmp_path, cli, random_rows(llrs, 8, 9))
        assert kit.check(packed(kit, kit.rows, size))[0] == 0
        assert kit.check(packed(kit, kit.rows[::-1], size))[0] == 1


def test_digits_that_are_hex_and_decimal_alike_need_a_flag_whichever_is_right(tmp_path, cli):
    kit = Kit(tmp_path, cli, [[0x34, 0x12], [0x78, 0x16]])
    for dump, right, wrong in ((["1234", "1678"], "hex", "dec"), (["4660", "5752"], "dec", "hex")):
        status, text = kit.check(dump)
        assert status == 2 and "--radix hex or --radix dec" in text
        assert (kit.check(dump, "--radix", right)[0], kit.check(dump, "--radix", wrong)[0]) == (0, 1)
    assert [kit.check(dump, name="a.hex")[0] for dump in (["1234", "1678"], ["4660", "5752"])] == [0, 1]


def test_a_leading_zero_shows_that_digits_are_hex(tmp_path, cli):
    kit = Kit(tmp_path, cli, [[0x34, 0x02], [0x78, 0x16]])
    assert [kit.check(dump)[0] for dump in (["0234", "1678"], ["0564", "5752"])] == [0, 1]


@pytest.mark.parametrize("form", ["hex", "hex with no leading zeros", "%d", "hex in a wider register"])
def test_no_other_reading_makes_up_for_a_word_of_zero_too_many_or_too_few(tmp_path, cli, form):
    zero, other = [0] * 4, [99, -27, 26, -35]
    for rows, dump in (([other, zero], [other]), ([zero], [zero, zero])):
        kit = Kit(tmp_path, cli, rows)
        assert kit.check(FORMS[form](kit, dump))[0] != 0


def test_the_high_end_first_never_passes_unasked(kit):
    dump = [f"{part:08x}" for part in kit.slices(kit.rows, 32, -1)]
    status, text = kit.check(dump)
    assert status == 2 and "--first high" in text
    assert [kit.check(dump, "--first", end)[0] for end in ("high", "low")] == [0, 1]


def test_a_tail_of_zeros_never_passes_unasked(kit):
    dump = kit.hex(kit.rows + [[0] * 8] * 24)
    status, text = kit.check(dump)
    assert status == 2 and "--padded" in text
    assert [kit.check(lines, "--padded")[0] for lines in (dump, [*dump, dump[0]], dump[1:])] == [0, 1, 1]


@pytest.mark.parametrize(
    ("pattern", "flags"),
    [
        ("got={got} expected={want}", ["--after", "got"]),
        ("t={k} a={got} b={want}", ["--after", "a="]),
        ("dut: {got}\nother: {want}", ["--after", "dut:"]),
        ("valid=0 data={want}\nvalid=1 data={got}", ["--after", "valid=1 data"]),
        ("{got} ok", ["--after", ""]),
        ("{got} {want}", ["--column", "1"]),
        ("{want},{got}", ["--column", "2"]),
    ],
)
def test_a_dump_that_holds_more_than_the_output_names_the_flag_that_finds_it(kit, pattern, flags):
    right = kit.hex(kit.rows)
    for words, verdict in ((right, 0), (right[::-1], 1)):
        dump = [pattern.format(k=k, got=word, want=right[k]) for k, word in enumerate(words)]
        status, text = kit.check(dump)
        assert status == 2 and flags[0] in text
        assert kit.check(dump, *flags)[0] == verdict


def test_a_table_with_unknown_names_needs_its_columns_named(kit):
    dump = ["probe0,probe1,probe2", *(f"{word},{valid},1" for word in kit.hex(kit.rows) for valid in "01")]
    status, text = kit.check(dump)
    assert status == 2 and "--column" in text
    assert kit.check(dump, "--column", "probe0,probe1,probe2")[0] == 0
    assert "unknown --column 'probe'" in kit.check(dump, "--column", "probe")[1]


@pytest.mark.parametrize(
    ("dump", "status", "message"),
    [
        (
            lambda kit: [line.rpartition(",")[0] for line in ila(kit, kit.rows)],
            2,
            "Capture tvalid and tready",
        ),
        (lambda kit: [llr / 8 for llr in flat(kit.rows)], 2, "no line ends in a whole number"),
        (lambda kit: [*flat(kit.rows), "1.5"], 2, "line 65: '1.5' is not"),
        (lambda kit: [*kit.hex(kit.rows), "88g4787c8c6c7472"], 2, "line 9: '88g4787c8c6c7472' is not"),
        (lambda kit: gzip.compress(kit.raw(kit.rows)), 2, "it is a gzip file"),
        (lambda kit: ["# Loading work.tb", "# finished at 1200"], 2, "--after"),
        (lambda kit: flat(kit.rows)[:-1], 1, "part-way through a word, after 7 whole words of 8"),
        (
            lambda kit: [llr % 256 if llr == min(flat(kit.rows)) else llr for llr in flat(kit.rows)],
            1,
            "wider",
        ),
        (lambda kit: ["x" * 16] * 8, 1, "line 1: 'xxxxxxxxxxxxxxxx' has unknown digits"),
        (lambda kit: [*kit.hex(kit.rows), "z" * 16], 1, "line 9"),
        (lambda kit: [*kit.hex(kit.rows)[:-1], "x" * 16], 1, "cut short at line 7"),
        (lambda kit: [*ila(kit, kit.rows), "99,0,ab,1,x,1,1"], 1, "line 27: 'x' has unknown digits"),
        (lambda kit: ["0" * 16] * 8, 1, "8 of 8 words differ"),
        (lambda kit: bytes(64), 1, "8 of 8 words differ"),
    ],
)
def test_the_design_is_blamed_only_for_its_own_faults(kit, dump, status, message):
    found, text = kit.check(dump(kit))
    assert found == status and message in text


@settings(max_examples=150, phases=[Phase.generate])
@given(st.sampled_from(list(FORMS)), st.integers(1, 4), st.integers(1, 8), st.integers(4, 8), st.data())
def test_no_right_dump_is_blamed_and_no_wrong_one_passes(tmp_path, cli, form, count, llrs, width, data):
    """Few and small LLRs leave the least to go by."""
    row = st.lists(st.integers(-(2 ** (width - 1)), 2 ** (width - 1) - 1), min_size=llrs, max_size=llrs)
    rows, other = (data.draw(st.lists(row, min_size=count, max_size=count)) for _ in range(2))
    kit = Kit(tmp_path, cli, rows, width)
    if "expected" not in form:
        status, text = kit.check(FORMS[form](kit, rows))
        assert status != 1, text
        status, text = kit.check(FORMS[form](kit, other))
        assert status != 0 or other == rows, text


@settings(max_examples=100)
@given(st.sampled_from(list(FORMS)), st.data())
def test_a_damaged_dump_gives_a_verdict_or_a_clear_error(kit, form, data):
    kit.check(FORMS[form](kit, kit.rows))
    clean = (kit.directory / "dump.txt").read_bytes()
    at = data.draw(st.integers(0, len(clean)))
    damage = data.draw(st.binary(max_size=3) | st.text(",;:=#-_'\"[] \n0x", max_size=3).map(str.encode))
    status, text = kit.check(clean[:at] + damage + clean[at + data.draw(st.integers(0, 20)) :])
    assert ("all 8 words" if status == 0 else "pairbp: ") in text and "dump.txt" in text
