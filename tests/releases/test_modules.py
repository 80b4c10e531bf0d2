"""A user's replacement for a released module works beside today's others, or is told how to catch up."""

import zipfile

import pytest

from pairbp import Design
from releases.released import RECEIVERS, RELEASE

DESIGNS = {
    "ring": Design.default(2, 2, "qpsk"),
    "array": Design.default(2, 3, "qam16", "bp2"),
    "receiver": Design.load(RECEIVERS / "designs/pair.toml"),
}
OUTDATED = {
    "delay": "READ",
    "dot_bank": "LEAN",
    "factor_step": "SOLVE",
    "fold": "READ",
    "min_sum": "incoming_i",
    "normalise_costs": "taps_i",
    "pkg": "lacks",
    "plan_pkg": "lacks",
    "priors": "taps_i",
    "processing_element": "taps_i",
    "scale_bank": "READ",
}
"""The modules of 2b08f29 whose neighbours have changed, and the cause that the refusal names."""


@pytest.fixture
def cosim(icarus, cli, tmp_path):
    def run(release, chosen, design):
        with zipfile.ZipFile(release / "rtl.zip") as archive:
            files = [archive.extract(name, tmp_path / "mine") for name in chosen(archive.namelist())]
        DESIGNS[design].save(tmp_path / "design.toml")
        flags = "--sim", "icarus", "--stream-only", "--vectors", 4, "-o", tmp_path / "out"
        return cli("cosim", "--design", tmp_path / "design.toml", *flags, "--sources", *files)

    return run


@pytest.mark.parametrize("half", [0, 1])
@pytest.mark.parametrize("design", ["ring", "receiver", pytest.param("array", marks=pytest.mark.long)])
def test_the_modules_of_the_last_release_work_among_todays(cosim, design, half):
    status, out, err = cosim(RECEIVERS, lambda names: names[half::2], design)
    assert status == 0 and "1 passed" in out, err


@pytest.mark.parametrize("design", ["ring", pytest.param("array", marks=pytest.mark.long)])
def test_the_modules_of_the_first_release_that_fit_still_work(cosim, design):
    outdated = {f"pairbp_{name}.sv" for name in OUTDATED}
    status, out, err = cosim(RELEASE, lambda names: sorted(set(names) - outdated), design)
    assert status == 0 and "1 passed" in out, err


@pytest.mark.parametrize(("module", "cause"), OUTDATED.items())
def test_an_outdated_module_is_refused_with_the_way_to_upgrade_it(cosim, module, cause):
    status, _, err = cosim(RELEASE, lambda names: [f"pairbp_{module}.sv"], "ring")
    assert status == 2 and cause in err and f"To upgrade it, copy today's pairbp_{module}.sv" in err, err
