"""`help()` on each public name shows a signature that can be read, and an example that runs."""

import doctest
import inspect
import pydoc

import pytest
from cocotb_tools.runner import get_results, get_runner

import pairbp
import pairbp_cosim

PUBLIC = {name: getattr(package, name) for package in (pairbp, pairbp_cosim) for name in package.__all__}
LONGEST_ARGUMENT = 80


@pytest.mark.parametrize("name", PUBLIC)
def test_its_example_runs(name):
    example = doctest.DocTestParser().get_doctest(
        PUBLIC[name].__doc__, {"__name__": "example"}, name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize(
    "thing", [*PUBLIC.values(), type(pairbp.dvbs2("1/4", 16200))], ids=lambda t: t.__name__
)
def test_no_type_alias_is_spelt_out_in_its_signatures(thing):
    methods = [getattr(thing, name) for name in vars(thing) if not name.startswith("_")]
    for function in (thing, *filter(inspect.isroutine, methods)):
        if not (inspect.isclass(function) and issubclass(function, Exception)):
            parameters = inspect.signature(function).parameters.values()
            assert [str(p) for p in parameters if len(str(p)) > LONGEST_ARGUMENT] == []


@pytest.mark.parametrize("package", [pairbp, pairbp_cosim])
def test_help_on_a_package_shows_every_name(package):
    page = pydoc.render_doc(package, renderer=pydoc.plaintext)
    assert [name for name in package.__all__ if f" {name}(" not in page] == []


@pytest.mark.long
def test_the_examples_that_are_cocotb_tests_pass_on_the_rtl(icarus, tmp_path, monkeypatch):
    scripts = [doctest.script_from_examples(thing.__doc__) for thing in PUBLIC.values()]
    benches = [script for script in scripts if "@cocotb.test" in script]
    (tmp_path / "examples.py").write_text("\n".join(benches), encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    runner, top = get_runner("icarus"), {"hdl_toplevel": "pairbp_detector", "build_dir": tmp_path / "build"}
    parameters = pairbp_cosim.rtl_parameters(pairbp.Design.default(2, 2, "qpsk"))
    runner.build(sources=pairbp_cosim.rtl_files(), parameters=parameters, timescale=("1ns", "1ps"), **top)
    assert get_results(runner.test(test_module="examples", **top)) == (len(benches), 0) and benches
