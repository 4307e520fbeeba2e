"""A cycle's da/dN from a law's table, in compiled code.

The steps have no branches, so that a loop over many cycles can take several at once.
"""

import math
from typing import Any

from fefrac.life.growth._rate_surface import NOTHING, Surface, along, column_of, row_of
from fefrac.life.growth.native._instructions import seldom
from fefrac.life.growth.native._logarithms import exp, ln

_AT_THRESHOLD = -1e-12  # in ln ΔK: a cycle so near the threshold still grows the crack
_HIGHEST_LOGARITHM = 50.0


def looked_up(
    surface: Surface, K_max: float, delta_K: float, whole: float
) -> tuple[float, float, bool]:
    """ln of the law's curve, ln(ΔK/ΔKth), and whether ΔK is beyond the data; `whole` sets R."""
    at = ln(delta_K)
    (row, up), (column, across) = row_of(ln(whole) - ln(K_max)), column_of(at)
    rates = surface.rates
    left = rates[row, column] + up * (rates[row + 1, column] - rates[row, column])
    right = rates[row, column + 1] + up * (rates[row + 1, column + 1] - rates[row, column + 1])
    margin = at - along(surface.thresholds, row, up)
    return left + across * (right - left), margin, at > along(surface.tops, row, up)


def short_crack_margin(fixed: Any, a: float) -> float:
    """ln of a long crack's threshold over that at this size."""
    return math.log1p(fixed.a0 / a) / 2 if seldom(fixed.a0 > 0) else 0.0


def with_ends(fixed: Any, logarithm: float, margin: float, K_max: float) -> float:
    """ln of the curve times (1 − ΔKth/ΔK)ᵖ/(1 − Kmax/Kc)^q."""
    if fixed.p > 0:
        logarithm += fixed.p * ln(max(1 - math.exp(-margin), 1e-300))
    if fixed.q > 0:
        logarithm -= fixed.q * ln(max(1 - K_max / fixed.Kc, 1e-6))
    return logarithm


def is_over_threshold(margin: float) -> bool:
    return margin >= _AT_THRESHOLD


def rate_from(logarithm: float) -> float:
    rate = exp(min(logarithm, _HIGHEST_LOGARITHM))
    return rate if logarithm > NOTHING else 0.0


def rate_of(
    surface: Surface, fixed: Any, K_max: float, delta_K: float, whole: float, a: float
) -> float:
    """da/dN, or a negative number beyond the law's data.

    The `whole` range sets R. Under closure, `delta_K` is only its open part.
    """
    if K_max <= 0 or delta_K <= 0:
        return 0.0
    logarithm, margin, is_beyond = looked_up(surface, K_max, delta_K, whole)
    margin += short_crack_margin(fixed, a)
    if not is_over_threshold(margin):
        return 0.0
    return -1.0 if is_beyond else rate_from(with_ends(fixed, logarithm, margin, K_max))
