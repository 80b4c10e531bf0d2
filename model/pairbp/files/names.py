"""Finds y, H and the noise among the names in a file, or as ``--names`` says."""

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ..errors import PairbpError, unknown

Array = NDArray[Any]
Found = dict[str, Array | PairbpError]
"""What a reader gives for each key: its array, or why it has none. That is raised if the array is needed."""

NOISE = ("noise_var", "noise_cov")
COVARIANCES = ("noise_cov", "noisecov", "noise_covariance")
_VARIANCES = ("noise_var", "n0", "noisevar", "nvar", "noise_variance", "noisevariance")
_SPELLINGS = {"noise_var": (*_VARIANCES, *COVARIANCES), "err_var": ("err_var", "errvar", "err_variance")}
OPTIONAL = ("err_var", "bits", "prior")
_MOST_RIVALS = 6
_MOST_LISTED = 24


class Wanted(NamedTuple):
    """The arrays to read. A key is a variable's name in the file, where ``s.H`` is a field of a struct."""

    needed: list[str]
    chosen: dict[str, str]
    """The keys that the user gave."""
    optional: list[str]

    def spellings(self, name: str) -> tuple[str, ...]:
        """In lower case, the preferred one first."""
        if name in self.chosen:
            return (self.chosen[name].lower(),)
        return _SPELLINGS.get(name, (name.lower(),))

    def matches(self, name: str, keys: Collection[str]) -> list[str]:
        """The keys that could stand for `name`, the likeliest first."""
        if self.chosen.get(name) in keys:
            return [self.chosen[name]]
        spellings, taken = self.spellings(name), self.chosen.values()
        found = [key for key in keys if field(key).lower() in spellings and key not in taken]
        return sorted(found, key=lambda key: (field(key) != name, spellings.index(field(key).lower())))

    def all_in(self, keys: Collection[str]) -> bool:
        return all(self.matches(name, keys) for name in self.needed)

    def keys(self, keys: Collection[str], path: Path) -> list[str]:
        """Those to read. Arrays that stand together come first, outside any struct if they can."""
        if missing := [name for name in self.needed if not self.matches(name, keys)]:
            raise self._absent(missing, keys, path)
        scopes: dict[str, list[str]] = {}
        for key in keys:
            scopes.setdefault(key.rpartition(".")[0], []).append(key)
        complete = [scope for scope, members in scopes.items() if self.all_in(members)]
        near = [key for scope in ([""] if "" in complete else complete or scopes) for key in scopes[scope]]
        found = {name: self.matches(name, near) for name in (*self.needed, *self.optional)}
        for name, rivals in found.items():
            if len(rivals) > _MOST_RIVALS:
                raise undecided(name, rivals, path)
        return [*dict.fromkeys(key for rivals in found.values() for key in rivals)]

    def _absent(self, missing: list[str], keys: Collection[str], path: Path) -> PairbpError:
        names = " or ".join(self.chosen.get(name, name) for name in missing)
        flag = ",".join(f"{name}=NAME" for name in missing)
        value = ", or give the noise with --noise-var" if "noise_var" in missing else ""
        return PairbpError(
            f"{path} has no array named {names}: it has {listed(keys)}. Choose with --names {flag}{value}"
        )


def wanted(needed: Iterable[str], text: str | None, optional: Collection[str] = ()) -> Wanted:
    """With the keys of ``--names y=rxSig,H=Hest``. An array that is named is needed; ``bits=`` is unread."""
    needed = list(needed)
    known = [*needed, *(["noise_cov"] if "noise_var" in needed else []), *optional]
    chosen = {}
    for pair in text.split(",") if text is not None else ():
        given, equals, key = map(str.strip, pair.partition("="))
        name = next((name for name in known if name.lower() == given.lower()), None)
        if equals and name is None:
            raise unknown("array in --names", given, known)
        if name is None or name in chosen or not (key or (equals and name in optional)):
            raise PairbpError(f"--names takes each array once, as in H=Hest or y=rxSig,H=Hest, not {text!r}")
        chosen[name] = key
    if "noise_cov" in chosen:
        if "noise_var" in chosen:
            raise PairbpError("--names takes noise_var or noise_cov, not both")
        needed.remove("noise_var")
    unnamed = [name for name in optional if name not in chosen]
    chosen = {name: key for name, key in chosen.items() if key}
    return Wanted([*dict.fromkeys([*needed, *chosen])], chosen, unnamed)


def field(key: str) -> str:
    return key.rpartition(".")[2]


def listed(names: Collection[str]) -> str:
    """For a message, which says so if the list is cut."""
    rest = len(names) - _MOST_LISTED
    return str(list(names)[:_MOST_LISTED]) + (f" and {rest} more" if rest > 0 else "")


def undecided(name: str, keys: list[str], path: Path) -> PairbpError:
    return PairbpError(
        f"{path} has more than one array that could be {name}: {listed(keys)}. "
        f"Choose one, as in --names {name}={keys[0]}"
    )


def not_numbers(key: str, kind: str, path: Path, program: str = "a MATLAB") -> PairbpError:
    """The error for a variable of another class than a numeric one."""
    advice = {
        "cell": f"join its cells, as in cat(3, {key}{{:}})",
        "struct array": f"join its elements, as in cat(3, {key.rpartition('.')[0] or key}.H)",
        "sparse": f"save full({key})",
    }.get(kind, "save it as a double or single array")
    return PairbpError(f"{key} in {path} is {program} {kind}, not a numeric array: {advice}")
