import shutil

import pytest

from pairbp_cosim import rtl_files


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Changes a private copy of the RTL."""
    (tmp_path / "my rtl").mkdir()
    for path in rtl_files():
        shutil.copy(path, tmp_path / "my rtl")
    monkeypatch.setenv("PAIRBP_RTL", str(tmp_path / "my rtl"))

    def replace(block, old, new):
        path = tmp_path / "my rtl" / f"pairbp_{block}.sv"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    return replace
