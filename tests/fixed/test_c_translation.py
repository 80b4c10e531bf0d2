"""The translation to C keeps Python's meaning where C's own differs, and refuses what it cannot keep."""

import ctypes
import subprocess

import numpy as np
import pytest

from pairbp.fixed.c_model.program import Program
from pairbp.fixed.c_model.values import Array, UntranslatableError, Word
from pairbp.jit import inner_kernel


@inner_kernel
def halves(value):
    return value >> 1, value % 3


@inner_kernel
def bump(out):
    out[7] += 1
    return out[7]


@inner_kernel
def awkward(out, a, b, count):
    a, b = b, a - b
    out[0], out[1] = a << 3, -b >> 2
    out[0], out[1] = out[1], out[0]
    out[2], out[3] = halves(a - (b - 5) * -a)
    while count < a:
        count += 4
    for k in range(6, 0, -2):
        new = out[k - 2]
        out[k - 2] = count
        out[4] += new if not k & 2 or (a > b and b) else -new
    out[5] = bump(out) - 2 * bump(out)
    out[6] = a & 6 == 2


def test_awkward_python_gives_the_same_numbers(tmp_path):
    program = Program()
    program.function(awkward, [Array("out", (8,)), Word("a"), Word("b"), 1])
    code = "\n".join(program.needed_by("awkward")).replace("static void awkward", "void awkward")
    (tmp_path / "a.c").write_text(f"#include <stdint.h>\n{code}\n")
    subprocess.run(["cc", "-shared", "-fPIC", "a.c", "-o", "a.so"], cwd=tmp_path, check=True)
    compiled = ctypes.CDLL(str(tmp_path / "a.so")).awkward
    plain = type(awkward.py_func)(awkward.py_func.__code__, {"halves": halves.py_func, "bump": bump.py_func})
    for a, b in np.random.default_rng(0).integers(-20, 20, (100, 2)).tolist():
        expected, found = [0] * 8, (ctypes.c_int64 * 8)()
        plain(expected, a, b, 1)
        compiled(found, ctypes.c_int64(a), ctypes.c_int64(b))
        assert list(found) == expected


@inner_kernel
def divides(out, a):
    out[0] = a // 3


@inner_kernel
def leaks(out, a):
    if a:
        found = 1
    out[0] = found


@inner_kernel
def floats(out, a):
    out[0] = a * 0.5


@inner_kernel
def calls_numpy(out, a):
    out[0] = np.sign(a)


@pytest.mark.parametrize(
    ("kernel", "message"),
    [(divides, "FloorDiv"), (leaks, "found must be set"), (floats, "0.5"), (calls_numpy, "not a kernel")],
)
def test_what_it_cannot_translate_is_named_with_its_kernel(kernel, message):
    with pytest.raises(UntranslatableError, match=rf"(?s){message}.*in `out\[0\] = .*\.{kernel.__name__}"):
        Program().function(kernel, [Array("out", (8,)), Word("a")])
