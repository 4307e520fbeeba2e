"""K, J and the opening from a user's own scikit-fem solution."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import skfem
from numpy.typing import ArrayLike
from skfem.helpers import ddot, eye, grad, sym_grad, trace

from fefrac._curves import columns
from fefrac._places import at_key
from fefrac._quantities import in_mm, quantity
from fefrac.errors import InputError
from fefrac.fe._forms import C, domain_J, interaction, internal_force
from fefrac.fe._hooke import Elastic
from fefrac.fe._tip_fields import TipField
from fefrac.fracture._fracture_result import FractureResult
from fefrac.fracture._results import Profile
from fefrac.fracture.integrals._plane_crack import PlaneCrack, find_plane_crack
from fefrac.geometry._cracked_mesh import DOMAIN_REACH, DOMAINS
from fefrac.materials import Material
from fefrac.materials._constitutive import Behaviour
from fefrac.materials._material import ROUNDING

# element: a bound on the share that K falls short, per unit of tip element size over clearance
_SHORTFALL = {
    skfem.ElementTriP1: 2.0,
    skfem.ElementQuad1: 1.0,
    skfem.ElementTriP2: 0.5,
    skfem.ElementQuadS2: 0.5,
    skfem.ElementQuad2: 0.5,
}
_COARSE = 0.01  # the shortfall that earns a warning
_IMBALANCE = 1e-3  # the share of K that forces out of balance may be worth
_SPREAD = 0.02  # of K, between the two outer domains
_QUADRATURE = 6  # the order, for the singular auxiliary fields


def from_skfem(
    basis: skfem.Basis,
    displacement: ArrayLike,
    *,
    material: Material,
    state: Literal["plane-stress", "plane-strain"],
    tip: Sequence[float | str],
    symmetric: bool = False,
    crack_pressure: float | str = 0.0,
    temperature: ArrayLike | None = None,
    reference_temperature: float | str | None = None,
    radius: float | str | None = None,
) -> FractureResult:
    """K_I, K_II, T, J and the opening at the `tip` (x, y) of a plane, linear elastic solution.

    `basis` is a vector basis of linear or quadratic triangles or quadrilaterals. Its mesh and the
    `displacement` are in m, stresses in MPa and temperatures in °C; K is in MPa√m and J in MPa·m.
    A `symmetric` model is one side of the crack's plane. `temperature` is one value, or a vector
    on the scalar basis of the same element, and gives no strain at `reference_temperature`. The
    integrals reach to the nearest boundary, or to `radius`.

    J is the domain integral (Shih, Moran and Nakamura, 1986); K and T are interaction integrals
    (Yau, Wang and Corten, 1980). A field that is out of equilibrium with these arguments near the
    tip is an InputError. No such check can see a modulus that is wrong by one factor everywhere.
    One mesh cannot give its own error, so `error` is None; a coarse tip raises a UserWarning.
    """
    scalar, u = _checked(basis, displacement)
    with at_key("tip"):
        if np.shape(tip) != (2,):
            raise InputError("must be the two coordinates (x, y)")
        place = np.array([quantity(each, "length") for each in tip])
    crack = find_plane_crack(scalar, place, u.reshape(-1, 2), symmetric)
    with at_key("radius"):
        reach = crack.clearance if radius is None else quantity(radius, "length")
        if reach <= 0:
            raise InputError("must be greater than zero")
    crack = replace(crack, clearance=min(reach, crack.clearance))
    with at_key("crack_pressure"):
        pressure = quantity(crack_pressure, "stress")
    T = _nodal_temperature(temperature, scalar.N)
    field = _NearTip(scalar, crack, u, _law(material, state, T, reference_temperature), pressure, T)
    return _result(field)


def _checked(basis: Any, displacement: ArrayLike) -> tuple[skfem.Basis, np.ndarray]:
    """The scalar basis of the same element and quadrature, and the displacement as floats."""
    if not isinstance(basis, skfem.CellBasis) or basis.nelems != basis.mesh.nelements:
        raise InputError("must be a scikit-fem Basis on a whole mesh", "basis")
    if basis.mesh.dim() != 2:
        raise InputError('must be plane; solve a solid as a study, with type = "mesh"', "basis")
    element = basis.elem
    is_vector = isinstance(element, skfem.ElementVector) and element.dim == 2
    if not is_vector or type(element.elem) not in _SHORTFALL:
        names = ", ".join(each.__name__ for each in _SHORTFALL)
        raise InputError(f"must have an ElementVector of one of {names}", "basis")
    u = _real_vector(displacement, basis.N, "displacement")
    if not np.ptp(u.reshape(-1, 2), axis=0).any():
        raise InputError("is the same everywhere; give the solution under load", "displacement")
    return basis.with_element(element.elem), u


def _real_vector(values: ArrayLike, size: int, key: str) -> np.ndarray:
    vector = np.asarray(values)
    if vector.shape != (size,) or vector.dtype.kind not in "fiu" or not np.isfinite(vector).all():
        raise InputError(f"must be a vector of {size} finite numbers, one for each unknown", key)
    return vector.astype(float)


def _nodal_temperature(temperature: Any, count: int) -> np.ndarray | None:
    if temperature is None:
        return None
    if np.ndim(temperature):
        return _real_vector(temperature, count, "temperature")
    with at_key("temperature"):
        return np.full(count, quantity(temperature, "temperature"))


def _law(
    material: Material, state: str, T: np.ndarray | None, reference_temperature: Any
) -> Elastic:
    if state not in ("plane-stress", "plane-strain"):
        raise InputError('must be "plane-stress" or "plane-strain"', "state")
    if not isinstance(material, Material):
        raise InputError(
            "must be a Material, such as Material(modulus=2e5, poisson=0.3)", "material"
        )
    if reference_temperature is None and T is not None and np.ptp(T):
        raise InputError("is needed with a temperature field; add it", "reference_temperature")
    if reference_temperature is not None and T is None:
        raise InputError("is needed with reference_temperature; add it", "temperature")

    def curve(key: str) -> Any:
        if (found := material.curve(key)) is None:
            raise InputError("is needed to find the stresses; add it", f"material.{key}")
        if isinstance(found, tuple):
            low, high = columns(found)[0, [0, -1]]
            if T is None or T.min() < low - ROUNDING or T.max() > high + ROUNDING:
                raise InputError(
                    f"is a table from {low:g} to {high:g} °C; give one value, or a `temperature` "
                    "within that range",
                    f"material.{key}",
                )
        return found

    curves = Behaviour(curve("modulus"), curve("poisson"))
    if reference_temperature is not None:
        with at_key("reference_temperature"):
            unstrained = quantity(reference_temperature, "temperature")
        expansion = curve("expansion")
        origin = curve("expansion_reference") if isinstance(expansion, tuple) else 0.0
        curves = replace(
            curves, expansion=expansion, expansion_reference=origin, stress_free=unstrained
        )
    return Elastic(curves.modulus, curves.poisson, state, curves)


def _for_forms(tensor: np.ndarray) -> np.ndarray:
    """The in-plane part of (cell, point, i, j), in scikit-fem's order (i, j, cell, point)."""
    return np.moveaxis(tensor[..., :2, :2], (0, 1), (2, 3))


