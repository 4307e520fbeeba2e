"""A solved mesh, as a result holds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from skfem import Basis

from fefrac.fe._bases import cell_basis
from fefrac.geometry._cracked_mesh import skfem_mesh


def von_mises(stress: np.ndarray) -> np.ndarray:
    normal, shear = stress[:, :3], stress[:, 3:]
    differences = normal - np.roll(normal, 1, axis=1)
    return np.sqrt((differences**2).sum(axis=1) / 2 + 3 * (shear**2).sum(axis=1))


@dataclass(frozen=True, eq=False)
class Field:
    """A solved mesh: one side of each of `mirrors`, and if `symmetric`, the side above y = 0.

    `points` and `displacement` are in m; `stress` is in MPa, as xx, yy, zz, xy, yz, xz.
    `mirrors` maps an axis to the position of a plane of symmetry. `front` lists the front's nodes
    in order, and `front_K` is K there.
    """

    points: np.ndarray
    cells: np.ndarray
    displacement: np.ndarray
    stress: np.ndarray
    mirrors: dict[int, float]
    front: np.ndarray
    front_K: np.ndarray
    symmetric: bool = True
    temperature: np.ndarray | None = None
    plastic_strain: np.ndarray | None = None
    _faces: Mapping[str, np.ndarray] = field(default_factory=dict, repr=False, kw_only=True)

    @property
    def planes(self) -> dict[int, float]:
        """Every plane of symmetry, the crack's too."""
        return self.mirrors | ({1: 0.0} if self.symmetric else {})

    @property
    def von_mises(self) -> np.ndarray:
        return von_mises(self.stress)

    def to_skfem(self) -> tuple[Basis, np.ndarray]:
        """A scikit-fem vector basis, and the displacement in m as a vector of its unknowns.

        `basis.mesh` has the named boundaries. Nodal arrays such as `temperature` are already
        vectors on the scalar basis, `basis.with_element(basis.elem.elem)`.
        """
        mesh = skfem_mesh(self.points, self.cells, self._faces)
        return cell_basis(mesh, vector=True), self.displacement.flatten()
