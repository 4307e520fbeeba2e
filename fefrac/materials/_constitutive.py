"""The material update: strain, constants and state give stress, tangent and new state.

Tensors are Mandel vectors, (xx, yy, zz, √2 xy) or with √2 yz and √2 xz too, so the one function
serves plane, axisymmetric and solid models. Leading axes are material points. Strain is
mechanical: total less thermal. Integration is backward Euler, and the tangent is consistent with
it.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fefrac._curves import Curve, evaluate
from fefrac.errors import AnalysisError
from fefrac.materials._inelastic import Bilinear, Chaboche, Norton, RambergOsgood, creep_constants

_MOST_ITERATIONS = 60


class NotConverged(AnalysisError):
    """An iteration failed; a smaller step may succeed."""


@dataclass(frozen=True)
class Constants:
    """Constants at each point. The power law adds the strain `power_strain` (σ/`power_stress`)ⁿ.

    It is creep over this step if it `accumulates`, and otherwise deformation plasticity.
    """

    shear: np.ndarray
    bulk: np.ndarray
    yield_stress: np.ndarray | None = None
    C: np.ndarray = field(default_factory=lambda: np.zeros(0))
    gamma: np.ndarray = field(default_factory=lambda: np.zeros(0))
    power: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None
    accumulates: bool = True

    def elastic_in(self, mask: np.ndarray) -> "Constants":
        """With the points of `mask` too strong to yield or creep."""
        gain = np.where(mask, 1e6, 1.0)
        return replace(
            self,
            yield_stress=None if self.yield_stress is None else gain * self.yield_stress,
            power=self.power and (self.power[0], gain * self.power[1], self.power[2]),
        )

    def where(self, mask: tuple[np.ndarray, ...]) -> "Constants":
        """Those of some of the points."""
        return replace(
            self,
            shear=self.shear[mask],
            bulk=self.bulk[mask],
            yield_stress=None if self.yield_stress is None else self.yield_stress[mask],
            C=self.C[mask] if self.C.size else self.C,
            power=self.power and (self.power[0][mask], self.power[1][mask], self.power[2][mask]),
        )


@dataclass(frozen=True)
class State:
    """The `inelastic` strain, the strain behind each backstress, and the total plastic `path`."""

    inelastic: np.ndarray
    back: np.ndarray
    path: np.ndarray

    @classmethod
    def virgin(cls, shape: tuple[int, ...], backstresses: int) -> "State":
        back = np.zeros((*shape[:-1], backstresses, shape[-1]))
        return cls(np.zeros(shape), back, np.zeros(shape[:-1]))

    def where(self, mask: tuple[np.ndarray, ...]) -> "State":
        return State(self.inelastic[mask], self.back[mask], self.path[mask])


@dataclass(frozen=True)
class Behaviour:
    """A material's curves against temperature. The thermal strain is zero at `stress_free`."""

    modulus: Curve
    poisson: Curve
    expansion: Curve = 0.0
    expansion_reference: float = 0.0
    stress_free: float = 0.0
    hardening: Bilinear | Chaboche | None = None
    creep: Norton | None = None
    deformation: RambergOsgood | None = None

    def thermal_strain(self, T: np.ndarray) -> np.ndarray:
        """ᾱ(T)(T − T₀) − ᾱ(Tₛ)(Tₛ − T₀), for the mean expansion ᾱ from T₀."""
        grown = [
            evaluate(self.expansion, at) * (at - self.expansion_reference)
            for at in (T, self.stress_free)
        ]
        return grown[0] - grown[1]

    def at(self, T: np.ndarray, creep_time: float = 0.0, masing: float = 1.0) -> Constants:
        """`masing` = 2 gives the curve of ranges from a reversal, for deformation plasticity."""
        E, nu = evaluate(self.modulus, T), evaluate(self.poisson, T)
        constants = Constants(E / (2 + 2 * nu), E / (3 - 6 * nu))
        if law := self.deformation:
            stress = masing * evaluate(law.stress, T)
            power = evaluate(law.alpha, T) * stress / E, stress, evaluate(law.n, T)
            return replace(constants, power=power, accumulates=False)
        if self.hardening:
            C, gamma = self.hardening._backstresses(T, E)
            constants = replace(
                constants, yield_stress=evaluate(self.hardening.yield_stress, T), C=C, gamma=gamma
            )
        if self.creep and creep_time:
            rate, stress, n = creep_constants(self.creep, T)
            if rate.any():
                constants = replace(constants, power=(rate * creep_time, stress, n))
        return constants