@dataclass(frozen=True)
class _NearTip:
    """The displacement `u` round a crack, and the temperature `T` on the `scalar` basis.

    A `pressure` p on the faces is met by adding p I to the stress, which frees the faces and leaves
    K as it is. So no singular integral along them is needed.
    """

    scalar: skfem.Basis
    crack: PlaneCrack
    u: np.ndarray
    law: Elastic
    pressure: float
    T: np.ndarray | None

    @cached_property
    def distance(self) -> np.ndarray:
        """Of each node from the tip, over the clearance."""
        points = self.scalar.doflocs.T
        return np.linalg.norm(points - points[self.crack.tip], axis=1) / self.crack.clearance

    @property
    def tip_law(self) -> Elastic:
        return self.law.at(None if self.T is None else self.T[self.crack.tip])

    @property
    def halves(self) -> int:
        return 2 // len(self.crack.faces)

    def _basis(self, **quadrature: Any) -> skfem.Basis:
        """The vector basis on the cells that the domains touch."""
        scalar = self.scalar
        near = np.flatnonzero((self.distance[scalar.element_dofs] < DOMAIN_REACH).any(axis=0))
        element = skfem.ElementVector(scalar.elem)
        return skfem.Basis(scalar.mesh, element, scalar.mapping, elements=near, **quadrature)

    @cached_property
    def basis(self) -> skfem.Basis:
        return self._basis(intorder=_QUADRATURE)

    def _temperature(self, basis: skfem.Basis) -> Any:
        return None if self.T is None else basis.with_element(self.scalar.elem).interpolate(self.T)

    def _stress(self, basis: skfem.Basis) -> np.ndarray:
        """σ + p I = C ε − βεₜ I + p I."""
        law, strain = self.law.at(self._temperature(basis)), sym_grad(basis.interpolate(self.u))
        return C(strain, law) + eye(
            (self.pressure - law.thermal_stress) * np.ones_like(basis.dx), 2
        )

    @cached_property
    def stress(self) -> np.ndarray:
        return self._stress(self.basis)

    @property
    def plateaus(self) -> list[np.ndarray]:
        """The nodal weight q of each domain."""
        return [np.interp(self.distance, radii, (1, 0)) for radii in DOMAINS]

    def unbalanced(self) -> np.ndarray:
        """Each node's force F out of balance, as the K that it could give, 2 F/√(2πr)."""
        basis, crack = self._basis(quadrature=self.scalar.quadrature), self.crack
        forces = internal_force.assemble(
            basis, stress=self._stress(basis), depth=1.0, axisymmetric=False
        ).reshape(-1, 2)
        forces[crack.ligament] = np.outer(forces[crack.ligament] @ crack.ahead, crack.ahead)
        r = crack.clearance * self.distance.clip(min=self.distance[self.distance > 0].min())
        worth = 2 * np.linalg.norm(forces, axis=1) / np.sqrt(2 * np.pi * r)
        return self.halves * worth * (self.distance < DOMAIN_REACH)

    def J(self) -> np.ndarray:
        """On each domain."""
        u, T = self.basis.interpolate(self.u), self._temperature(self.basis)
        du = np.moveaxis(grad(u), (0, 1), (2, 3))
        source = np.zeros(u.shape)
        if T is not None:
            warmer, cooler = (self.law.at(T + step).energy(du) for step in (0.01, -0.01))
            source = (warmer - cooler) / 0.02 * grad(T)
        energy = self.law.at(T).energy(du) + self.pressure * trace(grad(u))
        given = {"u": u, "stress": self.stress, "energy": energy, "source": source}
        advances = (np.outer(q, self.crack.ahead).ravel() for q in self.plateaus)
        return self.halves * np.array(
            [
                domain_J.assemble(self.basis, q=q, depth=1.0, axisymmetric=False, **given)
                for q in advances
            ]
        )

    def intensity(self, mode: str) -> np.ndarray:
        """K of mode "I" or "II", or the stress "T", on each domain."""
        crack, law, weights = self.crack, self.tip_law, self.basis.with_element(self.scalar.elem)
        axes, ones = np.array([crack.ahead, crack.across]), np.ones_like(weights.dx)
        offsets = weights.global_coordinates() - self.scalar.doflocs[:, crack.tip, None, None]
        x, y = np.tensordot(axes, offsets, 1)
        auxiliary = TipField(mode, np.hypot(x, y), np.arctan2(y, x), law)
        # Less the strain that leaves the tip free of stress, as T's field needs.
        free = (law.thermal_stress - self.pressure) / (2 * law.lam + 2 * law.mu)
        given = {
            "gradient": grad(self.basis.interpolate(self.u)) - eye(free * ones, 2),
            "stress": self.stress,
            "ahead": crack.ahead[:, None, None] * ones,
            "auxiliary_slope": np.moveaxis(auxiliary.slope[..., :2] @ axes, 2, 0),
            "auxiliary_stress": _for_forms(axes.T @ auxiliary.stress()[..., :2, :2] @ axes),
            "auxiliary_strain_slope": _for_forms(
                axes.T @ auxiliary.strain_slope[..., :2, :2] @ axes
            ),
            "lam": float(law.lam),
            "mu": float(law.mu),
        }
        M = np.array(
            [interaction.assemble(weights, q=q, depth=1.0, **given) for q in self.plateaus]
        )
        return self.halves * M * law.crack_modulus / 2 - (self.pressure if mode == "T" else 0)

    def negligible_K(self) -> float:
        """A small share of σ√(πR), for the root mean square stress within the clearance R."""
        squares = np.average(ddot(self.stress, self.stress), weights=self.basis.dx)
        return 0.02 * math.sqrt(squares * math.pi * self.crack.clearance)


