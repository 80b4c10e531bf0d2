"""Users' blocks in the specification: they take effect, are held to their results and keep their identity."""

import inspect
import pickle
import subprocess
import sys
import threading

import numpy as np
import pytest
from fxpmath import Fxp

from doc_examples import PAGES, ROOT
from pairbp import Design, PairbpError, detect, detect_words, quantise, spec_engine, trace
from pairbp.design import ARCHITECTURES, INTERFACES, UPLINKS
from pairbp.fixed.engines import engine_name
from pairbp.fixed.kernels import KERNELS
from pairbp.fixed.spec import BLOCKS, SPECIFICATIONS
from pairbp.fixed.words import FORMS
from support import link

PAGE = PAGES["docs/own-arithmetic.md"]
SMALL = Design.default(2, 2, "qpsk")


def words_for(design, count=6):
    return quantise(*link(design.rx, design.tx, design.modulation, 8, count)[0], design)


def run(**blocks):
    return detect_words(*words_for(SMALL), SMALL, spec_engine(**blocks))


def test_every_architecture_and_interface_has_its_functions():
    assert KERNELS.keys() | UPLINKS.keys() == SPECIFICATIONS.keys() == ARCHITECTURES.keys()
    assert FORMS.keys() == INTERFACES.keys()


def test_each_module_of_a_datapath_is_a_block_that_the_manual_lists():
    modules = {path.stem.removeprefix("pairbp_"): path.parent.name for path in ROOT.glob("rtl/*/*.sv")}
    datapaths = {"front_end", "core", "channel_path", "vector_path"}
    lossless, within_a_block = {"spread", "tops"}, {"eliminate"}
    assert {
        name for name, folder in modules.items() if folder in datapaths
    } - BLOCKS.keys() == lossless | within_a_block
    assert BLOCKS.keys() <= modules.keys()
    for name, block in BLOCKS.items():
        arguments = ", ".join(list(inspect.signature(block.function).parameters)[1:])
        assert f"| `{name}` | {arguments} |" in PAGE


def test_every_block_can_pass_through_a_users_function_and_changes_no_bit():
    called, ever = set(), set()

    def passing(name):
        def block(numbers, *arguments):
            called.add(name)
            return numbers.standard(name, *arguments)

        return block

    for design in (
        Design.default(4, 4, "qpsk", iterations=1),
        Design.default(2, 2, "qpsk", "bp2", preset="paper", iterations=1),
        Design.default(2, 2, "qam16", preset="receiver", iterations=1),
        Design.default(2, 2, "qam16", "layered", soft_input=True),
        Design.default(2, 2, "qpsk", preset="uplink", iterations=1),
    ):
        words = words_for(design, 2)
        called.clear()
        with pytest.raises(PairbpError, match="never calls block"):
            trace(*words, design, spec_engine(**{name: passing(name) for name in BLOCKS}))
        ever |= called
        traced = trace(*words, design, spec_engine(**{name: passing(name) for name in called}))
        np.testing.assert_equal(vars(traced), vars(trace(*words, design)))
    assert ever == BLOCKS.keys()


@pytest.mark.parametrize("preset", ["paper", "tuned", "receiver"])
def test_a_block_changes_its_own_signal_and_those_after_it(preset):
    def uncorrelated(numbers, correlation):
        return numbers.quantise(1 - correlation[..., 0] * 0, "residual")  # 1 is beyond the argument's range

    design, engine = Design.default(2, 2, "qpsk", preset=preset), spec_engine(residual=uncorrelated)
    data, words = link(2, 2, "qpsk", 8, 6)[0], words_for(design)
    mine, standard, form = trace(*words, design, engine), trace(*words, design), design.formats.residual
    assert (mine.signals["residual"] == min(1 << form.frac, form.max)).all()
    assert mine.saturations["residual"] == 6 * (form.max < 1 << form.frac)
    np.testing.assert_array_equal(mine.signals["correlation"], standard.signals["correlation"])
    assert (mine.signals["llr"] != standard.signals["llr"]).any()
    llr = detect(*data, design=design, engine=engine)
    np.testing.assert_array_equal(llr / design.formats.llr.lsb, mine.signals["llr"])


