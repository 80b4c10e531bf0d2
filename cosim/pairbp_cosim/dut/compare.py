"""Model against RTL: equal bits, or a message that says where they first differ."""

from collections.abc import Sequence

import numpy as np

from .packing import Bytes, Field, unpack


def mismatches(fields: Sequence[Field], model: Bytes, rtl: Bytes, first: int = 0) -> tuple[int, str]:
    """How many vectors differ, and the first difference. Vectors are numbered from `first`."""
    if len(model) != len(rtl):
        return abs(len(model) - len(rtl)), f"the RTL gave {len(rtl)} vectors for the model's {len(model)}"
    wrong = np.flatnonzero((model != rtl).any(axis=1))
    if not wrong.size:
        return 0, ""
    vector = wrong[0]
    where = "padding is not zero"
    for field, (ours, theirs) in zip(
        fields, unpack(fields, np.stack([model[vector], rtl[vector]])), strict=True
    ):
        if (ours != theirs).any():
            index = tuple(np.argwhere(ours != theirs)[0])
            place = ", ".join(f"{axis} {k}" for axis, k in zip(field.axes, index, strict=True))
            where = f"{place}: {field.name} is {ours[index]} in the model and {theirs[index]} in the RTL"
            break
    return wrong.size, f"vector {first + vector}, {where}"
