"""What kernels are written in: numba decorators with a cache, and SIMD lanes.

Lanes hold one number of each of `LANES` vectors, so that a kernel reads as if it ran one vector. Every
operation on them is SIMD by construction, on any target. Floating point rounds as scalars would.
"""

from .blocks import (
    Rows,
    Values,
    block_array,
    by_lane,
    by_vector,
    complex_rows,
    load_columns,
    look_up,
    pick,
    prefetch,
    rows,
    scatter,
)
from .complexes import conjugate, make_complex
from .decorators import aligned, inline_kernel, inner_kernel, kernel, outer_kernel, rare_kernel, variable
from .values import (
    LANES,
    Lanes,
    any_bit,
    count_true,
    floor,
    lanes,
    leading_zeros,
    reinterpret,
    shift_down,
    sqrt,
    where,
)
from .workspace import Workspace
