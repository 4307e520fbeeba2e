"""Any rate law as a table that the compiled loops can read."""

import math
from typing import NamedTuple

import numpy as np

from fefrac.life.interaction._models import StripYield
from fefrac.materials.laws._closure import EffectiveTable, constraint, open_share
from fefrac.materials.laws._rate_law import Cycles, RateLaw, ThresholdLaw
from fefrac.materials.laws._rate_tables import interpolated_rates, table_logs

# Straight lines continue both axes, which is exact for a power law. R = 0 is a row.
FIRST_COLUMN, COLUMN_STEP, _COLUMNS = -4.5, 0.02, 576  # in ln ΔK, the whole range in MPa√m
FIRST_ROW, ROW_STEP, _ROWS = -4.5, 0.025, 301  # in ln(1 − R)
NOTHING = -600.0  # a logarithm below this stands for zero

_RANGES = np.exp(FIRST_COLUMN + COLUMN_STEP * np.arange(_COLUMNS))
_RATIOS = -np.expm1(FIRST_ROW + ROW_STEP * np.arange(_ROWS))


class Surface(NamedTuple):
    """Logarithms: of the law's curve at each (row, column); of each row's threshold and top ΔK."""

    rates: np.ndarray
    thresholds: np.ndarray
    tops: np.ndarray


def _surface(*values: np.ndarray) -> Surface:
    return Surface(*(np.log(np.clip(each, math.exp(NOTHING - 50), 1e250)) for each in values))


def _law_share(law: RateLaw, ratio: np.ndarray) -> np.ndarray:
    """The law's ΔK over the whole range."""
    return law.range_of(Cycles(np.ones_like(ratio), ratio, np.ones(1))) / (1 - ratio)


def _nominal(law: RateLaw) -> Surface:
    ratio = _RATIOS
    share = _law_share(law, ratio)
    rates = law.curve(*np.broadcast_arrays(share[:, None] * _RANGES, ratio[:, None]))
    return _surface(rates, law.threshold_at(ratio) / share, law.largest_range(ratio) / share)


def _effective(law: RateLaw, model: StripYield) -> Surface:
    """Equal rows against ΔKeff, which give back the law's rates at the model's ratio.

    A law's thresholds need not share one ΔKeff. So each row takes that of its own R where it is
    lower, and closure never stops a crack that the law grows at constant amplitude.
    """
    assert model.alpha and model.ratio is not None and model.stress_over_flow is not None
    ratio = np.array([model.ratio])
    if isinstance(law, EffectiveTable):
        rates, threshold = interpolated_rates(law, _RANGES), ThresholdLaw.threshold_at(law, ratio)
        own = ThresholdLaw.threshold_at(law, _RATIOS)
        top = np.exp(table_logs(law)[-1:, 0])
    else:
        share, logs = _law_share(law, ratio), np.arange(FIRST_COLUMN - 1, 10, COLUMN_STEP / 4)
        curve = law.curve(*np.broadcast_arrays(share * np.exp(logs), ratio)).clip(1e-290, 1e250)
        alpha = constraint(curve, model.alpha, model.constraint_loss)
        effective = np.maximum.accumulate(
            np.exp(logs) * open_share(ratio, alpha, model.stress_over_flow)
        )
        rates = np.exp(np.interp(np.log(_RANGES), np.log(effective), np.log(curve)))
        threshold, top = (
            np.interp(each / share, np.exp(logs), effective, 0, np.inf)
            for each in (law.threshold_at(ratio), law.largest_range(ratio))
        )
        own = law.threshold_at(_RATIOS) / _law_share(law, _RATIOS)
        own = own * open_share(_RATIOS, model.alpha, model.stress_over_flow)
    return _surface(np.tile(rates, (_ROWS, 1)), np.minimum(threshold, own), np.tile(top, _ROWS))


_latest: list[tuple[RateLaw, StripYield | None, Surface]] = []


def surface_of(law: RateLaw, closure: StripYield | None) -> Surface:
    """The last few are kept, as a search for a stress or a flaw asks for the same one often."""
    for known, model, surface in _latest:
        if known is law and model is closure:
            return surface
    surface = _effective(law, closure) if closure else _nominal(law)
    _latest[:] = [(law, closure, surface), *_latest[:3]]
    return surface
