"""The signals of a layered design. Arrays have the roots on their second axis, and then the layers.

``overlap`` is not among them: it is only what rounding left of zero.
"""

from collections.abc import Mapping

import numpy as np

from ...arrays import Complexes, Floats, Ints
from ...design.design import Design
from ...design.levels import slots
from ...fixed.words import Packets
from .front_end import by_node, parts, reciprocal_root
from .levels import Nodes, balance, equalise, knee, only, take


def signals(design: Design, link: Packets, traced: Mapping[str, Ints]) -> dict[str, Floats]:
    link = link._replace(bits=link.bits * link.H.any(1))  # a stream that is not received is off
    found, D = balance(design, link, traced)
    layers = (np.arange(design.tx)[:, None] + np.arange(design.tx)) % design.tx
    deviation = np.sqrt(link.noise_var)[:, None] * D
    units, triangle = _triangles((link.H * D[:, None])[..., layers].swapaxes(1, 2), deviation[:, layers])
    unit, factor = units[:, 0], triangle[:, 0]
    basis, pivots = unit[..., : design.rx], np.diagonal(factor, axis1=1, axis2=2).real ** 2
    taps = np.asarray(np.linalg.solve(factor, basis).conj(), np.complex128)
    equalised, nodes = equalise(design, link, taps, 1 / D, traced)
    slope = triangle * nodes.r[:, layers][:, :, None]
    centre = (triangle.conj() @ (nodes.offset @ [1, 1j])[:, layers, None])[..., 0]

    found["gain"], found["gain_exponent"] = reciprocal_root(design, found["noise"], traced["gain_exponent"])
    found["pivot"], found["pivot_exponent"] = reciprocal_root(design, pivots, traced["pivot_exponent"])
    exact = {
        "triangle": triangle,
        "factor": factor,
        "unit": unit,
        "basis": basis,
        "slope": slope,
        "centre": centre,
    }
    found |= {name: parts(values) for name, values in exact.items()}
    found |= {"deviation": deviation, **equalised, **_root_search(design, nodes, layers, slope, centre)}

    on = link.bits > 0
    by_stream = "deviation factor unit pivot pivot_exponent basis step nearest first node message offer"
    in_use = {
        **dict.fromkeys(by_stream.split(), on),
        **dict.fromkeys(("triangle", "slope", "centre"), on[:, layers]),
        "choice": (on[..., None] & on[:, layers[:, 1:]])[:, :, None],
    }
    return found | {name: only(kept, found[name]) for name, kept in in_use.items()}


def _triangles(balanced: Complexes, deviation: Floats) -> tuple[Complexes, Complexes]:
    """The unit columns, as rows, and the lower triangles. QR takes the last layer first."""
    sigmas = deviation[..., None, ::-1] * np.eye(deviation.shape[-1])
    Q, R = np.linalg.qr(np.concatenate([balanced[..., ::-1], sigmas], -2, dtype=np.complex128))
    signs = np.sign(np.diagonal(R, axis1=-2, axis2=-1).real)[..., None]  # LAPACK's diagonal is real
    return (Q.swapaxes(-1, -2) * signs)[..., ::-1, :], (R * signs).conj()[..., ::-1, ::-1]


def _root_search(
    design: Design, nodes: Nodes, layers: Ints, slope: Complexes, centre: Complexes
) -> dict[str, Floats]:
    width = slots(design)
    _, own = nodes._replace(r=slope[:, :, 0, 0].real, offset=parts(centre[:, :, 0])).own_costs(design)
    corners = (np.arange(width)[:, None] + 1j * np.arange(width)).ravel()
    offsets, chosen, total = [((nodes.first - nodes.nearest) @ [1, 1j])[..., None] + corners], [], 0.0
    for k in range(1, design.tx):
        layer = Nodes(*(by_node(part, np.broadcast_to(layers[:, k], nodes.r.shape)) for part in nodes))
        cancelled = sum(2 * slope[:, :, k, m, None].conj() * offset for m, offset in enumerate(offsets))
        error = parts(centre[:, :, k, None] - cancelled).swapaxes(2, 3)
        level, cost = _decide(design, layer, error, 2 * slope[:, :, k, k, None, None].real)
        offsets.append((level - layer.nearest[..., None]).swapaxes(2, 3) @ [1, 1j])
        chosen.append(level)
        total += cost.sum(2)

    grid = np.reshape(total, (-1, design.tx, width, width))
    rows, columns = grid + own[:, :, 1, None], grid + own[:, :, 0, :, None]
    best = rows.argmin(-1) + width * np.arange(width)
    message = np.where(np.isinf(own), np.nan, np.stack([rows.min(-1), columns.min(-2)], 2))
    choice = np.moveaxis(take(np.stack(chosen, 2), best[:, :, None, None]), -1, 2)
    return {"message": message, "offer": message[:, :, 0] + own[:, :, 0], "choice": choice.astype(float)}


def _decide(design: Design, layer: Nodes, error: Floats, pitch: Floats) -> tuple[Ints, Floats]:
    """On each axis of each candidate, the cheapest of the `nearest` levels, and its cost."""
    tries, nearest = design.nearest, layer.nearest[..., None]
    lowest = np.clip(np.floor(nearest + error / pitch + 1 - tries / 2), 0, layer.top[..., None] + 1 - tries)
    levels = [lowest.astype(int) + k for k in range(tries)]
    costs = [
        knee(error - pitch * (level - nearest), design.knee) + take(layer.bias, level) for level in levels
    ]
    return levels[0] + np.argmin(costs, 0), np.min(costs, 0)
