"""The compiled material update, one point at a time (Simo and Hughes, Computational Inelasticity).

A tensor is a tuple of six Mandel components, which stays in registers; that of a plane model ends
in two zeros. Stresses and moduli are in MPa. An iteration that fails gives NaN. All the functions
are in this file because numba renews its cache only when the file of the outermost changes.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from fefrac._compiled import cached_njit

Tensor = tuple[float, float, float, float, float, float]

_MOST_ITERATIONS = 60
_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_UNIT = (1.0, 1.0, 1.0, 0.0, 0.0, 0.0)
_AXES: Any = tuple((*_ZERO[:i], 1.0, *_ZERO[i + 1 :]) for i in range(6))
_ZZ = _AXES[2]
_NO_STRESS = 1e-9  # of the power law's reference stress

# Nothing is allocated here, so arrays need no reference counts.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_kernel: Any = partial(cached_njit, nogil=True, **_OPTIONS)
_step = register_jitable(forceinline=True, **_OPTIONS)


class Point(NamedTuple):
    """One point's constants, and the strains `back` (backstress, component) of its last state.

    The power law adds the strain `amount` (q/`reference`)ⁿ, for the von Mises stress q.
    """

    G: float
    K: float
    yield_stress: float
    C: np.ndarray
    gamma: np.ndarray
    back: np.ndarray
    amount: float
    reference: float
    n: float


class Return(NamedTuple):
    """The stress deviator `s`, the plastic step Δp along the `flow`, and ∂s/∂e in parts.

    ∂s/∂e = `scale` I − `pushed` ⊗ `flow` − `left` ⊗ `right`. The last is the power law's part.
    """

    s: Tensor
    step: float
    scale: float
    pushed: Tensor
    flow: Tensor
    left: Tensor
    right: Tensor


@_step
def _read(rows: np.ndarray, i: int) -> Tensor:
    yz, xz = (rows[i, 4], rows[i, 5]) if rows.shape[1] == 6 else (0.0, 0.0)
    return rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3], yz, xz


@_step
def _write(rows: np.ndarray, i: int, x: Tensor) -> None:
    rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3] = x[0], x[1], x[2], x[3]
    if rows.shape[1] == 6:
        rows[i, 4], rows[i, 5] = x[4], x[5]


@_step
def _times(a: float, x: Tensor) -> Tensor:
    return a * x[0], a * x[1], a * x[2], a * x[3], a * x[4], a * x[5]


@_step
def _plus(x: Tensor, a: float, y: Tensor) -> Tensor:
    """x + a y."""
    y = _times(a, y)
    return x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3], x[4] + y[4], x[5] + y[5]


@_step
def _dot(x: Tensor, y: Tensor) -> float:
    return (x[0] * y[0] + x[1] * y[1]) + (x[2] * y[2] + x[3] * y[3]) + (x[4] * y[4] + x[5] * y[5])


@_step
def _mises(deviator: Tensor) -> float:
    """The von Mises measure of a stress deviator; two thirds of it is that of a strain."""
    return math.sqrt(1.5 * _dot(deviator, deviator))


@_step
def _plastic_return(e: Tensor, G: float, point: Point) -> Return:
    """Radial return of the trial strain deviator `e`, for the shear modulus `G`.

    Solves |2G e − Σ Xᵢ/(1 + γᵢΔp)| − [3G + Σ Cᵢ/(1 + γᵢΔp)] Δp = σy, with Xᵢ = ⅔ Cᵢ(T) aᵢ
    (Chaboche, Int. J. Plasticity 5, 1989). With every γᵢ zero, one step is exact.
    """
    trial, step = _times(2 * G, e), 0.0
    for _ in range(_MOST_ITERATIONS):
        relative, drift, secant, slope, linear = trial, _ZERO, 3 * G, 3 * G, True
        for i in range(len(point.gamma)):
            C, gamma, back = point.C[i], point.gamma[i], _read(point.back, i)
            kept = 1 / (1 + gamma * step) if step else 1.0
            relative = _plus(relative, -2 / 3 * C * kept, back)
            secant, slope = secant + C * kept, slope + C * kept * kept
            if gamma:
                drift, linear = _plus(drift, 2 / 3 * C * gamma * kept * kept, back), False
        norm = _mises(relative)
        excess = norm - secant * step - point.yield_stress
        if not (step > 0 or excess > 1e-12 * point.yield_stress):
            return Return(trial, 0.0, 2 * G, _ZERO, _ZERO, _ZERO, _ZERO)
        flow = _times(1.5 / norm, relative)
        slope -= _dot(flow, drift)
        found = abs(excess) <= 1e-11 * norm
        if not found:
            step = max(step + excess / slope, 0.0)
        if found or linear:
            turn = 3 * G * step / norm
            across = _plus(drift, -2 / 3 * _dot(flow, drift), flow)
            pushed = _plus(
                _times(4 * G * (G / slope - turn / 3), flow), 2 * G * turn / slope, across
            )
            s = _plus(trial, -2 * G * step, flow)
            return Return(s, step, 2 * G * (1 - turn), pushed, flow, _ZERO, _ZERO)
    return Return(_times(math.nan, e), 0.0, 0.0, _ZERO, _ZERO, _ZERO, _ZERO)


@_step
def _return(e: Tensor, point: Point, x: float) -> tuple[Return, float]:
    """The return with the power law, which is a compliance c(q) in series with 1/2G.

    c = 3/2 amount (q/σ₀)ⁿ/q. Newton's method finds x = ln(q/σ₀), from the given one unless that
    is NaN. It then starts from the lower of the q with no power law, and with nothing else.
    """
    G, n, reference = point.G, point.n, point.reference
    for _ in range(_MOST_ITERATIONS):
        starting = math.isnan(x)
        c = 0.0 if starting else 1.5 * point.amount / reference * math.exp((n - 1) * x)
        r = _plastic_return(e, G if starting else G / (1 + 2 * G * c), point)
        if point.amount == 0 or math.isnan(r.s[0]):
            return r, math.nan
        q = max(_mises(r.s), _NO_STRESS * reference)
        if starting:
            if q == _NO_STRESS * reference and n != 1:
                return r, math.nan
            flowing = math.log(2 / 3 * _mises(e) / point.amount) / n
            x = max(min(math.log(q / reference), flowing), math.log(_NO_STRESS))
            continue
        softening = 1.5 * (n - 1) * c / (q * q)
        along, against = _dot(r.flow, r.s), _dot(r.pushed, r.s)
        slope = 1 + softening * (r.scale * q * q / 1.5 - along * against)
        miss = math.log(q / reference) - x
        if abs(miss) <= 1e-10:
            stiff = _times(r.scale, r.s)
            left = _times(softening / slope, _plus(stiff, -along, r.pushed))
            right = _plus(stiff, -against, r.flow)
            return Return(r.s, r.step, r.scale, r.pushed, r.flow, left, right), x
        x += min(miss / max(slope, 1.0), 2 / n)
    return Return(_times(math.nan, e), 0.0, 0.0, _ZERO, _ZERO, _ZERO, _ZERO), math.nan


@_step
def _tangent_row(r: Return, K: float, axis: Tensor) -> Tensor:
    """`axis` · ∂σ/∂ε. `flow` and `right` are deviators, so only the identity needs projecting."""
    row = _plus(_times(r.scale, axis), (K - r.scale / 3) * _dot(axis, _UNIT), _UNIT)
    return _plus(_plus(row, -_dot(axis, r.pushed), r.flow), -_dot(axis, r.left), r.right)


@_step
def _balanced(
    strain: Tensor, inelastic: Tensor, point: Point, plane_stress: bool
) -> tuple[Tensor, Tensor, Return]:
    """The strain, the stress and its return. In plane stress, εzz is changed until σzz = 0.

    σzz rises with εzz, so Newton's method is kept between the values known to be low and high.
    """
    x, low, high = math.nan, -math.inf, math.inf
    for _ in range(_MOST_ITERATIONS):
        dilatation = _dot(strain, _UNIT)
        e = _plus(_plus(strain, -dilatation / 3, _UNIT), -1.0, inelastic)
        r, x = _return(e, point, x)
        stress = _plus(r.s, point.K * dilatation, _UNIT)
        if not plane_stress:
            return strain, stress, r
        row = _tangent_row(r, point.K, _ZZ)
        enough = 1e-18 * _dot(stress, stress) + (1e-13 * row[2]) ** 2 * _dot(strain, strain)
        if not stress[2] ** 2 > enough:
            return strain, stress, r
        low, high = (low, strain[2]) if stress[2] > 0 else (strain[2], high)
        change = -stress[2] / row[2]
        if abs(change) > (high - low) / 2:
            change = (low + high) / 2 - strain[2]
        strain = _plus(strain, change, _ZZ)
        if point.amount:  # dx = s·ds/s·s, with the tangent taken as symmetric
            shift = change * _dot(r.s, row) / _dot(r.s, r.s)
            x = x + shift if abs(shift) < 0.2 else math.nan
    return strain, _times(math.nan, strain), r


@_kernel
def update_points(
    constants: tuple[np.ndarray, ...],
    old: tuple[np.ndarray, np.ndarray, np.ndarray],
    new: tuple[np.ndarray, np.ndarray, np.ndarray],
    strains: np.ndarray,
    stresses: np.ndarray,
    tangents: np.ndarray,
    accumulates: bool,
    plane_stress: bool,
    start: int,
    stop: int,
) -> int:
    """Fill in the stress, tangent and `new` state of some points; gives how many failed.

    Absent constants are empty arrays. In plane stress, εzz is written to `strains`, and condensed
    out of the tangent: D − D·z ⊗ z·D/Dzz.
    """
    G, K, yield_stress, C, gamma, amount, reference, n = constants
    (inelastic, back, path), (new_inelastic, new_back, new_path) = old, new
    failed = 0
    for p in range(start, stop):
        limit = yield_stress[p] if len(yield_stress) else math.inf
        power = (amount[p], reference[p], n[p]) if len(amount) else (0.0, 1.0, 1.0)
        point = Point(G[p], K[p], limit, C[p], gamma, back[p], power[0], power[1], power[2])
        before = _read(inelastic, p)
        strain, stress, r = _balanced(
            _read(strains, p), before if accumulates else _ZERO, point, plane_stress
        )
        failed += not math.isfinite(_dot(stress, _UNIT))
        _write(stresses, p, stress)
        zz = _tangent_row(r, point.K, _ZZ)
        for i in range(strains.shape[1]):
            row = _tangent_row(r, point.K, _AXES[i])
            _write(tangents[p], i, _plus(row, -row[2] / zz[2], zz) if plane_stress else row)
        if plane_stress:
            strains[p, 2] = strain[2]
        after = _plus(_plus(strain, -_dot(strain, _UNIT) / 3, _UNIT), -0.5 / point.G, r.s)
        _write(new_inelastic, p, after)
        new_path[p] = path[p] + 2 / 3 * _mises(_plus(after, -1.0, before))
        for i in range(len(gamma)):
            moved = _plus(_read(point.back, i), r.step, r.flow)
            _write(new_back[p], i, _times(1 / (1 + gamma[i] * r.step), moved))
    return failed
