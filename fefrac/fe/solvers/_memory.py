"""Refusing a solid model that would not fit in $FEFRAC_MEMORY_GB, or in the free memory."""

import os

from fefrac._places import at_key
from fefrac.errors import InputError
from fefrac.units import quantity


def available_bytes() -> float:
    import psutil

    with at_key("FEFRAC_MEMORY_GB"):
        stated = quantity(os.environ.get("FEFRAC_MEMORY_GB") or 0, "fraction")
    return stated * 1e9 or psutil.virtual_memory().available


def check_bytes(unknowns: int, needed: float) -> None:
    if needed > (available := available_bytes()):
        raise InputError(
            f"the model needs about {unknowns:,} unknowns and {needed / 1e9:.3g} GB, but "
            f"{available / 1e9:.3g} GB is available; loosen the tolerance"
        )


def check_memory(unknowns: int) -> None:
    """For an elastic solve and its checks.

    The need is a fit to measured peaks: the matrices grow as n, and the coarse factor as n^(4/3).
    """
    check_bytes(unknowns, 2.4e3 * unknowns + 6 * unknowns ** (4 / 3))
