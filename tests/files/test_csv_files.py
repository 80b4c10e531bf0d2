import numpy as np
import pytest

from capture_files import capture, csv_text, damaged, read
from pairbp import PairbpError, PairbpWarning
from pairbp.files.captures import read_channels

y, H, noise_var = DATA = capture()
CLEAN = csv_text(*DATA)
HEADER, BODY = CLEAN.split("\n", 1)
COMMAS = csv_text(*DATA, delimiter=";").replace(".", ",")


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        return tmp_path / "a.csv"

    return write


def table(header, *arrays):
    rows = np.hstack([np.reshape(array, (len(y), -1)) for array in arrays]).tolist()
    return "\n".join(",".join(map(str, row)) for row in [header, *rows])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("0.1+2.1i", 0.1 + 2.1j),
        ("1e-05-2e-18i", 1e-5 - 2e-18j),
        ("8.4 + -4.9i", 8.4 - 4.9j),
        ("(1+-2j)", 1 - 2j),
        (" (1.5E+01-2.0E+00J) ", 15 - 2j),
        ("1.0 - 2.0im", 1 - 2j),
        ("−3 + 4*I", -3 + 4j),
        ("3-i", 3 - 1j),
        ("-.5j", -0.5j),
        ('"0,5-1,5i"', 0.5 - 1.5j),
        ("-I", -1j),
        ("7", 7),
    ],
)
def test_every_spelling_of_a_number(write, cell, value):
    assert read_channels(write(f"H1_1,H1_2\n{cell},1\n")).tolist() == [[[value, 1]]]


