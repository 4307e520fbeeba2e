"""Least squares in log space, with fixed or bounded constants and their confidence intervals."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from scipy.optimize import least_squares
from scipy.special import nctdtrit, ndtri, stdtrit

from fefrac._notes import Notes
from fefrac._places import at_key, suggest
from fefrac._schema import Model, Number
from fefrac.errors import AnalysisError, InputError
from fefrac.units import quantity

Values = dict[str, float]

_FEWEST_TESTS = 8  # to take the intervals from the scatter between tests


class FitOptions(Model):
    """`fixed` holds constants, or any other key of the law; `bounds` are (lowest, highest).

    `free` names constants to fit that are otherwise held. The intervals are at `confidence`; the
    conservative bound covers the share `coverage` of the data with that confidence.
    """

    fixed: Mapping[str, Any] = {}
    bounds: Mapping[str, tuple[Any, Any]] = {}
    free: tuple[str, ...] = ()
    confidence: Number = 0.95
    coverage: Number = 0.95

    def model_post_init(self, _: Any) -> None:
        for key in ("confidence", "coverage"):
            if not 0.5 <= getattr(self, key) <= 0.9999:
                raise InputError("must be from 0.5 to 0.9999, as in 0.95", key)


@dataclass(frozen=True)
class Constant:
    """One constant to fit, on the `scale` in which the fit is most nearly linear.

    One that is `held` keeps its start unless the user frees or bounds it.
    """

    name: str
    start: float
    low: float = -math.inf
    high: float = math.inf
    scale: Literal["linear", "log", "inverse"] = "linear"
    kind: str = "fraction"
    held: bool = False

    def scaled(self, value: float) -> float:
        if self.scale == "log":
            return math.log(max(value, 1e-90))
        return -1 / value if self.scale == "inverse" else value

    def unscaled(self, x: float) -> float:
        if self.scale == "log":
            return math.exp(min(x, 40))
        return -1 / min(x, -1e-18) if self.scale == "inverse" else x


@dataclass(frozen=True)
class Estimate:
    """A constant in internal units, and its confidence interval; that is None if it was held."""

    name: str
    value: float
    low: float | None = None
    high: float | None = None
    _kind: str = "fraction"


@dataclass(frozen=True)
class Regression:
    """`scatter` is the residuals' standard deviation, and `margin` their tolerance limit."""

    estimates: tuple[Estimate, ...]
    scatter: float
    margin: float
    values: Values = field(repr=False)


def _chosen(constants: Sequence[Constant], options: FitOptions, notes: Notes) -> list[Constant]:
    by_name = {constant.name: constant for constant in constants}
    for name in (*options.bounds, *options.free):
        if name not in by_name:
            raise InputError(f"is not a constant of this fit; {suggest(name, by_name)}", name)
        if name in options.fixed:
            raise InputError("is both fixed and free or bounded; choose one", name)
    chosen = []
    for constant in constants:
        name = constant.name
        with at_key(name):
            if name in options.fixed:
                value = quantity(options.fixed[name], constant.kind)
                if value <= 0 and constant.scale != "linear":
                    raise InputError("must be greater than zero")
                constant = replace(constant, start=value, held=True)
            elif name in options.bounds:
                low, high = (quantity(each, constant.kind) for each in options.bounds[name])
                low, high = max(low, constant.low), min(high, constant.high)
                if low >= high:
                    allowed = f"{constant.low:.4g} to {constant.high:.4g}"
                    raise InputError(f"needs a range from low to high, within {allowed}")
                constant = replace(constant, low=low, high=high, held=False)
            elif name in options.free:
                constant = replace(constant, held=False)
            elif constant.held:
                notes.assume(
                    f"{name} is assumed to be {constant.start:g}; --fix or --free sets it."
                )
        chosen.append(constant)
    return chosen


def _inverse_information(jacobian: np.ndarray, free: Sequence[Constant]) -> np.ndarray:
    norms = np.linalg.norm(jacobian, axis=0)
    norms = np.where(norms > 1e-9 * norms.max(), norms, np.inf)
    _, singular, right = np.linalg.svd(jacobian / norms, full_matrices=False)
    if singular[-1] <= 1e-6 * singular[0]:
        names = [each.name for each, part in zip(free, right[-1], strict=True) if abs(part) > 0.05]
        raise InputError(
            f"these data cannot determine {' apart from '.join(names[::-1][:4])}; hold one with "
            f"--fix {names[-1]}=VALUE, or add data that vary more"
        )
    return (right.T / singular**2) @ right / np.outer(norms, norms)


