"""Bytes that describe what functions compute, and that are the same in every process."""

import inspect
import io
import sysconfig
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def description(value: object) -> bytes:
    """It follows a function's code, defaults, closure and globals, into every module that is not installed.

    Comments, line numbers and the file's name do not count.
    """
    stream = io.BytesIO()
    _Describer(stream).dump(value)
    return stream.getvalue()


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes a pickle that is never loaded. A real one would give an importable function only by its name."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self._seen: set[int] = set()

    def persistent_id(self, value: Any) -> bytes | None:
        """Equal strings and sets must not differ by where they lie in memory, or by Python's hash seed."""
        if type(value) is str:
            return repr(value).encode()
        return repr(sorted(map(description, value))).encode() if type(value) in (set, frozenset) else None

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):
            return tuple, ((value.co_code, value.co_consts, value.co_names),)
        if inspect.ismethoddescriptor(value) and hasattr(value, "__wrapped__"):  # as under functools.cache
            return tuple, ((value.__wrapped__,),)
        if not isinstance(value, FunctionType | ModuleType | type) or not _is_users(value):
            return super().reducer_override(value)
        if id(value) in self._seen:  # it refers to itself
            return str, (value.__name__,)
        self._seen.add(id(value))
        return tuple, (_contents(value),)


def _is_users(value: FunctionType | ModuleType | type) -> bool:
    home = inspect.getmodule(value)
    if home is None or home.__name__ == "__main__":
        return True
    file = getattr(home, "__file__", None)
    return bool(file) and not str(file).startswith(_INSTALLED) and home.__name__.split(".")[0] != "pairbp"


def _contents(value: FunctionType | ModuleType | type) -> tuple[Any, ...]:
    if isinstance(value, ModuleType):
        return (Path(value.__file__ or "").read_bytes(),)
    if isinstance(value, type):
        members = {
            name: getattr(each, "__func__", getattr(each, "fget", each)) for name, each in vars(value).items()
        }
        own = [(name, each) for name, each in members.items() if name[0] != "_" or inspect.isfunction(each)]
        return value.__bases__, [(name, each) for name, each in own if not inspect.isdatadescriptor(each)]
    used = [(name, value.__globals__[name]) for name in _names(value.__code__) if name in value.__globals__]
    enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
    return value.__code__, value.__defaults__, value.__kwdefaults__, enclosed, used


def _names(code: CodeType) -> list[str]:
    inner = (
        name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)
    )
    return [*code.co_names, *inner]
