"""Works out a kernel's expressions as far as the design allows, and leaves the rest as C."""

import ast
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

from .values import (
    ATOM,
    LOGIC,
    RELATION,
    UNARY,
    Array,
    Record,
    UntranslatableError,
    Word,
    binary,
    choice,
    element,
    is_number,
    text_of,
)


class NeedsBranchesError(Exception):
    """`a if test else b` has sides that C's `?:` cannot join, so the code after it is written for each."""

    def __init__(self, node: ast.IfExp, test: Word) -> None:
        self.node, self.test = node, test


class Expressions(ABC):
    def __init__(self) -> None:
        self.taken: dict[ast.IfExp, bool] = {}
        """The side of each such choice that is being written."""

    @abstractmethod
    def look_up(self, name: str) -> Any: ...

    @abstractmethod
    def call(self, function: Any, arguments: list[Any]) -> Any: ...

    @abstractmethod
    def lazily(self, node: ast.expr) -> Any:
        """The value of an expression that may not run, and so can put no statement before it."""

    def value(self, node: ast.expr | None) -> Any:
        match node:
            case None:
                return None
            case ast.Constant(value=int() as constant):
                return constant
            case ast.Name(id=name):
                return self.look_up(name)
            case ast.Tuple(elts=parts):
                return tuple(map(self.value, parts))
            case ast.Slice(lower=lower, upper=upper, step=None):
                return slice(self.value(lower), self.value(upper))
            case ast.Attribute(value=owner, attr=name):
                whole = self.value(owner)
                return whole.fields[name] if isinstance(whole, Record) else getattr(whole, name)
            case ast.Subscript(value=owner, slice=place):
                whole, index = self.value(owner), self.value(place)
                if isinstance(whole, Array):
                    return element(whole, index if type(index) is tuple else (index,))
                return whole[index]
            case ast.BinOp(left=a, op=kind, right=b) | ast.Compare(left=a, ops=[kind], comparators=[b]):
                return binary(type(kind), self.value(a), self.value(b))
            case ast.UnaryOp(op=ast.USub() | ast.Not() as kind, operand=operand):
                number, negates = self.value(operand), isinstance(kind, ast.USub)
                if isinstance(number, Word):
                    return Word(("-" if negates else "!") + text_of(number, ATOM), UNARY)
                return -number if negates else not number
            case ast.BoolOp(op=kind, values=parts):
                return self._logic(parts, settles=isinstance(kind, ast.Or))
            case ast.IfExp():
                return self._choice(node)
            case ast.Call(func=function, args=arguments, keywords=[]):
                return self.call(self.value(function), list(map(self.value, arguments)))
        raise UntranslatableError(f"`{ast.unparse(node)}` has no translation")

    def _logic(self, parts: list[ast.expr], settles: bool) -> Any:
        """As a truth value. A constant equal to `settles` decides it."""
        words = []
        for part in parts:
            if isinstance(found := self.lazily(part), Word):
                words.append(text_of(found, RELATION))
            elif bool(found) == settles:
                return settles
        return Word((" || " if settles else " && ").join(words), LOGIC) if words else not settles

    def _choice(self, node: ast.IfExp) -> Any:
        test = self.taken[node] if node in self.taken else self.value(node.test)
        if not isinstance(test, Word):
            return self.value(node.body if test else node.orelse)
        try:
            a, b = self.lazily(node.body), self.lazily(node.orelse)
        except UntranslatableError:
            raise NeedsBranchesError(node, test) from None
        if is_number(a) and is_number(b):
            return choice(test, a, b)
        if isinstance(a, Array) and isinstance(b, Array) and a.axes and replace(a, text=b.text) == b:
            return replace(a, text=f"({choice(test, Word(a.text), Word(b.text)).text})", data=None)
        raise NeedsBranchesError(node, test)
