"""A solved mesh, as a result holds it."""

from dataclasses import dataclass

import numpy as np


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

    @property
    def planes(self) -> dict[int, float]:
        """Every plane of symmetry, the crack's too."""
        return self.mirrors | ({1: 0.0} if self.symmetric else {})

    @property
    def von_mises(self) -> np.ndarray:
        return von_mises(self.stress)