def _check_tip_size(field: _NearTip) -> float:
    """The tip elements' size over the clearance. They must fit inside the outer two domains."""
    cells, clearance = field.scalar.element_dofs, field.crack.clearance
    size = float(field.distance[cells[:, (cells == field.crack.tip).any(axis=0)]].max())
    if size > DOMAINS[1][0]:
        raise InputError(
            f"has elements {in_mm(size * clearance)} long at the tip, and a boundary, a bend in "
            f"the crack or `radius` at {in_mm(clearance)}; refine them to well under "
            f"{in_mm(DOMAINS[1][0] * clearance)}",
            "basis",
        )
    return size


def _check_equilibrium(field: _NearTip, K: float) -> None:
    worth = field.unbalanced()
    if worth.sum() > _IMBALANCE * K:
        x, y = field.scalar.doflocs[:, worth.argmax()]
        raise InputError(
            f"is not in equilibrium within {in_mm(field.crack.clearance)} of the tip, by forces "
            f"worth up to {worth.sum() / K:.1%} of K, most at ({x:.6g}, {y:.6g}). Check that "
            "state, material, crack_pressure and temperature are those of the solve, and that it "
            "converged. A smaller radius can leave out a body force, a load or another material",
            "displacement",
        )


def _doubts(field: _NearTip, size: float, spread: float, opening: np.ndarray) -> list[str]:
    """What makes K less sure, given the tip elements' `size` and the domains' relative `spread`."""
    kind, face, doubts = type(field.scalar.elem), field.crack.faces[0], []
    quarter_points = field.scalar.facet_dofs.size and (
        abs(field.distance[face[1]] / field.distance[face[2]] - 0.25) < 0.01
    )
    shortfall = _SHORTFALL[kind] * size * (0.1 if quarter_points else 1)
    if shortfall > _COARSE:
        doubts.append(
            f"K may be {shortfall:.0%} low, as the elements at the tip are large; refine them."
        )
    elif field.scalar.elem.facet_dofs == 0:
        doubts.append(
            "Linear elements are too stiff, so K may be several per cent low; compare it with "
            "that of a finer mesh, or use quadratic elements."
        )
    if spread > _SPREAD:
        doubts.append(f"K differs by {spread:.0%} between domains; refine the mesh round the tip.")
    if opening.min() < -1e-3 * np.abs(opening).max():
        doubts.append("The crack's faces overlap, so K is not that of a crack whose faces touch.")
    return doubts


def _result(field: _NearTip) -> FractureResult:
    crack, size = field.crack, _check_tip_size(field)
    K_I = field.intensity("I")
    K_II = field.intensity("II") if field.halves == 1 else np.zeros_like(K_I)
    scale = max(math.hypot(K_I[-1], K_II[-1]), field.negligible_K(), 1e-300)
    _check_equilibrium(field, scale)
    distance, opening = crack.opening(field.scalar.doflocs.T, field.u.reshape(-1, 2))
    spread = math.hypot(K_I[-1] - K_I[-2], K_II[-1] - K_II[-2]) / scale
    for doubt in _doubts(field, size, spread, opening):
        warnings.warn(doubt, stacklevel=3)
    J = field.J()
    return FractureResult(
        a=float(distance[-1]),
        K_I=float(K_I[-1]),
        K_II=float(K_II[-1]),
        T=float(field.intensity("T")[-1]),
        beta=None,
        error=None,
        J=float(J[-1]),
        J_domains=tuple(J.tolist()),
        cmod=float(opening[-1]),
        profile=Profile(tuple(distance.tolist()), tuple(opening.tolist())),
        dofs=len(field.u),
    )
