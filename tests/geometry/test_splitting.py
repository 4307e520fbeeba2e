"""Cells with their nodes where VTK puts them, split into quadratic simplices."""

import numpy as np
import pytest
from vtkmodules import vtkCommonDataModel as vtk

from fefrac.errors import InputError
from fefrac.geometry._cracked_mesh import signed_sizes
from fefrac.geometry.imported._splitting import split_cells

PYRAMID = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0.5, 0.5, 1]])


def nodes_of(name):
    cell = getattr(vtk, f"vtk{name}")()
    count = cell.GetNumberOfPoints()
    if "Pyramid" not in name:
        return np.array(cell.GetParametricCoords()[: 3 * count]).reshape(-1, 3)
    points = np.vstack([PYRAMID, np.zeros((count - 5, 3))])
    for index in range(count):
        cell.GetPointIds().SetId(index, index)
    for index in range(8):
        ids = cell.GetEdge(index).GetPointIds()
        points[ids.GetId(2)] = points[[ids.GetId(0), ids.GetId(1)]].mean(axis=0)
    return points


def sheared(points):
    """Quadratic, and with no change of volume."""
    return points + 0.1 * points[:, 2:] ** 2 * [1, 2, 0]


@pytest.mark.parametrize(
    ("name", "count", "volume"),
    [
        ("QuadraticWedge", 15, 1 / 2),
        ("BiQuadraticQuadraticWedge", 18, 1 / 2),
        *(("TriQuadraticPyramid", count, 1 / 3) for count in (5, 13, 14)),
    ],
)
def test_any_numbering_keeps_the_shape(name, count, volume):
    rng, bend = np.random.default_rng(count), sheared if count > 5 else np.array
    straight = nodes_of(name)[:count]
    for _ in range(12):
        cell = rng.permutation(count)
        points = straight[cell.argsort()]
        new, cells, old, midsides = split_cells(bend(points), [cell[None]], 1.0)
        assert new == pytest.approx(bend(midsides.interpolated(points[old])))
        assert signed_sizes(new, cells).sum() / 6 == pytest.approx(volume)


def test_a_thin_curved_brick():
    r, angle, z = (nodes_of("QuadraticHexahedron") * [0.01, 0.5, 0.3] + [1, 0, 0]).T
    points = np.column_stack([r * np.cos(angle), r * np.sin(angle), z])
    new, cells, *_ = split_cells(points, [np.arange(20)[None]], 1.0)
    assert signed_sizes(new, cells).sum() / 6 == pytest.approx(1.005 * 0.0015, rel=0.02)


def test_a_mirrored_region_is_sound_and_a_folded_one_is_not():
    points = np.array([[x, y] for x in range(6) for y in range(2)], float)
    cells = np.array([0, 2, 3, 1]) + 2 * np.arange(5)[:, None]
    mirrored = np.vstack([cells[:3], cells[3:, ::-1], cells[:1]])
    assert signed_sizes(*split_cells(points, [mirrored], 1.0)[:2]).sum() / 2 == pytest.approx(5)
    points[8:, 0] = 6 - points[8:, 0]
    with pytest.raises(InputError, match="folded over its neighbour"):
        split_cells(points, [cells], 1.0)
