"""ln and exp for compiled code, good to 4e-13. They inline, where the C library's must be called.

Each takes a table's entry by the leading bits of its argument, and a cubic for the remainder.
"""

import math

import numpy as np

from fefrac.life.growth.native._instructions import bits_of, float_of

_FRACTION_BITS, _BIAS = 52, 1023  # of a float
_TABLE_BITS = 9
_ENTRIES = 2**_TABLE_BITS
_LOW_BITS = _FRACTION_BITS - _TABLE_BITS
_FRACTION, _ONE = 2**_FRACTION_BITS - 1, _BIAS << _FRACTION_BITS
_LN_2 = math.log(2)
_ROUNDER = 1.5 * 2**_FRACTION_BITS  # adding it leaves the nearest whole number in the low bits

_MIDDLES = 1 + (np.arange(_ENTRIES) + 0.5) / _ENTRIES
_INVERSES, _LOGARITHMS = 1 / _MIDDLES, np.log(_MIDDLES)
_POWERS = 2 ** (np.arange(_ENTRIES) / _ENTRIES)


def ln(x: float) -> float:
    """For x > 0, as ln 2ᵏ m (1 + r), with m in the table."""
    bits = bits_of(x)
    k, entry = np.int32((bits >> _FRACTION_BITS) - _BIAS), (bits >> _LOW_BITS) & (_ENTRIES - 1)
    r = float_of(bits & _FRACTION | _ONE) * _INVERSES[entry] - 1
    return (k * _LN_2 + _LOGARITHMS[entry] + r) + r * r * (r * (1 / 3) - 0.5)


def exp(x: float) -> float:
    """For |x| < 700, as 2ᵏ m eʳ, with m in the table."""
    rounded = x * (_ENTRIES / _LN_2) + _ROUNDER
    steps, r = bits_of(rounded), x - (rounded - _ROUNDER) * (_LN_2 / _ENTRIES)
    k, entry = steps >> _TABLE_BITS, steps & (_ENTRIES - 1)
    power = float_of(bits_of(_POWERS[entry]) + (k << _FRACTION_BITS))
    return power * ((1 + r) + r * r * (r * (1 / 6) + 0.5))
