"""Sampled lives become probabilities and quantiles, with their confidence bounds."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtrik, betaincinv, stdtrit

from fefrac.life.scatter._lives import STOPS, Lives
from fefrac.life.scatter._scatter import Bounded, Quantile, Risk, Scatter, ScatterResult

_PROBABILITIES = (1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.1, 0.5, 0.9, 0.99)
_FEWEST_BEYOND = 3  # samples in the tail, to state a quantile
_CURVE_POINTS = 100


def share(failures: float, count: int, confidence: float) -> Bounded:
    """With Clopper and Pearson's bounds. For a sum of chances they are on the safe side."""
    tail = (1 - confidence) / 2
    low = betaincinv(failures, count - failures + 1, tail) if failures > 1e-3 else 0.0
    high = betaincinv(failures + 1, count - failures, 1 - tail) if failures < count - 1e-3 else 1.0
    return Bounded(failures / count, float(low), float(high))


def quantile(ordered: np.ndarray, probability: float, confidence: float) -> Quantile:
    """Between the two order statistics that the binomial distribution gives."""
    count, tail = len(ordered), (1 - confidence) / 2
    low = math.floor(bdtrik(tail, count, probability)) if (1 - probability) ** count < tail else -1
    ranks = math.ceil(probability * count) - 1, low, math.ceil(bdtrik(1 - tail, count, probability))
    lives = [float(ordered[rank]) if 0 <= rank < count else math.inf for rank in ranks]
    return Quantile(probability, Bounded(*(life if life < math.inf else None for life in lives)))


def summarised(
    scatter: Scatter, lives: Lives, draws: dict[str, np.ndarray], method: str, error: float | None
) -> ScatterResult:
    order, count, confidence = np.argsort(lives.cycles), len(lives.cycles), scatter.confidence
    ordered, unfound = lives.cycles[order], np.append(0, lives.missed[order].cumsum())
    service = max(scatter.cycles or (0,))

    def risk(cycles: float) -> Risk:
        failed = int(np.searchsorted(ordered, cycles, side="right"))
        inspected = (
            share(float(unfound[failed]), count, confidence)
            if scatter.inspections and cycles <= service
            else None
        )
        return Risk(cycles, share(failed, count, confidence), inspected)

    mean = sd = bounds = None
    if np.isfinite(ordered[-1]):
        mean, sd = float(ordered.mean()), float(ordered.std(ddof=1))
        half = float(stdtrit(count - 1, (1 + confidence) / 2)) * sd / math.sqrt(count)
        bounds = (max(mean - half, 0.0), mean + half)
    ending = ordered[(ordered > 0) & np.isfinite(ordered)]
    along: ArrayLike = (
        np.geomspace(ending[0], np.quantile(ending, 0.999), _CURVE_POINTS) if len(ending) else []
    )
    return ScatterResult(
        samples=count,
        seed=scatter.seed,
        method=method,
        confidence=confidence,
        mean=mean,
        mean_bounds=bounds,
        sd=sd,
        quantiles=tuple(
            quantile(ordered, p, confidence)
            for p in _PROBABILITIES
            if count * min(p, 1 - p) >= _FEWEST_BEYOND
        ),
        failure=tuple(map(risk, scatter.cycles or ())),
        stops={STOPS[i]: int(n) for i, n in enumerate(np.bincount(lives.stops)) if n},
        error=error,
        curve=tuple(map(risk, np.union1d(along, scatter.cycles or ()).tolist())),
        _lives=lives.cycles,
        draws=draws,
    )
