import random
import re
from pathlib import Path

import pytest

from capture_files import damaged
from pairbp import Design, PairbpError

SAVED = (Path(__file__).parents[1] / "data" / "design_v1.toml").read_text()
VALUES = [
    "9" * 400,
    "-1",
    "0",
    "1e999",
    "nan",
    "true",
    '""',
    "[1]",
    "{a = 1}",
    "2026-01-02",
    f'"s{"9" * 5000}/1"',
]


def test_damage_gives_an_error_or_a_design(tmp_path):
    rng, lines = random.Random(0), re.findall(r"(?m)^(\w+ = )(.*)$", SAVED)
    edits = [(key + old, key + value) for key, old in lines for value in [VALUES[0], *rng.sample(VALUES, 4)]]
    for content in [*damaged(SAVED.encode(), 200), *(SAVED.replace(*edit).encode() for edit in edits)]:
        (tmp_path / "d.toml").write_bytes(content)
        try:
            Design.load(tmp_path / "d.toml")
        except PairbpError as error:
            assert "d.toml" in str(error)


@pytest.mark.parametrize("line", ["a" + ".a" * 3000 + " = 1", "[a" + " . 'a'" * 3000 + "]"])
def test_a_key_that_is_slow_to_parse_is_refused(tmp_path, line):
    (tmp_path / "d.toml").write_text(f"# {'.' * 500}\n{line}\n{SAVED}")
    with pytest.raises(PairbpError, match="line 2 has more than"):
        Design.load(tmp_path / "d.toml")
