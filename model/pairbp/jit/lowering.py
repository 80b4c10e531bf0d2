"""Short LLVM code for indexing an array by integers, which is most of what a kernel does.

numba's own copies the array's description to the stack at each use. LLVM undoes that, but slowly.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.lowering import Lower
from numba.np.arrayobj import load_item, store_item

_ITEM_SIZES: dict[Any, int] = {}  # LLVM is slow to tell


def array_value(
    context: Any, builder: Any, kind: Any, data: Any, shape: list[Any], strides: list[Any]
) -> Any:
    """An array that holds no reference to its memory."""
    model, word = context.data_model_manager[kind], context.get_value_type(types.intp)
    if kind.dtype not in _ITEM_SIZES:
        _ITEM_SIZES[kind.dtype] = context.get_abi_sizeof(context.get_data_type(kind.dtype))
    size = word(1)
    for length in shape:
        size = builder.mul(size, length)
    fields = {
        "nitems": size,
        "itemsize": word(_ITEM_SIZES[kind.dtype]),
        "data": builder.bitcast(data, context.get_data_type(kind.dtype).as_pointer()),
        "shape": cgutils.pack_array(builder, shape, word),
        "strides": cgutils.pack_array(builder, strides, word),
    }
    value = model.get_value_type()(None)
    for name, field in fields.items():
        value = model.set(builder, value, field, name)
    return value


class KernelLower(Lower):  # type: ignore[misc]
    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        for attribute in getattr(self.func_ir.func_id.func, "llvm_attributes", ()):
            self.function.attributes.add(attribute)

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        kind = signature.return_type
        is_view = isinstance(kind, types.Array)
        if not self._is_plain(array, index) or (is_view and self.context.enable_nrt):
            return super().lower_getitem(result, expression, array, index, signature)
        place, shape, strides = self._located(array, index)
        if is_view:
            found = array_value(self.context, self.builder, kind, place, shape, strides)
        else:
            found = load_item(self.context, self.builder, self.typeof(array.name), place)
        return self.context.cast(self.builder, found, kind, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        kind = self.typeof(array.name)
        if not self._is_plain(array, index) or len(self._index_types(index)) < kind.ndim:
            return super().lower_setitem(array, index, value, signature)
        word = self.context.cast(self.builder, self.loadvar(value.name), self.typeof(value.name), kind.dtype)
        return store_item(self.context, self.builder, kind, word, self._located(array, index)[0])

    def _index_types(self, index: Any) -> tuple[Any, ...]:
        kind = self.typeof(index.name)
        return tuple(kind) if isinstance(kind, types.BaseTuple) else (kind,)

    def _is_plain(self, array: Any, index: Any) -> bool:
        """Whether these are a contiguous array and integers, and numba has not been asked to check bounds."""
        kind = self.typeof(array.name)
        contiguous = (
            isinstance(kind, types.Array) and kind.layout == "C" and not self.context.enable_boundscheck
        )
        return contiguous and all(isinstance(part, types.Integer) for part in self._index_types(index))

    def _located(self, array: Any, index: Any) -> tuple[Any, list[Any], list[Any]]:
        """The address of array[index], and the shape and the strides of the axes that are left."""
        builder, whole, given = self.builder, self.loadvar(array.name), self.loadvar(index.name)
        model, kinds = self.context.data_model_manager[self.typeof(array.name)], self._index_types(index)
        is_tuple = isinstance(self.typeof(index.name), types.BaseTuple)
        parts = cgutils.unpack_tuple(builder, given, len(kinds)) if is_tuple else [given]
        shape = cgutils.unpack_tuple(builder, model.get(builder, whole, "shape"))
        offset = self.context.get_constant(types.intp, 0)
        for axis, length in enumerate(shape):
            offset = builder.mul(offset, length) if axis else offset
            if axis < len(kinds):
                part = self.context.cast(builder, parts[axis], kinds[axis], types.intp)
                if kinds[axis].signed:  # a negative index counts from the end
                    part = builder.select(cgutils.is_neg_int(builder, part), builder.add(part, length), part)
                offset = builder.add(offset, part) if axis else part
        rest = range(len(kinds), len(shape))
        strides = [builder.extract_value(whole, [model.get_field_position("strides"), axis]) for axis in rest]
        return builder.gep(model.get(builder, whole, "data"), [offset]), shape[len(kinds) :], strides
