"""Gathers the C functions and constants that a kernel needs, each after those that it uses."""

import ast
import builtins
import inspect
import re
import textwrap
import unicodedata
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..kernels.arithmetic import requantise, round_and_limit
from .primitives import HELPERS, PRIMITIVES
from .statements import Body, Line, mentions, unused_name
from .values import Array, Named, Record, UntranslatableError, Word, is_fixed, is_number, text_of

SIGNALS = "sig"
"""The C's pointer to its signals."""
_SHORT_CUTS = ("narrow", "plain", "fast")
"""A constant whose name starts so only turns on a quicker way to the same bits. In C it is 0."""
_PLAINER = {requantise: round_and_limit}
_WIDTH = 110
# Verilator compiles C as C++.
_KEYWORDS = (
    "auto bool case catch char const default delete do double enum export extern float friend goto inline "
    "int long new operator private public register short signed sizeof static struct switch template this "
    "throw typedef union unsigned using virtual void pair signals"
)
_SPELT = {"σ": "sigma", "ρ": "rho", "φ": "phi", "κ": "kappa", "α": "alpha", "−": "-", "·": "*", "²": "^2"}


class _Function(NamedTuple):
    name: str
    passed: list[bool]
    """Whether it reads each value that a caller could pass."""
    results: list[Any]
    writes: bool


class Program:
    def __init__(self) -> None:
        self.constants: dict[str, str] = {}
        self.functions = {"pair": "typedef struct {\n  int64_t first, second;\n} pair;", **HELPERS}
        self._made: dict[Any, _Function] = {}

    def fixed(self, name: str, value: Any) -> Any:
        """A table, a record or a number of the design, under this name in the C."""
        if isinstance(value, np.void | tuple):
            names = value.dtype.names if isinstance(value, np.void) else getattr(value, "_fields", ())
            prefix = "" if name in ("plan", "tables") else f"{name}_"
            parts = {key: self.fixed(prefix + key, value[k]) for k, key in enumerate(names or ())}
            return Record(name, parts)
        if value.dtype.names:
            return tuple(self.fixed(name, record) for record in value)
        if value.dtype.kind not in "iub":
            return None
        symbol = unused_name(name.strip("_").upper(), self.constants, "_")
        if value.ndim:
            table = Array(symbol, value.shape, const=True, data=value)
            self.constants[symbol] = _definition(table, value.squeeze().tolist())
            return table
        number = Named(0 if name.startswith(_SHORT_CUTS) else value)
        number.name = symbol
        self.constants[symbol] = _definition(Array(symbol, ()), int(number))
        return number

    def function(self, kernel: Any, arguments: list[Any]) -> _Function:
        """The kernel for these constants and shapes."""
        key = kernel, _signature(tuple(arguments))
        if key not in self._made:
            try:
                self._made[key] = self._translate(kernel.py_func, arguments)
            except UntranslatableError as error:
                error.add_note(f"of {kernel.py_func.__module__}.{kernel.py_func.__name__}")
                raise
        return self._made[key]

    def needed_by(self, code: str) -> tuple[str, str]:
        """The constants and the functions that this code uses, directly or not."""
        found = []
        for definitions in (self.functions, self.constants):
            texts: list[str] = []
            for name, text in reversed(definitions.items()):
                if mentions(code, name):
                    texts.insert(0, text)
                    code += re.sub(r"(?s)/\*.*?\*/", "", text)
            found.append(texts)
        return "\n".join(found[1]), "\n\n".join(found[0])

    def _translate(self, source: Any, arguments: list[Any]) -> _Function:
        (tree,) = ast.parse(textwrap.dedent(inspect.getsource(source))).body
        assert isinstance(tree, ast.FunctionDef)
        body = Kernel(self, tree, source)
        parameters: list[tuple[str, str]] = []
        for parameter, argument in zip(tree.args.args, arguments, strict=True):
            body.scope[parameter.arg] = body.parameter(parameter.arg, argument, parameters)
        changed = "\n".join(f"{name} = {name}" for name in body.scope if name in body.variables)
        lines = body.block([*ast.parse(changed).body, *tree.body])  # a constant that it changes is declared
        code = "\n".join(lines)
        passed = [mentions(code, name) for _, name in parameters]
        used = [declaration for (declaration, _), read in zip(parameters, passed, strict=True) if read]
        result = body.results[-1] if body.results else None
        kind = "void" if "return " not in code else "pair" if type(result) is tuple else "int64_t"

        steps = [part.name for part in arguments if isinstance(part, Record) and "half" in part.fields]
        name = unused_name("_".join([tree.name.strip("_"), *steps]), self.functions, "_")
        head = f"static {kind} {name}({', '.join(used) or 'void'}) {{"
        self.functions[name] = "\n".join([_comment(source), *map(_wrapped, [head, *lines, "}"])])
        return _Function(name, passed, body.results if kind == "void" else [_Shape(kind)], body.writes)


