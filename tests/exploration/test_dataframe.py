import json
import shutil
import sys

import pytest

import pairbp
from pairbp import Design, PairbpError
from releases.released import RELEASE

pandas = pytest.importorskip("pandas")


def test_a_result_and_its_files_give_the_table_that_the_csv_holds(tmp_path):
    wide = Design.default(2, 2, "qpsk")
    named = {
        "design": {"wide": wide, "narrow": wide.replace(cost="u3/0")},
        "trials": 3000,
        "output": tmp_path,
    }
    result = pairbp.ber([2, 8], engine=["float", "fixed"], progress=False, **named)
    table = pairbp.to_dataframe(result)
    written = pandas.read_csv(tmp_path / "ber.csv", keep_default_na=False).iloc[:, :-1]
    pandas.testing.assert_frame_equal(table.drop(columns="label"), written)
    assert type(result) is dict and list(pairbp.to_dataframe(result, "loss")["design"]) == ["wide", "narrow"]
    (tmp_path / "copy.json").write_text(json.dumps(result), encoding="utf-16")
    assert all(pairbp.to_dataframe(path).equals(table) for path in (tmp_path, str(tmp_path / "copy.json")))


def test_released_results_open(tmp_path):
    for name in ("ber/ber", "explore/sweep"):
        table = pairbp.to_dataframe(RELEASE / name.split("/")[0])
        written = pandas.read_csv(RELEASE / f"{name}.csv").iloc[:, :-1]
        pandas.testing.assert_frame_equal(table[written.columns], written)
    for name in ("ber/ber.json", "explore/explore.json"):
        shutil.copy(RELEASE / name, tmp_path)
    with pytest.raises(PairbpError, match="has both"):
        pairbp.to_dataframe(tmp_path)
    assert len(pairbp.to_dataframe(tmp_path, "sweep")) == 4 and pairbp.to_dataframe(tmp_path, "bearing").empty


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("detector,engine\n", "not valid JSON"),
        ("[1]", "not a result of ber or explore"),
        ('{"format": "pairbp-ber", "version": 9}', "format version 9"),
        ('{"format": "pairbp-ber", "version": 1, "curves": [3]}', "is damaged"),
    ],
)
def test_other_files_are_refused_by_name(tmp_path, text, message):
    (tmp_path / "ber.json").write_text(text)
    with pytest.raises(PairbpError, match=f"ber.json .*{message}"):
        pairbp.to_dataframe(tmp_path)


def test_without_pandas_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(PairbpError, match=r"pairbp\[pandas\]"):
        pairbp.to_dataframe(RELEASE / "ber")
