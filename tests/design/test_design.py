"""Designs: their limits, their files, and the promise that a saved one gives the same bits for ever."""

import itertools
import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from pairbp import Design, Format, PairbpError, detect_words
from pairbp.design import as_table, upgraded
from support import BITS, designs

DATA = Path(__file__).parents[1] / "data"
SAVED = (DATA / "design_v1.toml").read_text()


def test_a_version_1_design_still_gives_its_recorded_bits():
    recorded = json.loads((DATA / "design_v1_words.json").read_text())
    llr = detect_words(
        recorded["y"], recorded["H"], recorded["noise_var"], Design.load(DATA / "design_v1.toml")
    )
    np.testing.assert_array_equal(llr, recorded["llr"])


def test_every_link_in_range_has_a_default_with_18_bit_multipliers():
    for rx, tx, modulation, detector in itertools.product(range(1, 17), range(2, 9), BITS, ("bp3", "bp2")):
        f = Design.default(rx, tx, modulation, detector).formats
        assert (
            max(
                form.width + (not form.signed)
                for form in (f.h, f.y, f.gram, f.root, f.factor, f.correlation, f.node)
            )
            <= 18
        )


@settings(max_examples=30)
@given(designs(8))
def test_a_design_survives_its_file(tmp_path, design):
    design.save(tmp_path / "new folder" / "design.toml")
    assert {Design.load(tmp_path / "new folder" / "design.toml")} == {design}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\n\n"])
def test_how_a_design_was_saved_does_not_matter(tmp_path, encoding, ending):
    (tmp_path / "d.toml").write_bytes((SAVED + "# café").replace("\n", ending).encode(encoding))
    assert Design.load(tmp_path / "d.toml") == Design.load(DATA / "design_v1.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("iterations", "iteratons", "unknown key 'iteratons': did you mean 'iterations'"),
        ("coefficient =", "coeficient =", "did you mean 'coefficient'"),
        ("headroom = 2\n", "", "missing key: headroom"),
        ("version = 1", "version = 99", "format version 99"),
        ("rx = 4", 'rx = 4\nmessages = "joint"', "unknown key 'messages'"),
        ("rx = 4", "rx = 4.5", "rx .* must be a whole number"),
        ("rx = 4", "rx = ", "not valid TOML"),
        ('rule = "anchored"', "rule = [1]", "unknown rule"),
        ("weight = 0.75", "weight = nan", "weight must be a positive number"),
        ("u6/2 half_up", "u6/2junk half_up", "format cost: .* is not a format"),
        ("u6/2 half_up", "u6/2 half-up", "format cost"),
        ("[formats]", "#" * 70_000, "larger than the limit"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, old, new, message):
    (tmp_path / "d.toml").write_text(SAVED.replace(old, new))
    with pytest.raises(PairbpError, match=f"d.toml.*{message}"):
        Design.load(tmp_path / "d.toml")


def test_saving_never_replaces_another_file(tmp_path):
    (tmp_path / "notes.toml").write_text("mine = 1\n")
    with pytest.raises(PairbpError, match="pairbp did not write it"):
        Design.default().save(tmp_path / "notes.toml")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine = 1\n"]


def test_saving_replaces_a_design_only_until_it_is_edited(tmp_path):
    path = tmp_path / "design.toml"
    Design.default(2, 2).save(path)
    Design.default().save(path)
    path.write_text(path.read_text().replace("clocks = 16", "clocks = 8"))
    with pytest.raises(PairbpError, match="was edited"):
        Design.default().save(path)
    assert Design.load(path) == Design.default(clocks=8)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tx": 9}, "tx .* from 2 to 8"),
        ({"rx": 17}, "rx .* from 1 to 16"),
        ({"iterations": 17}, "iterations .* from 1 to 16"),
        ({"clocks": 0}, "clocks"),
        ({"messages": "axes"}, "unknown messages"),
        ({"llr_scale": 0.3}, "multiple of 1/16"),
        ({"detector": "bp2"}, "bp2 has no ring"),
        ({"cost": "s6/2"}, "format cost must be unsigned"),
        ({"cost": "u13/2"}, "the limit is 12"),
        ({"gram": "s12/11"}, "format gram needs at least 14 fractional bits"),
        ({"coefficient": "s12/2"}, "format coefficient needs at least 3"),
        ({"h": "s26/25"}, "signal gram would need .* exact to 53"),
        ({"node": "s32/20"}, "signal coefficient would need"),
        ({"costs": "u6/2"}, "did you mean 'cost'"),
    ],
)
def test_a_design_out_of_range_is_refused_by_name(change, message):
    with pytest.raises(PairbpError, match=message):
        Design.default().replace(**change)


def test_a_format_knows_its_range():
    form = Format.parse(" S8/3  wrap floor")
    assert (form.min, form.max, form.lsb, str(form)) == (-128, 127, 0.125, "s8/3 floor wrap")
    assert (Format.parse("u6/6").min, Format.parse("u6/6").max) == (0, 63)


@pytest.mark.parametrize(
    "text", ["Q3.5", "s8", "s8/8", "u1/0", "s8/3 trunc", "s8/3 floor half_up", "s54/0", ""]
)
def test_a_malformed_format_is_refused(text):
    with pytest.raises(PairbpError):
        Format.parse(text)


def test_a_version_1_file_gains_the_later_keys_and_is_saved_with_them(tmp_path):
    design = Design.load(DATA / "design_v1.toml")
    design.save(tmp_path / "d.toml")
    saved = (tmp_path / "d.toml").read_text()
    assert design.messages == "joint" and 'messages = "joint"' in saved and "version = 1\n" not in saved
    (tmp_path / "d.toml").write_text(saved.replace('messages = "joint"\n', ""))
    with pytest.raises(PairbpError, match="missing key: messages"):
        Design.load(tmp_path / "d.toml")


def test_an_old_table_is_upgraded_wherever_a_record_holds_it():
    old, new = tomllib.loads(SAVED), as_table(Design.default())
    assert upgraded({"version": 1, "curves": [{"design": old}, None]}) == {
        "version": 1,
        "curves": [{"design": new}, None],
    }


def test_a_later_key_at_its_old_value_leaves_the_text_that_checkpoints_hash():
    assert "messages" not in repr(Design.default())


@pytest.mark.parametrize("path", [None, 3, b"d.toml", "d\0.toml"])
def test_what_is_no_path_is_refused(path):
    for use in (Design.load, Design.default().save):
        with pytest.raises(PairbpError, match="path must name a file"):
            use(path)
