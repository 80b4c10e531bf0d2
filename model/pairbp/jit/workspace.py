"""Many named arrays in one piece of memory, which a kernel takes as one pointer.

numba would pass a named tuple of them as hundreds of arguments, and be slow both to compile and to call that.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, unbox

from .decorators import aligned
from .lowering import array_value
from .values import LaneType

_WORD = ir.IntType(64)


class WorkspaceType(types.Type):  # type: ignore[misc]
    """Its value points to a table with each array's address, shape and strides."""

    def __init__(self, arrays: Mapping[str, Any], in_lanes: bool = False) -> None:
        self.arrays, self.in_lanes = dict(arrays), in_lanes
        super().__init__(f"{'rows' if in_lanes else 'workspace'}({len(arrays)})")

    @property
    def key(self) -> Any:
        return tuple(self.arrays.items()), self.in_lanes

    def __hash__(self) -> int:
        return hash(self.name)

    def kind_of(self, name: str) -> Any:
        whole = self.arrays[name]
        return (
            types.Array(LaneType(whole.dtype), whole.ndim - 1, "C", aligned=False) if self.in_lanes else whole
        )


class Workspace:
    """Zeroed memory for one record of `layout`. In a kernel, each of its fields is an attribute."""

    def __init__(self, layout: np.dtype[Any]) -> None:
        self.memory = aligned((layout.itemsize // 8,), np.int64)
        self.memory.fill(0)
        record = self.memory.view(layout).reshape(())
        self.arrays = {name: record[name] for name in layout.names or ()}
        rows = [(array.ctypes.data, *array.shape, *array.strides) for array in self.arrays.values()]
        self._table = np.concatenate(rows, dtype=np.int64)
        self.address = self._table.ctypes.data
        kinds = {
            name: types.Array(from_dtype(array.dtype), array.ndim, "C") for name, array in self.arrays.items()
        }
        self._numba_type_ = WorkspaceType(kinds)


@register_model(WorkspaceType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: WorkspaceType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = WorkspaceType

    def generic_resolve(self, workspace: WorkspaceType, name: str) -> Any:
        return workspace.kind_of(name) if name in workspace.arrays else None


def _unbox(_: WorkspaceType, workspace: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(workspace, "address")
    table = call.builder.bitcast(call.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(table)


def _get_array(context: Any, builder: Any, workspace: WorkspaceType, table: Any, name: str) -> Any:
    def load(place: int) -> Any:
        word = builder.load(builder.gep(table, [_WORD(place)]))
        word.set_metadata("invariant.load", builder.module.add_metadata([]))  # so it can leave a loop
        return word

    before = list(workspace.arrays.values())[: list(workspace.arrays).index(name)]
    start, kind = sum(1 + 2 * array.ndim for array in before), workspace.kind_of(name)
    shape = [load(start + 1 + axis) for axis in range(kind.ndim)]
    strides = [load(start + 1 + workspace.arrays[name].ndim + axis) for axis in range(kind.ndim)]
    return array_value(
        context, builder, kind, builder.inttoptr(load(start), _WORD.as_pointer()), shape, strides
    )


unbox(WorkspaceType)(_unbox)
lower_getattr_generic(WorkspaceType)(_get_array)
