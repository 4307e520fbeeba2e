"""Isotropic thermoelasticity: the law, and its stiffness matrix on a plane mesh."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fefrac._curves import evaluate
from fefrac.fe._quadrature import Cells
from fefrac.fe.solvers._assembly import weighted_products
from fefrac.materials._constitutive import Behaviour, unit_tensor


@dataclass(frozen=True)
class Elastic:
    """σ = λ tr(ε) I + 2μ ε − β εₜ I in MPa, with the `thermal` strain εₜ.

    `state` is "plane-stress", "plane-strain", "axisymmetric", or None for a solid. The values are
    numbers, or after `at`, arrays from the `curves`.
    """

    modulus: Any
    poisson: Any
    state: str | None
    curves: Behaviour | None = None
    thermal: Any = 0.0

    def at(self, temperature: np.ndarray | None) -> "Elastic":
        if temperature is None or self.curves is None:
            return self
        modulus, poisson = (
            evaluate(c, temperature) for c in (self.curves.modulus, self.curves.poisson)
        )
        return replace(
            self, modulus=modulus, poisson=poisson, thermal=self.curves.thermal_strain(temperature)
        )

    @property
    def mu(self) -> Any:
        return self.modulus / (2 * (1 + self.poisson))

    @property
    def lam(self) -> Any:
        nu = self.poisson
        return 2 * self.mu * nu / (1 - nu if self.state == "plane-stress" else 1 - 2 * nu)

    @property
    def _free_axes(self) -> int:
        return 2 if self.state == "plane-stress" else 3

    @property
    def thermal_stress(self) -> Any:
        """β εₜ: the pressure in a body that is not let expand."""
        return (self._free_axes * self.lam + 2 * self.mu) * self.thermal

    @property
    def crack_modulus(self) -> Any:
        """E' in J = K²/E'. The front of a crack in a solid is locally in plane strain."""
        return self.modulus / (1 if self.state == "plane-stress" else 1 - self.poisson**2)

    @property
    def axial_modulus(self) -> Any:
        """Gross stress over gross strain in the uncracked body."""
        return self.crack_modulus if self.state == "plane-strain" else self.modulus

    def stress(self, gradient: np.ndarray) -> np.ndarray:
        mean = self.lam * np.einsum("...ii", gradient) - self.thermal_stress
        stress = np.asarray(self.mu)[..., None, None] * (gradient + gradient.swapaxes(-1, -2))
        for axis in range(gradient.shape[-1]):
            stress[..., axis, axis] += mean
        return stress

    def energy(self, gradient: np.ndarray) -> np.ndarray:
        """W = ½ σ : (ε − εₜ I), counting the stress across a plane-strain model."""
        dilatation, doubled = np.einsum("...ii", gradient), gradient + gradient.swapaxes(-1, -2)
        squares = np.einsum("...ij,...ij", doubled, doubled) / 4
        heat = self.thermal_stress * (self._free_axes * self.thermal / 2 - dilatation)
        return self.lam * dilatation**2 / 2 + self.mu * squares + heat


def cell_stiffness(cells: Cells, elastic: Elastic) -> np.ndarray:
    """K[ai, bj] = ∫ λ Nₐ,ᵢ N_b,ⱼ + μ Nₐ,ⱼ N_b,ᵢ + μ δᵢⱼ ∇Nₐ·∇N_b dV of each cell, in MN/m.

    The kernel for the form `elasticity`, which is many times slower to assemble.
    """
    if cells.hoop is not None:
        lam, mu = (np.asarray(each)[..., None, None] for each in (elastic.lam, elastic.mu))
        D = lam * np.outer(unit_tensor(4), unit_tensor(4)) + 2 * mu * np.eye(4)
        return weighted_products(cells.strain_operator(), D, cells.volumes)
    count, points, nodes, _ = cells.gradients.shape
    flat = cells.gradients.reshape(count, points, -1)

    def integrals(weight: Any) -> np.ndarray:
        products = (flat * (weight * cells.volumes)[..., None]).swapaxes(1, 2) @ flat
        return products.reshape(count, nodes, 2, nodes, 2)

    shear, ratio = integrals(elastic.mu), elastic.lam / elastic.mu
    K = shear * np.mean(ratio) if np.ptp(ratio) < 1e-12 else integrals(elastic.lam)
    xx, yy = shear[:, :, 0, :, 0], shear[:, :, 1, :, 1]
    K[:, :, 0, :, 0] += 2 * xx + yy
    K[:, :, 1, :, 1] += 2 * yy + xx
    K[:, :, 0, :, 1] += shear[:, :, 1, :, 0]
    K[:, :, 1, :, 0] += shear[:, :, 0, :, 1]
    return K.reshape(count, 2 * nodes, 2 * nodes)
