"""Writes the body of one kernel as C, for one set of constants and shapes."""

import ast
import re
from collections import ChainMap, Counter
from collections.abc import Container
from itertools import count
from typing import Any, NamedTuple

from .expressions import Expressions, NeedsBranchesError
from .values import (
    SUM,
    Array,
    OutOfBoundsError,
    UntranslatableError,
    Word,
    binary,
    is_fixed,
    is_number,
    text_of,
)


class Line(NamedTuple):
    text: str
    declares: str = ""
    """A name. If nothing after it reads that, `otherwise` stands in its place."""
    otherwise: str = ""


def mentions(text: str, name: str) -> bool:
    return bool(re.search(rf"(?<![\w.])(?<!->){name}\b", text))


def unused_name(name: str, used: Container[str], joiner: str = "") -> str:
    """Globals are numbered with a joiner and locals without, so that neither hides the other."""
    return next(found for k in count(1) if (found := f"{name}{joiner}{k}" if k > 1 else name) not in used)


class Body(Expressions):
    """A name that is set once may stand for a constant, an array or a record. Any other is a C variable."""

    def __init__(self, tree: ast.FunctionDef, reserved: set[str]) -> None:
        super().__init__()
        nodes = list(ast.walk(tree))
        counters = [node.target for node in nodes if isinstance(node, ast.For)]
        sets = Counter(node.arg for node in nodes if isinstance(node, ast.arg))
        sets.update(n.id for n in nodes if isinstance(n, ast.Name) and _is_set(n) and n not in counters)
        self.variables = {name for name, times in sets.items() if times > 1}
        self.scope: ChainMap[str, Any] = ChainMap()
        self.declared: ChainMap[str, None] = ChainMap(dict.fromkeys(reserved))
        self.lines: list[Line] = []
        self.results: list[Any] = []
        self.writes = False
        """Whether it changes an array, so that a call's place among other calls matters."""

    def fresh(self, name: str) -> str:
        found = unused_name(name, self.declared)
        self.declared[found] = None
        return found

    def constant(self, name: str, number: Any, kind: str = "int64_t", otherwise: str = "") -> Word:
        name = self.fresh(name)
        self.lines.append(Line(f"const {kind} {name} = {text_of(number)};", name, otherwise))
        return Word(name, bits=getattr(number, "bits", 64))

    def lazily(self, node: ast.expr) -> Any:
        before, found = len(self.lines), self.value(node)
        if self.lines[before:]:
            del self.lines[before:]
            raise UntranslatableError(f"`{ast.unparse(node)}` must be a statement of its own")
        return found

    def block(self, statements: list[ast.stmt], counter: tuple[str, str] | None = None) -> list[str]:
        """The lines inside one pair of braces."""
        outer = self.lines, self.scope, self.declared
        self.lines, self.scope, self.declared = [], self.scope.new_child(), self.declared.new_child()
        try:
            if counter:
                self.scope[counter[0]], self.declared[counter[1]] = Word(counter[1]), None
            self._run(statements)
            kept: list[str] = []
            for text, declares, otherwise in reversed(self.lines):
                kept.insert(0, text if not declares or mentions("\n".join(kept), declares) else otherwise)
            return [f"  {line}" for line in kept if line]
        finally:
            self.lines, self.scope, self.declared = outer

    def _run(self, statements: list[ast.stmt]) -> bool:
        """Returns whether the function has ended."""
        for k, statement in enumerate(statements):
            before = len(self.lines)
            try:
                if self._statement(statement):
                    return True
            except NeedsBranchesError as split:
                del self.lines[before:]
                self._branches(split.test, statements[k:], statements[k:], split.node)
                break
            except UntranslatableError as error:
                error.add_note(f"in `{ast.unparse(statement).splitlines()[0]}`")
                raise
        return False

    def _statement(self, statement: ast.stmt) -> bool:
        match statement:
            case ast.Expr(value=ast.Constant()):
                pass
            case ast.Expr(value=node):
                self.value(node)
            case ast.Assign(targets=targets, value=node):
                found = self.value(node)
                if len(targets) > 1 and isinstance(found, Word):
                    found = self.constant("both", found)
                for target in targets:
                    self._assign(target, found)
            case ast.AnnAssign(target=target, value=node):
                self._assign(target, self.value(node))
            case ast.AugAssign(target=target, op=kind, value=node):
                self._assign(target, binary(type(kind), self.value(target), self.value(node)))
            case ast.If(test=node, body=chosen, orelse=other):
                if not isinstance(test := self.value(node), Word):
                    return self._run(chosen if test else other)
                self._branches(test, chosen, other)
            case ast.For(target=ast.Name(id=name), iter=ast.Call(func=ast.Name(id="range")) as bounds):
                return self._loop(name, list(map(self.value, bounds.args)), statement.body)
            case ast.While(test=node, body=body):
                if test := self.lazily(node):
                    self._braces(f"while ({text_of(test)})", self.block(body))
            case ast.Return(value=node):
                self._return(self.value(node))
                return True
            case _:
                raise UntranslatableError("this statement has no translation")
        return False

    def _assign(self, target: ast.expr, found: Any) -> None:
        if isinstance(target, ast.Tuple):
            for part, number in zip(target.elts, self._together(target.elts, found), strict=True):
                self._assign(part, number)
        elif isinstance(target, ast.Name):
            self._bind(target.id, found)
        else:
            self.writes = True
            self._store(self.value(target), found)

    def _together(self, targets: list[ast.expr], found: tuple[Any, ...]) -> list[Any]:
        """Python works out all of `a, b = x, y` first, so y is kept aside if setting a could change it."""
        safe: list[Any] = []
        changed: list[str] = []
        for target, part in zip(targets, found, strict=True):
            if isinstance(part, Word) and any(re.search(pattern, part.text) for pattern in changed):
                part = self.constant("next", part)
            safe.append(part)
            if not isinstance(target, ast.Name):
                changed.append(r"\[|->|\*\w")
            elif isinstance(held := self.scope.get(target.id), Word):
                changed.append(rf"\b{held.text}\b")
        return safe

    def _store(self, place: Word, number: Any) -> None:
        if place != number:
            self.lines.append(Line(f"{place.text} = {text_of(number)};"))

    def _bind(self, name: str, found: Any) -> None:
        if is_number(found) and name in self.variables:
            if isinstance(self.scope.get(name), Word):
                return self._store(self.scope[name], found)
            variable = self.fresh(name)
            self.lines.append(Line(f"int64_t {variable} = {text_of(found)};", variable))
            self.scope[name] = Word(variable)
        elif name in self.scope.parents and name != "_":
            raise UntranslatableError(f"{name} is not a number, so an inner block cannot change it")
        else:
            self.scope[name] = self._held(name, found)
        return None

    def _held(self, name: str, found: Any) -> Any:
        """The value as it is now, whatever later becomes of the variables in it."""
        if is_fixed(found) or (isinstance(found, Array) and "[" not in found.text):
            return found
        if type(found) is tuple:
            return tuple(self._held(name, part) for part in found)
        if isinstance(found, Array):
            declaration, through = found.pointer(name := self.fresh(name))
            self.lines.append(Line(f"{declaration} = {found.address};", name))
            return through
        return self.constant(name, found)

    def _branches(
        self, test: Word, chosen: list[ast.stmt], other: list[ast.stmt], node: ast.IfExp | None = None
    ) -> None:
        sides = {}
        for side, statements in ((True, chosen), (False, other)):
            outer = self.taken
            self.taken = outer | ({node: side} if node else {})
            try:
                sides[side] = self.block(statements)
            except OutOfBoundsError:
                if not (side or sides):
                    raise
            finally:
                self.taken = outer
        if len(sides) == 1:
            self._braces("", *sides.values())
        elif sides[False]:
            lines = [f"if ({test.text}) {{", *sides[True], "} else {", *sides[False], "}"]
            self.lines += map(Line, lines)
        else:
            self._braces(f"if ({test.text})", sides[True])

    def _loop(self, name: str, bounds: list[Any], body: list[ast.stmt]) -> bool:
        start, stop, step = (0, bounds[0], 1) if len(bounds) == 1 else (*bounds, 1)[:3]
        if isinstance(step, Word):
            raise UntranslatableError("a range's step must be constant")
        if is_fixed((start, stop)) and len(turns := range(start, stop, step)) < 2:
            self.scope[name] = int(start)
            ended = bool(turns) and self._run(body)
            del self.scope[name]
            return ended
        k = unused_name(name, self.declared)
        advance = {1: f"{k}++", -1: f"{k}--"}.get(step, f"{k} += {step}")
        test = f"{k} {'<' if step > 0 else '>'} {text_of(stop, SUM)}"
        self._braces(f"for (int64_t {k} = {text_of(start)}; {test}; {advance})", self.block(body, (name, k)))
        return False

    def _braces(self, head: str, lines: list[str]) -> None:
        self.lines += map(Line, [f"{head} {{".strip(), *lines, "}"] if lines else [])

    def _return(self, found: Any) -> None:
        self.results.append(found)
        if is_fixed(found) and len(self.results) == 1 and len(self.scope.maps) == 2:
            return  # the only result, which the caller folds
        if type(found) is tuple:
            first, second = map(text_of, found)
            found = self.constant("both", Word(f"{{{first}, {second}}}"), "pair")
        self.lines.append(Line("return;" if found is None else f"return {text_of(found)};"))


def _is_set(node: ast.Name) -> bool:
    return isinstance(node.ctx, ast.Store)