def tolerance_factor(count: int, freedom: int, options: FitOptions) -> float:
    """k such that mean + k s covers `coverage` of a normal population with `confidence`."""
    shift = ndtri(options.coverage) * math.sqrt(count)
    if count > 10_000:  # the normal limit; the exact quantile loses its digits
        spread = math.sqrt(1 + shift**2 / (2 * freedom))
        return float((shift + ndtri(options.confidence) * spread) / math.sqrt(count))
    return float(nctdtrit(freedom, shift, options.confidence) / math.sqrt(count))


def _clustered(
    jacobian: np.ndarray, inverse: np.ndarray, misfit: np.ndarray, tests: np.ndarray
) -> np.ndarray:
    """The cluster-robust covariance, with each of the `tests` as one cluster."""
    groups = int(tests.max()) + 1
    scores = np.column_stack([np.bincount(tests, column * misfit) for column in jacobian.T])
    between = inverse @ scores.T @ scores @ inverse * groups / (groups - 1)
    within = misfit - (np.bincount(tests, misfit) / np.bincount(tests))[tests]
    # A constant that one test alone settles shows no scatter between tests.
    floor = inverse * (within @ within) / max(len(misfit) - groups, 1)
    return np.maximum(between, floor)  # only the diagonal is used


def _estimate(
    constant: Constant, at: float, half: float, limits: Sequence[float], notes: Notes
) -> Estimate:
    """From a value, the half width of its interval and its bounds, on the constant's scale."""
    ends = np.clip([at - half, at + half], limits[0], limits[1])
    low, high = (constant.unscaled(float(each)) for each in ends)
    value = constant.unscaled(float(at))
    if min(abs(at - limit) for limit in limits) < 1e-3 * half:
        notes.warn(f"{constant.name} lies at its bound, {value:.4g}; the data do not settle it.")
    return Estimate(constant.name, value, low, high, constant.kind)


def regress(
    residuals: Callable[[Values], np.ndarray],
    constants: Sequence[Constant],
    options: FitOptions,
    notes: Notes,
    tests: np.ndarray | None = None,
) -> Regression:
    """Minimise Σ residuals². The intervals are Student's, from the Jacobian at the minimum.

    Points of one test are not independent. With enough `tests` (a number for each point) the
    covariance is therefore the cluster-robust one.
    """
    constants = _chosen(constants, options, notes)
    free = [each for each in constants if not each.held]
    starts = {each.name: each.start for each in constants}

    def values(x: np.ndarray) -> Values:
        return starts | {c.name: c.unscaled(float(at)) for c, at in zip(free, x, strict=True)}

    low, high, x = (
        np.array([c.scaled(getattr(c, key)) for c in free]) for key in ("low", "high", "start")
    )
    misfit = residuals(values(x := np.clip(x, low, high)))
    count, freedom = len(misfit), len(misfit) - len(free)
    if freedom < 1:
        raise InputError(f"has {count} points for {len(free)} constants; fix some, or add data")
    covariance = np.zeros((0, 0))
    if free:
        found = least_squares(
            lambda x: residuals(values(x)), x, "3-point", (low, high), x_scale="jac", max_nfev=3000
        )
        if not found.success:
            raise AnalysisError("the fit did not settle; fix or bound some of its constants")
        x, misfit, inverse = found.x, found.fun, _inverse_information(found.jac, free)
        covariance = inverse * (misfit @ misfit) / freedom
    scatter = math.sqrt(misfit @ misfit / freedom)
    if free and tests is not None and (groups := int(tests.max()) + 1) >= _FEWEST_TESTS:
        covariance = _clustered(found.jac, inverse, misfit, tests)
        count, freedom = groups, groups - 1
    elif free:
        notes.assume(
            "The intervals and the bound assume that the points scatter independently; they do not "
            "hold the scatter between specimens or heats."
        )
    half_widths = stdtrit(freedom, (1 + options.confidence) / 2) * np.sqrt(np.diag(covariance))
    estimates = {c.name: Estimate(c.name, c.start, _kind=c.kind) for c in constants}
    for constant, at, half, *limits in zip(free, x, half_widths, low, high, strict=True):
        estimates[constant.name] = _estimate(constant, at, half, limits, notes)
    margin = scatter * tolerance_factor(count, freedom, options)
    return Regression(tuple(estimates.values()), scatter, margin, values(x))


def kind_of_estimate(estimate: Estimate) -> str:
    """Its kind of quantity."""
    return estimate._kind
