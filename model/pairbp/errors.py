"""The error that every refusal raises, the warning, and the checks on names and numbers that word it."""

import inspect
import math
import warnings
from collections.abc import Callable, Collection, Sequence
from difflib import get_close_matches
from numbers import Integral, Real


class PairbpError(ValueError):
    """Bad input or a missing tool. The message names the cause; the command line exits 2.

    Example:
        >>> import pairbp
        >>> try:
        ...     pairbp.Design.default(4, 9)
        ... except pairbp.PairbpError as error:
        ...     print(error)
        in fixed point, tx (streams) must be a whole number from 2 to 8, not 9
    """


class MismatchError(PairbpError):
    """Hardware did not do what the model does. The command line exits 1."""


class BudgetError(PairbpError):
    """No design meets a loss budget. The command line exits 1."""


class PairbpWarning(UserWarning):
    """A result that is probably not what was wanted. The message names the cause and the remedy.

    Example:
        >>> import warnings, pairbp
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", pairbp.PairbpWarning)  # stop rather than go on
        ...     llr = pairbp.detect([1, -1], [[1, 0], [0, 1]], 0.5, "bpsk", engine="fixed")
    """


def warn(message: str) -> None:
    """Raise a `PairbpWarning` at the line that called into pairbp."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("pairbp."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, PairbpWarning, stacklevel=level)


def entry(name: str, index: Sequence[object]) -> str:
    """How a message names one entry of an array: ``H[3, 0, 1]``."""
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def unknown(what: str, name: object, known: Collection[str]) -> PairbpError:
    """An error for a name outside `known`, which offers the nearest one and lists them all."""
    nearest = get_close_matches(str(name).lower(), known, n=1)
    guess = f"did you mean {nearest[0]!r}? Otherwise " if nearest else ""
    return PairbpError(f"unknown {what} {name!r}: {guess}choose from {', '.join(known)}")


def choose(what: str, name: object, known: Collection[str]) -> str:
    """The member of `known` that `name` spells, in any case."""
    if isinstance(name, str) and name.strip().lower() in known:
        return name.strip().lower()
    raise unknown(what, name, known)


def whole_number(what: str, value: object, least: int, most: int) -> int:
    """`value` as an int, if it is one from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise PairbpError(f"{what} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def true_or_false(what: str, value: object) -> bool:
    """`value` as a bool, if it is Python's or numpy's."""
    import numpy as np  # not at the top: `pairbp --help` loads this module

    if not isinstance(value, bool | np.bool_):
        raise PairbpError(f"{what} must be True or False, not {value!r}")
    return bool(value)


def real_number(what: str, value: object, rule: str, holds: Callable[[float], bool]) -> float:
    """`value` as a float, if it is finite and `holds`. `rule` says that in words."""
    try:
        number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    except OverflowError:
        number = math.inf
    if not (math.isfinite(number) and holds(number)):
        raise PairbpError(f"{what} must be {rule}, not {value!r}")
    return number