@pytest.mark.parametrize(
    "cell",
    [
        "",
        "NaN",
        "Inf",
        "1+NaNi",
        "1e999",
        "#N/A",
        "1_0",
        "(3)",
        "1 2",
        "1+2",
        "2i+1",
        '"(1,2)"',
        "1;2",
        "0x1",
    ],
)
@pytest.mark.parametrize("line", [2, 4])
def test_a_cell_that_is_no_finite_number_is_named(write, cell, line):
    lines = CLEAN.splitlines()
    lines[line - 1] = cell + "," + lines[line - 1].partition(",")[2]
    with pytest.raises(PairbpError, match=rf"a.csv, line {line}, column 1 \(y1\): .* not a finite number"):
        read(write("\n".join(lines)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", "\n\n"])
def test_the_encoding_does_not_matter(write, encoding, ending):
    text = f"Café, 2.4 GHz\n{CLEAN.strip()}".replace("\n", ending)
    np.testing.assert_equal(read(write(text, encoding)), DATA)


@pytest.mark.parametrize(
    "text",
    [
        COMMAS,
        "sep=;\nMessung 3;;;\n;;;\n" + COMMAS + ";;;\n",
        COMMAS.replace(";", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",\n"),
        "# " + CLEAN.replace(",", "   ").replace("+", " + "),
        'The 12" dish\nRun,3\nH\n' + CLEAN + "# the end",
        "".join(f'"a, b",{line}\n' for line in CLEAN.splitlines()),
        CLEAN.replace("i\n", "i,\n").replace(HEADER, HEADER.upper().replace("NOISE_VAR", "N0")),
        table(HEADER.split(",")[::-1], np.hstack([y, H.reshape(7, 6), noise_var[:, None]])[:, ::-1]),
        CLEAN.replace("\n", f"\n{HEADER}\n", 3),
    ],
)
def test_titles_delimiters_and_other_columns_do_not_matter(write, text):
    np.testing.assert_equal(read(write(text)), DATA)


@pytest.mark.parametrize(
    ("entry", "base", "parts"),
    [
        ("H{}_{}", 1, ("{}_re", "{}_im")),
        ("h{}{}", 1, ("real({})", "imag({})")),
        ("H[{}][{}]", 0, ("{}.I", "{}.Q")),
        ("H_{}_{}", 0, ("{}r", "{}i")),
    ],
)
def test_real_and_imaginary_columns(write, entry, base, parts):
    names = [f"y{a + base}" for a in range(3)] + [
        entry.format(a + base, s + base) for a, s in np.ndindex(3, 2)
    ]
    header = [part.format(name) for part in parts for name in names]
    text = table([*header, "N0"], y.real, H.real, y.imag, H.imag, noise_var)
    np.testing.assert_equal(read(write(text)), DATA)


@pytest.mark.parametrize("title", ["", "Run 3\n"])
def test_without_a_header_the_size_gives_the_columns(write, title):
    for text in (BODY, table([], y.view(float), H.view(float), noise_var)):
        path = write(title + text)
        np.testing.assert_equal(read(path, size=(3, 2)), DATA)
        np.testing.assert_equal(read_channels(path, size=(3, 2)), H)
    path = write(title + table([], H.transpose(0, 2, 1)))
    np.testing.assert_equal(read_channels(path, "count,tx,rx", (3, 2)), H)


def test_columns_from_writetable_need_the_layout(write):
    header = [*(f"y_{k}" for k in (1, 2, 3)), *(f"H_{k + 1}" for k in range(6)), "N0"]
    path = write(table(header, y, H.transpose(0, 2, 1), noise_var))
    with pytest.raises(PairbpError, match="--layout count,tx,rx"):
        read(path)
    np.testing.assert_equal(read(path, "count,tx,rx"), DATA)


@pytest.mark.parametrize(
    ("text", "size", "message"),
    [
        (BODY, None, "give --size"),
        (BODY, (4, 4), "10 columns .* would fill 21 with complex cells, or 41"),
        ("a,b,c,d,e,f,g,k,l,m\n" + BODY, (3, 2), "line 1: columns such as 'a' are not known"),
        ("0,1,2,3,4,5,6,7,8,9\n" + BODY, (3, 2), "line 1: columns such as '0' are not known"),
        (CLEAN.replace("H2_1", "G2_1"), None, "no column holds H2_1"),
        (CLEAN.replace("H2_1", "H1_1"), None, "columns 4 and 6 both hold H1_1"),
        (CLEAN.replace("H3_2", "H99999999999_2"), None, "no column holds H3_2"),
        (CLEAN.replace("y3", "z3"), None, "y 2 antennas, and H 3"),
        (CLEAN.replace("noise_var", "snr"), None, "no column holds noise_var"),
        ("y1_re,H1_1,N0\n1,1,1", None, "no column holds y1_im"),
        ("y1_re,y1_im,H1_1,N0\n1,2i,1,1", None, r"column 2 \(y1_im\): '2i' is not a real number"),
        (CLEAN + "1,2\n", None, "line 9 has 2 cells, and the header has 10"),
        ("y,H,N0\n1,1,0,5\n", None, "line 2 has 4 cells"),
        ('y,H,N0,note\n1,1,1,"a\n1,1,1,b\n', None, "quotes"),
        ("y;H;N0\n1.234;1;1\n1;1;0,5\n", None, "comma in a number on line 3 and a point on line 2"),
        ('y,H,N0\n"1,234",1,1\n', None, "line 2: .* decimal comma or thousands"),
        (HEADER, None, "no numbers"),
        ("", None, "is empty"),
    ],
)
def test_what_could_be_misread_is_refused(write, text, size, message):
    with pytest.raises(PairbpError, match=message):
        read(write(text), size=size)


def test_a_file_or_a_line_past_its_limit_is_refused(write):
    with pytest.raises(PairbpError, match="line 1 is longer than the limit"):
        read(write("1," * (1 << 21) + "1"))
    with (path := write(CLEAN)).open("ab") as file:
        file.truncate((1 << 30) + 1)
    with pytest.raises(PairbpError, match="the limit for text is 1073741824"):
        read(path)


@pytest.mark.parametrize("content", [CLEAN.encode(), COMMAS.encode("utf-16"), BODY.encode()])
def test_damage_gives_an_error_or_finite_numbers(tmp_path, content):
    for changed in damaged(content, 150):
        (tmp_path / "a.csv").write_bytes(changed)
        try:
            assert all(np.isfinite(array).all() for array in read(tmp_path / "a.csv", size=(3, 2)))
        except PairbpError as error:
            assert "a.csv" in str(error) and "damaged" not in str(error)  # which is all that a bug would say


@pytest.mark.parametrize("delimiter", ["\t", ", ", ";", "|"])
@pytest.mark.parametrize("note", ["run 1", "5 Jan 2026 10:00:00", "1 2 3 4 5 6 7 8 9 10 11 12"])
@pytest.mark.parametrize("gap", ["", " "])
def test_spaces_within_cells_do_not_part_them(write, delimiter, note, gap):
    header, *rows = csv_text(*DATA, lambda z: f"{z.real}{gap}{z.imag:+}i", delimiter).splitlines()
    text = "\n".join([f"note{delimiter}{header}", *(f"{note}{delimiter}{row}" for row in rows)])
    np.testing.assert_equal(read(write(text)), DATA)
    np.testing.assert_equal(read(write("\n".join(rows)), size=(3, 2)), DATA)


def test_without_a_header_a_stated_noise_needs_no_column(write):
    for text in (BODY, table([], y, H), table([], y.view(float), H.view(float))):
        np.testing.assert_equal(read(write(text), size=(3, 2), noise=[2]), (y, H, 2))


def test_a_row_of_totals_is_pointed_out(write):
    with pytest.warns(PairbpWarning, match="'Total', is read as a vector"):
        read(write("run,y,H,N0\na,1,1,1\nb,1,1,1\nTotal,2,2,2\n,,,\n"))


@pytest.mark.parametrize("other", ["1+2i", "1 + 2i"])
def test_a_bare_decimal_comma_is_read_whatever_stands_beside_it(write, other):
    """Found by fuzzing."""
    np.testing.assert_equal(read(write(f"y;H;N0\n{other};1;2,")), ([[1 + 2j]], [[[1]]], [2]))


def outcome(path):
    try:
        return [array.tolist() for array in read(path)]
    except PairbpError as error:
        return str(error)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    ("header", "usual"),
    [
        *(("y,H", row) for row in ("1.5+2i,2", "(1+2j),2", "1,2:5", "1,2")),
        *(("y_re,y_im,H_re,H_im", row) for row in ("1.5,2,3,4", "1,2:5,3,4", "1,2,3,4")),
    ],
)
def test_late_lines_are_read_as_early_ones_are(write, monkeypatch, delimiter, header, usual):
    """Past the first lines, libraries read whole blocks. A : here is a decimal comma."""
    cells = ("(3)", "nan", "1e999", "", "1.5", "1:5", "+1", "1 + 2i", '"1"2', "1i", "0x1", "1,1", "0.1e-320")
    labels = ("#a", " %", '"a\nb"', '"a,b"', '"a', '"a"')
    odd = [*(f"a,{usual},{cell}" for cell in cells), *(f"{label},{usual},1" for label in labels)]
    for line in (*odd, f"a,{usual}", f"a,{usual},1,", ",,,", "", f"t,{header},N0"):
        text = "\n".join([f"t,{header},N0", *[f"a,{usual},1"] * 3, line, f"a,{usual},1", ""])
        path = write(text.replace(",", delimiter).replace(":", ","))
        monkeypatch.setattr("pairbp.files.csv_rows._SAMPLE_LINES", 3)
        with monkeypatch.context() as careful:
            for quick in ("plain_numbers", "real_numbers"):
                careful.setattr(f"pairbp.files.csv_files.{quick}", lambda *args: None)
            expected = outcome(path)
        assert outcome(path) == expected, line


def test_every_digit_of_a_long_file_counts(write):
    parts = np.random.default_rng(0).normal(size=(500, 2)) * 10.0 ** np.arange(-250, 250)[:, None]
    for header, cell in (("H_re,H_im", "{!r},{!r}"), ("H,note", "{!r}{:+}i,a")):
        text = "\n".join([header, *(cell.format(*row) for row in parts.tolist())])
        np.testing.assert_array_equal(read_channels(write(text)).ravel(), parts.view(complex).ravel())


def test_rows_and_line_numbers_run_on_across_blocks(write):
    text = "y,H,N0,note\n" + '1,2,3,"a\nb"\n' * 50_000 + "1,2,3,c\n" * 80_000
    assert [array.sum() for array in read(write(text))] == [130_000, 260_000, 390_000]
    assert "line 180002, column 2" in outcome(write(text + "1,x,3,c"))
