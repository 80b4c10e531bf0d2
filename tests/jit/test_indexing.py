"""A kernel indexes an array, and a workspace's arrays, as numpy does."""

import numpy as np

from pairbp.jit import LANES, Workspace, outer_kernel, rows


def shuffle(s, k):
    plane = s.cube[k]
    s.cube[0, -1, 3] = plane[-2, np.uint64(5)] + len(plane)
    plane[k][7] = s.cube[:, 1][k, 0] * s.scale[()]
    s.cube[1, 0][2:4] = 9


def double_a_row(s):
    rows(s).cube[-1, 1] += rows(s).cube[-1, 1]


def test_views_negative_indices_and_lanes_are_numpys():
    layout = np.dtype([("scale", np.int64), ("cube", np.int16, (3, 4, LANES))])
    workspace, expected = Workspace(layout), np.zeros((), layout).view(np.recarray)
    for arrays in (workspace.arrays, expected):
        arrays["scale"][()], arrays["cube"][...] = 3, np.arange(12 * LANES).reshape(3, 4, LANES)
    compiled = outer_kernel(shuffle)
    for k in (1, -1):
        compiled(workspace, k)
        shuffle(expected, k)
    outer_kernel(double_a_row)(workspace)
    expected.cube[-1, 1] *= 2
    np.testing.assert_array_equal(workspace.arrays["cube"], expected.cube)
