import re
from pathlib import Path

import pytest

from pairbp import Design, trace
from pairbp_cosim import rtl_parameters
from pairbp_cosim.stimulus import stimulus

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/coded-link.md", "docs/word-lengths.md"]
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})


def test_every_signal_format_and_parameter_is_documented():
    design = Design.default()
    fixed_point, data_sheet = (
        (ROOT / "docs" / name).read_text() for name in ("fixed-point.md", "data-sheet.md")
    )
    names = [*trace(*stimulus(design, 1, 0), design).signals, *dict(design.formats.items())]
    assert [name for name in names if f"`{name}`" not in fixed_point] == []
    assert [
        name for name in rtl_parameters(design) if "FORMAT" not in name and f"`{name}`" not in data_sheet
    ] == []
