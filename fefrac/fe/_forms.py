"""The physics, as scikit-fem forms, in m, MPa, °C, s and MW.

Every form takes `w.depth`, the size across the plane: a thickness, 2πr, or 1 for a solid. The
elastic ones also take `w.axisymmetric`, Lamé's `w.lam` and `w.mu`, and `w.thermal_stress`, the
pressure βεₜ in a body that is not let expand. `Elastic` gives these three for each plane state.

A hand-written kernel that stands in for a form names it, and a test holds the two together.
"""

from typing import Any

import numpy as np
from skfem import BilinearForm, DiscreteField, Functional, LinearForm
from skfem.helpers import ddot, dot, eye, grad, mul, trace, transpose


def gradient(u: DiscreteField, w: Any) -> np.ndarray:
    """∂uᵢ/∂xⱼ; in an axisymmetric body 3 by 3, with the hoop strain u/r last."""
    if not w.axisymmetric:
        return grad(u)
    full = np.pad(grad(u), ((0, 1), (0, 1), (0, 0), (0, 0)))
    full[2, 2] = u[0] / w.x[0]
    return full


def strain(u: DiscreteField, w: Any) -> np.ndarray:
    """ε = ½ (∇u + ∇uᵀ)."""
    return (gradient(u, w) + transpose(gradient(u, w))) / 2


def C(strain: np.ndarray, w: Any) -> np.ndarray:
    """Hooke's law, C ε = λ tr(ε) I + 2μ ε."""
    return eye(w.lam * trace(strain), len(strain)) + 2 * w.mu * strain


@BilinearForm
def elasticity(u: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    """∫ C ε(u) : ε(v) dV."""
    return ddot(C(strain(u, w), w), strain(v, w)) * w.depth


@LinearForm
def thermal_load(v: DiscreteField, w: Any) -> np.ndarray:
    """∫ βεₜ tr ε(v) dV."""
    return w.thermal_stress * trace(strain(v, w)) * w.depth


@LinearForm
def internal_force(v: DiscreteField, w: Any) -> np.ndarray:
    """∫ σ : ε(v) dV, for any `w.stress`."""
    return ddot(w.stress, strain(v, w)) * w.depth


@LinearForm
def traction(v: DiscreteField, w: Any) -> np.ndarray:
    """∫ t·v dA on facets. On cells, `w.traction` is a force per volume."""
    return dot(w.traction, v) * w.depth


@BilinearForm
def conduction(T: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    """∫ k ∇T·∇v dV."""
    return w.conductivity * dot(grad(T), grad(v)) * w.depth


@BilinearForm
def capacity(rate: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    """∫ ρc (∂T/∂t) v dV, with `w.capacity` = ρc."""
    return w.capacity * rate * v * w.depth


@LinearForm
def surface_heat(v: DiscreteField, w: Any) -> np.ndarray:
    """∫ q v dA, for the `w.flux` q into the body."""
    return w.flux * v * w.depth


@BilinearForm
def surface_film(T: DiscreteField, v: DiscreteField, w: Any) -> np.ndarray:
    """∫ h T v dA, with `w.film` h = −∂q/∂T."""
    return w.film * T * v * w.depth


@Functional
def domain_J(w: Any) -> np.ndarray:
    """J ΔA = ∫ (∇uᵀ σ − W I) : ∇q − s·q dV, when the virtual advance `w.q` adds an area ΔA.

    W is `w.energy`. The `w.source` s = ∂W/∂T ∇T + ∇uᵀ b holds heat, a varying modulus and body
    force (Shih, Moran and Nakamura, Int. J. Fract. 30, 1986).
    """
    du, dq = gradient(w.u, w), gradient(w.q, w)
    momentum = np.einsum("ik...,ij...->kj...", du, w.stress) - eye(w.energy, len(du))
    return (ddot(momentum, dq) - dot(w.source, w.q)) * w.depth


@Functional
def interaction(w: Any) -> np.ndarray:
    """M ΔA = ∫ (σ uᵃ,₁ + σᵃ u,₁ − σᵃ:∇u e₁)·∇q + (σ − C ε):εᵃ,₁ q dV in a plane body.

    The crack advances by the scalar `w.q` along e₁, `w.ahead`. C is the tip's own, and so is the
    auxiliary field a, whose unit K gives M = 2K/E' (Yau, Wang and Corten, 1980).
    """
    du = w.gradient
    flux = (
        mul(w.stress, w.auxiliary_slope)
        + mul(w.auxiliary_stress, mul(du, w.ahead))
        - ddot(w.auxiliary_stress, du) * w.ahead
    )
    mismatch = w.stress - C((du + transpose(du)) / 2, w)
    return (dot(flux, grad(w.q)) + ddot(mismatch, w.auxiliary_strain_slope) * w.q) * w.depth
