"""How far the 3D handbook formulas are from the finite-element solver.

Each error is a sum of terms in the crack's proportions. They were fitted to lie at least 20% above
the miss of each of 2,400 random cracks, which spanned every range that the formulas accept, with
Poisson's ratios from 0 to 0.49. The miss is that of the worse end of the front, taken as its end
point and as its mean. tests/validation/test_handbooks.py tries other cracks.

`depth` is the crack's extent through the wall over the wall, or for a tube its share of the way
round. `width` is c, or the bore's radius, over the width, and `length` the crack's reach over the
length. `reach` is a over the bore's radius. `flat` is 1 − a/c and `deep` 1 − c/a, where above
zero. `fresh` is exp(−10 depth), `grown` is 1 less that, and `nu` is |ν − 0.3|.
"""

from collections.abc import Mapping
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

LARGEST_ERROR = 0.4  # a crack for which a formula is worse than this is refused

# By body and load: the product of variables in each term, and its coefficient.
_TERMS: dict[tuple[str, str], dict[str, float]] = {
    ("corner-crack", "bending"): {
        "1": 0.086,
        "nu": 0.2,
        "flat^4": 0.16,
        "deep^4": 0.37,
        "depth width^2": 2.0,
        "depth length": 2.2,
        "depth^2 flat": 0.61,
        "width^2 length": 4.1,
    },
    ("corner-crack", "tension"): {
        "1": 0.073,
        "nu": 0.22,
        "depth^2": 0.07,
        "length^2": 1.8,
        "flat^4": 0.22,
        "depth width^2": 4.0,
        "depth^2 flat": 0.13,
    },
    ("hole-corner-crack", "tension"): {
        "1": 0.095,
        "length^4": 110.0,
        "fresh^2": 0.27,
        "depth^2 fresh^2": 75.0,
        "depth^2 deep": 0.28,
        "width^2 fresh^2": 3.3,
        "reach flat^2": 1.1,
    },
    ("hole-surface-crack", "tension"): {
        "1": 0.083,
        "nu": 0.52,
        "depth^4": 2.1,
        "width^4": 46.0,
        "length^2": 7.8,
        "deep^4": 0.22,
        "fresh flat": 0.55,
        "grown flat": 0.086,
    },
    ("notch-corner-crack", "tension"): {
        "1": 0.24,
        "nu": 0.15,
        "length^4": 21.0,
        "grown^4": 0.048,
        "depth^2 fresh": 6.5,
        "depth deep": 0.27,
        "length^2 fresh": 3.3,
        "fresh flat": 0.096,
    },
    ("notch-surface-crack", "tension"): {
        "1": 0.12,
        "nu": 0.18,
        "fresh^4": 0.053,
        "grown^4": 0.028,
        "depth^2 length^2": 28.0,
        "length^2 fresh": 11.0,
        "reach^2 deep": 0.13,
        "grown^2 deep": 0.085,
    },
    ("penny-crack", "tension"): {"1": 0.0084, "nu": 0.032, "length^2": 1.4},
    ("surface-crack", "bending"): {
        "1": 0.052,
        "nu": 0.41,
        "width^4": 7.5,
        "length^2": 0.36,
        "flat^4": 0.07,
        "depth length": 1.1,
        "depth^2 flat": 0.12,
        "depth deep^2": 0.33,
    },
    ("surface-crack", "tension"): {
        "1": 0.044,
        "nu": 0.36,
        "depth^4": 0.16,
        "width^4": 12.0,
        "length^2": 1.6,
        "flat": 0.048,
    },
    ("tube", "bending"): {"1": 0.081, "nu": 0.43, "depth^4": 0.76, "length": 1.4},
    ("tube", "tension"): {"1": 0.073, "nu": 0.42, "depth^4": 1.4, "length": 1.5},
}


def stated_error(body: str, load: str, variables: Mapping[str, ArrayLike]) -> np.ndarray:
    """Relative to K; in bending, to no less than half the larger K of the two ends."""
    total = np.zeros(np.shape(variables["depth"]))
    for term, coefficient in _TERMS[body, load].items():
        product = np.asarray(coefficient)
        for name, _, power in (each.partition("^") for each in term.split() if each != "1"):
            product = product * np.asarray(variables[name]) ** int(power or 1)
        total = total + product
    return total


def shape_variables(a: np.ndarray, c: np.ndarray, depth: np.ndarray) -> dict[str, np.ndarray]:
    fresh = np.exp(-10 * depth)
    flat, deep = np.maximum(1 - a / c, 0), np.maximum(1 - c / a, 0)
    return {"depth": depth, "fresh": fresh, "grown": 1 - fresh, "flat": flat, "deep": deep}


def error_of_sum(parts: list[tuple[np.ndarray, ArrayLike]]) -> np.ndarray:
    """The relative error of a sum of loads, each given as β (end, ...) and its relative error.

    Loads of opposite sign cancel, and their errors do not.
    """

    def scale(betas: np.ndarray) -> np.ndarray:
        return np.maximum(np.abs(betas), 0.5 * np.abs(betas).max(axis=0))

    absolute = sum(scale(betas) * error for betas, error in parts)
    relative = absolute / scale(sum(betas for betas, _ in parts)).clip(min=1e-6)  # type: ignore[arg-type]
    # What cancelling adds is taken against the least that the true sum can be.
    added = (relative - reduce(np.maximum, (error for _, error in parts))).clip(0, 0.9)
    return np.max(relative / (1 - added), axis=0)