def unit_tensor(size: int) -> np.ndarray:
    return (np.arange(size) < 3).astype(float)


def _dot(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", left, right)


def equivalent(deviator: np.ndarray) -> np.ndarray:
    """The von Mises measure of a stress deviator; two thirds of it is that of a strain."""
    return np.sqrt(1.5 * _dot(deviator, deviator))


class _Return(NamedTuple):
    """The stress `deviator`, Δp, and the tangent `scale` I − `pushed` ⊗ `flow` in parts."""

    deviator: np.ndarray
    step: np.ndarray
    scale: np.ndarray
    pushed: np.ndarray
    flow: np.ndarray


def _returned(
    elastic: np.ndarray, G: np.ndarray, constants: Constants, back: np.ndarray
) -> _Return:
    """Radial return of the trial strain, for the shear modulus `G`.

    Solves |s_trial − Σ Xᵢ/(1 + γᵢΔp)| − [3G + Σ Cᵢ/(1 + γᵢΔp)] Δp = σy, with Xᵢ = ⅔ Cᵢ(T) aᵢ.
    """
    trial, step = 2 * G[..., None] * elastic, np.zeros_like(G)
    if constants.yield_stress is None:
        return _Return(trial, step, 2 * G, np.zeros_like(trial), np.zeros_like(trial))
    C, gamma, limit = constants.C, constants.gamma, constants.yield_stress
    linear, kept = not gamma.any(), np.ones_like(gamma)
    for _ in range(_MOST_ITERATIONS):
        relative = trial - np.einsum("...k,...ki->...i", 2 / 3 * C * kept, back)
        norm = np.maximum(equivalent(relative), 1e-300)
        flow, slope = relative * (1.5 / norm)[..., None], 3 * G + _dot(C, kept**2)
        excess = norm - (3 * G + _dot(C, kept)) * step - limit
        yielding = (step > 0) | (excess > 1e-12 * limit)
        if linear:  # one step is exact
            step = yielding * excess / slope
            break
        drift = np.einsum("...k,...ki->...i", 2 / 3 * C * gamma * kept**2, back)
        slope = slope - _dot(flow, drift)
        if not (np.abs(excess) > 1e-11 * norm)[yielding].any():
            break
        step = np.maximum(step + yielding * excess / slope, 0)
        kept = 1 / (1 + gamma * step[..., None])
    else:
        raise NotConverged("the plastic return did not converge")
    turn = 3 * G * step / norm
    pushed = flow * (4 * G * (yielding * G / slope - turn / 3))[..., None]
    if not linear:
        across = drift - 2 / 3 * flow * _dot(flow, drift)[..., None]
        pushed += across * (2 * G * turn / slope)[..., None]
    return _Return(trial - (2 * G * step)[..., None] * flow, step, 2 * G * (1 - turn), pushed, flow)


def _with_power_law(
    elastic: np.ndarray, constants: Constants, back: np.ndarray
) -> tuple[_Return, np.ndarray, np.ndarray]:
    """The power law acts as a compliance c(q) in series with 1/2G; Newton's method finds ln q.

    The tangent loses the product of the last two results.
    """
    assert constants.power
    amount, reference, n = constants.power
    result = _returned(elastic, constants.shear, constants, back)
    left, right, q = np.zeros_like(elastic), np.zeros_like(elastic), equivalent(result.deviator)
    flowing = reference * (2 / 3 * equivalent(elastic) / amount.clip(min=1e-200)) ** (1 / n)
    open_ = (amount > 0) & (q > 1e-9 * reference) | (n == 1)
    q = np.minimum(q, flowing).clip(min=1e-9 * reference)
    for _ in range(_MOST_ITERATIONS):
        if not open_.any():
            return result, left, right
        at = np.nonzero(open_)
        some, stress = constants.where(at), q[at]
        assert some.power
        strain, unit, power = some.power
        compliance = 1.5 * strain * (stress / unit) ** power / stress
        new = _returned(elastic[at], some.shear / (1 + 2 * some.shear * compliance), some, back[at])
        found = np.maximum(equivalent(new.deviator), 1e-9 * unit)
        softening = 1.5 * (power - 1) * compliance / found**2
        along, against = _dot(new.flow, new.deviator), _dot(new.pushed, new.deviator)
        slope = 1 + softening * (new.scale * found**2 / 1.5 - along * against)
        miss = np.log(found / stress)
        q[at] = stress * np.exp(np.minimum(miss / np.maximum(slope, 1), 2 / power))
        open_[at] = np.abs(miss) > 1e-10
        done = np.flatnonzero(~open_[at])
        place, new = tuple(each[done] for each in at), _Return(*(each[done] for each in new))
        for whole, part in zip(result, new, strict=True):
            whole[place] = part
        stiff = new.scale[:, None] * new.deviator
        left[place] = (stiff - new.pushed * along[done, None]) * (softening / slope)[done, None]
        right[place] = stiff - new.flow * against[done, None]
    raise NotConverged("the creep or power-law update did not converge")


def update(
    strain: np.ndarray, constants: Constants, state: State
) -> tuple[np.ndarray, np.ndarray, State]:
    """The stress in MPa, the tangent ∂σ/∂ε, and the state at the end of the step."""
    unit = unit_tensor(strain.shape[-1])
    dilatation = (strain @ unit)[..., None]
    deviatoric = strain - dilatation / 3 * unit
    elastic = deviatoric - state.inelastic if constants.accumulates else deviatoric
    if constants.power:
        (deviator, step, scale, pushed, flow), *more = _with_power_law(
            elastic, constants, state.back
        )
    else:
        deviator, step, scale, pushed, flow = _returned(
            elastic, constants.shear, constants, state.back
        )
        more = []
    bulk = constants.bulk[..., None]
    # Each product's right-hand vector is a deviator, so only the identity needs projecting.
    lefts = np.stack([(scale[..., None] / 3 - bulk) * unit, pushed, *more[:1]], axis=-1)
    rights = np.stack([np.broadcast_to(unit, flow.shape), flow, *more[1:]], axis=-2)
    tangent = -lefts @ rights
    np.einsum("...ii->...i", tangent)[...] += scale[..., None]
    inelastic = deviatoric - deviator / (2 * constants.shear[..., None])
    recall = 1 + constants.gamma * step[..., None]
    back = (state.back + (step[..., None] * flow)[..., None, :]) / recall[..., None]
    path = state.path + 2 / 3 * equivalent(inelastic - state.inelastic)
    return deviator + bulk * dilatation * unit, tangent, State(inelastic, back, path)


def update_in_plane_stress(
    strain: np.ndarray, constants: Constants, state: State
) -> tuple[np.ndarray, np.ndarray, State]:
    """As `update`, with the zz part of `strain` changed in place until its stress is zero.

    The tangent is still the full one; the caller condenses it.
    """
    stress, tangent, new = update(strain, constants, state)
    enough = 1e-9 * np.abs(stress).max() + 1e-13 * tangent[..., 2, 2].max() * np.abs(strain).max()
    for _ in range(_MOST_ITERATIONS):
        open_ = np.abs(stress[..., 2]) > enough
        if not open_.any():
            return stress, tangent, new
        at = np.nonzero(open_)
        strain[..., 2][at] -= stress[..., 2][at] / tangent[..., 2, 2][at]
        stress[at], tangent[at], part = update(strain[at], constants.where(at), state.where(at))
        new.inelastic[at], new.back[at], new.path[at] = part.inelastic, part.back, part.path
    raise NotConverged("the plane-stress update did not converge")