class _Shape(NamedTuple):
    kind: str


class Kernel(Body):
    """A body with the kernel's globals, its parameters, and its calls."""

    def __init__(self, program: Program, tree: ast.FunctionDef, source: Any) -> None:
        calls = [ast.unparse(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)]
        called = {name.rpartition(".")[2].strip("_") for name in calls}
        super().__init__(tree, {SIGNALS, *_KEYWORDS.split(), *HELPERS, *called})
        self.program = program
        outside = inspect.getclosurevars(source).nonlocals
        self.globals = vars(builtins) | source.__globals__ | dict(outside) | {"LANES": 1}

    def parameter(self, name: str, argument: Any, declared: list[tuple[str, str]]) -> Any:
        """What an argument stands for inside. Each part's declaration and name go into `declared`."""
        if type(argument) is tuple:
            return tuple(self.parameter(name, part, declared) for part in argument)
        if _is_signals(argument):
            declared.append((f"signals *{SIGNALS}", SIGNALS))
        if is_fixed(argument):
            return argument
        name = self.fresh(name)
        if isinstance(argument, Word):
            declared.append((f"int64_t {name}", name))
            return Word(name)
        pointer, through = argument.pointer(name)
        whole = f"{'const ' * argument.const}int64_t {name}{''.join(argument.axes)}"
        declared.append((whole if argument.axes else pointer, name))
        return through

    def look_up(self, name: str) -> Any:
        if name in self.scope:
            return self.scope[name]
        if name not in self.globals:
            raise UntranslatableError(f"{name} must be set before the block that sets it now")
        if isinstance(self.globals[name], np.ndarray):
            self.globals[name] = self.program.fixed(name, self.globals[name])
        return self.globals[name]

    def call(self, function: Any, arguments: list[Any]) -> Any:
        if function in PRIMITIVES:
            return PRIMITIVES[function](*arguments)
        if not hasattr(function, "py_func"):
            raise UntranslatableError(f"{function} is not a kernel, and is not among the PRIMITIVES")
        made = self.program.function(_PLAINER.get(function, function), arguments)
        text, self.writes = call_text(made, arguments), self.writes or made.writes
        result = made.results[0] if made.results else None
        if not isinstance(result, _Shape):
            self.lines += [Line(f"{text};")] * made.writes
            return result
        if result.kind == "int64_t" and not made.writes:
            return Word(text)
        kept = self.constant("found", Word(text), result.kind, f"{text};" * made.writes).text
        return (Word(f"{kept}.first"), Word(f"{kept}.second")) if result.kind == "pair" else Word(kept)


def call_text(function: _Function, arguments: list[Any]) -> str:
    texts = zip(_passed(tuple(arguments)), function.passed, strict=True)
    return f"{function.name}({', '.join(text for text, read in texts if read)})"


def _passed(value: Any) -> list[str]:
    if type(value) is tuple:
        return [text for part in value for text in _passed(part)]
    if is_fixed(value):
        return [SIGNALS] * _is_signals(value)
    return [value.address if isinstance(value, Array) else text_of(value)]


def _is_signals(value: Any) -> bool:
    return isinstance(value, Record) and value.name == SIGNALS


def _signature(value: Any) -> Any:
    """All that a function's text can depend on."""
    if type(value) is tuple:
        return tuple(map(_signature, value))
    if is_number(value):
        return Word if isinstance(value, Word) else text_of(value)
    return replace(value, text="") if isinstance(value, Array) and not is_fixed(value) else value


def _definition(table: Array, numbers: Any) -> str:
    initialiser = str(numbers).replace("[", "{").replace("]", "}")
    return _wrapped(f"static const int64_t {table.text}{''.join(table.axes)} = {initialiser};")


def _wrapped(line: str) -> str:
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    return textwrap.fill(
        line, _WIDTH, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def _comment(source: Any) -> str:
    """Where it is from, and its docstring's first line, in ASCII."""
    summary = (
        (inspect.getdoc(source) or "").split("\n")[0].replace("ᴴ", "^H").translate(str.maketrans(_SPELT))
    )
    summary = unicodedata.normalize("NFKD", summary).encode("ascii", "replace").decode()
    return _wrapped(f"/* {source.__module__.rpartition('.')[2]}.py: {summary or source.__name__} */")