@pytest.mark.parametrize("preset", ["tuned", "receiver"])
def test_a_batch_of_several_pieces_or_of_none_is_whole(preset, monkeypatch):
    monkeypatch.setattr("pairbp.fixed.model.spec_piece", lambda _: 4)
    design = Design.default(2, 2, "qpsk", preset=preset)
    y, H, noise_var = words_for(design, 10)
    for words in ((y.reshape(2, 5, 2, 2), H[:2, None], noise_var[:2, None]), (y[:0], H[0], 1)):
        np.testing.assert_equal(vars(trace(*words, design, "spec")), vars(trace(*words, design)))
        np.testing.assert_array_equal(detect_words(*words, design, "spec"), detect_words(*words, design))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda gain, exponent: gain, "must return a tuple of 2 results, not an array of fxp-u17/16"),
        (
            lambda gain, exponent: (gain[:1], exponent),
            r"result 1 \(root\) must have shape \(6,\), not \(1,\)",
        ),
        (lambda gain, exponent: (gain(), exponent), "must be a real fxpmath.Fxp, not an array of float64"),
        (lambda gain, exponent: (Fxp(gain, False, 17, 15), exponent), "format u17/16 .*, not fxp-u17/15"),
        (lambda gain, exponent: (gain, exponent * 1.0), "result 2 .* must be a numpy array of integers"),
        (lambda gain, exponent: (gain, exponent - 9), "must have words from 0 to 7, not from -9"),
        (lambda gain, exponent: 1 // 0, r"raised ZeroDivisionError at line \d+ of .*test_spec_engine.py"),
    ],
)
def test_a_wrong_result_names_its_block(spoil, message):
    with pytest.raises(PairbpError, match=f"block rsqrt.*{message}"):
        run(rsqrt=lambda numbers, value: spoil(*numbers.standard("rsqrt", value)))


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ({"rsqrtt": print}, "unknown block 'rsqrtt': did you mean 'rsqrt'"),
        ({"rsqrt": 3}, r"block rsqrt must be a function of \(numbers, value\)"),
        ({"rsqrt": lambda value: value}, r"block rsqrt must be a function of \(numbers, value\)"),
        ({"knee": lambda numbers, error: error}, "this design never calls block knee"),
        ({"normalise": lambda *_: {"gain": 1}}, "block normalise must return a dict of variance, gain"),
        (
            {"min_sum": lambda n, *a: n.standard("min_sum", *a) * 0.5},
            r"block min_sum.*must have \d fractional",
        ),
    ],
)
def test_a_block_that_cannot_be_used_is_named(blocks, message):
    with pytest.raises(PairbpError, match=message):
        run(**blocks)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def rsqrt(:", "cannot load .*SyntaxError"),
        ("\nimport absent_module", "cannot load .*, line 2: ModuleNotFoundError"),
        ("x = 1", "defines no block"),
        ("def rsqr(numbers, value): ...", "unknown block 'rsqr'.*any other function with _"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, message):
    (tmp_path / "mine.py").write_text(text)
    with pytest.raises(PairbpError, match=message):
        engine_name(tmp_path / "mine.py")


CACHED = """
from functools import cache
import numpy as np

TABLE, MODES = np.array([0.5, 0.25]), {"a", "b", "c"}

@cache
def _factor():
    return float(TABLE[0]) if "a" in MODES else 1

def llrs(numbers, belief):
    return numbers.quantise(numbers.standard("llrs", belief) * _factor(), "llr")
"""


def test_a_name_follows_what_the_blocks_compute_and_nothing_else(tmp_path):
    def name(text, encoding="utf-8"):
        (tmp_path / "a b.py").write_bytes(text.encode(encoding))
        return engine_name(str(tmp_path / "a b.py"))

    def scaled(factor):
        return spec_engine(llrs=lambda numbers, belief: numbers.quantise(belief * factor, "llr"))

    assert name(CACHED) == name(f"# note\n{CACHED}") == name(CACHED.replace("\n", "\r\n"), "utf-16")
    changed = [CACHED.replace(*change) for change in (("0.5", "0.4"), ("[0]", "[1]"), ("* _f", "+ _f"))]
    assert len({name(text) for text in (CACHED, *changed)}) == 4
    assert scaled(2) == scaled(2) != scaled(3)
    assert scaled(threading.Lock()) != scaled(threading.Lock())
    with pytest.raises(PairbpError, match="block llrs cannot be sent to another process"):
        pickle.dumps(scaled(threading.Lock()))


def test_another_process_gets_lambdas_and_files_that_it_lacks(tmp_path):
    path, factor, words = tmp_path / "mine.py", 0.5, words_for(SMALL)
    path.write_text(CACHED)
    halved = spec_engine(llrs=lambda n, belief: n.quantise(n.standard("llrs", belief) * factor, "llr"))
    engines = halved, engine_name(path)
    path.rename(tmp_path / "moved.py")
    script = (
        "import pickle, sys, pairbp; from pairbp.fixed.engines import engine_name\n"
        "engines, arguments = pickle.load(sys.stdin.buffer)\n"
        "print(engine_name('moved.py'), [pairbp.detect_words(*arguments, each).tolist() for each in engines])"
    )
    sent = pickle.dumps((engines, (*words, SMALL)))
    done = subprocess.run([sys.executable, "-c", script], input=sent, capture_output=True, cwd=tmp_path)
    expected = ((detect_words(*words, SMALL) + 1) // 2).tolist()
    assert done.stdout.decode().strip() == f"{engines[1].replace('mine', 'moved')} {[expected] * 2}", (
        done.stderr
    )
