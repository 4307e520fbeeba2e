"""Toughness from surface-crack tension tests, with the checks of ASTM E740."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from fefrac._files import StrPath
from fefrac._places import at_key, in_file
from fefrac.errors import InputError
from fefrac.factors._part_through import ShapeFormula
from fefrac.factors.handbook._solid_cracks import SOLID_CRACKS
from fefrac.lab._checks import verdict, within
from fefrac.lab._records import TEST
from fefrac.lab._specimen import Value, measured
from fefrac.lab._toughness import (
    FORCE_NAMES,
    REPORTED,
    Toughness,
    ToughnessTest,
    reviewed,
    row_names,
)
from fefrac.tabular import Column, read_table, with_headings


def _test(
    name: str, a: float, c: float, force: float, W: float, B: float, strength: float | None
) -> ToughnessTest:
    shape = {"width": W, "thickness": B, "aspect": a / c, "ends": "free"}
    factor = SOLID_CRACKS["surface-crack"](
        **shape, length=np.inf, poisson=0.3, tension=1.0, bending=0.0
    )
    assert isinstance(factor, ShapeFormula)
    K, K_surface = (factor.betas(a, c) * force / (W * B) * np.sqrt(np.pi * a)).tolist()
    size, net_stress = strength and 0.5 * (K / strength) ** 2, force / (W * B - np.pi * a * c / 2)
    needs = "the yield strength"
    checks = (
        within("net-section stress/σy ≤ 1", strength and net_stress / strength, 0, 1, needs),
        within("a/[0.5 (K/σy)²] ≥ 1", size and a / size, 1, np.inf, needs),
        within("(B − a)/[0.5 (K/σy)²] ≥ 1", size and (B - a) / size, 1, np.inf, needs),
        within("W/2c ≥ 5", W / (2 * c), 5, np.inf),
    )
    return ToughnessTest(
        name=name,
        a=a,
        c=c,
        force=force,
        K=K,
        K_surface=K_surface,
        valid=verdict(checks),
        checks=checks,
    )


def reduce_surface_cracks(
    path: StrPath,
    width: Value,
    thickness: Value,
    *,
    yield_strength: Value | None = None,
    length_unit: str | None = None,
    force_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Toughness:
    """K by Newman and Raju, for rows of `a`, `c` (or `2c`) and `force` (or `stress`)."""
    W, B = measured("width", width, "length"), measured("thickness", thickness, "length")
    strength = measured("yield_strength", yield_strength, "stress")
    assert W and B
    wanted = [
        Column(("a", "depth", "crack depth"), "length", length_unit),
        Column(("c", "half length"), "length", length_unit, optional=True),
        Column(("2c",), "length", length_unit, optional=True),
        Column(FORCE_NAMES, "force", force_unit, optional=True),
        Column(("stress", "S", "σ", "fracture stress"), "stress", optional=True),
    ]
    table, tests = read_table(Path(path), with_headings([*wanted, REPORTED, TEST], columns)), []
    with in_file(path):
        if not ({"c", "2c"} & set(table.found) and {"force", "stress"} & set(table.found)):
            raise InputError('needs the columns "a", "c" (or "2c") and "force" (or "stress")')
        c = table["c"] if "c" in table.found else table["2c"] / 2
        force = table["force"] if "force" in table.found else table["stress"] * W * B
        for row, name in enumerate(row_names(table)):
            with at_key(f"line {table.lines[row]}"):
                values = [float(column[row]) for column in (table["a"], c, force)]
                if min(values) <= 0:
                    raise InputError("the sizes and the load must be above zero")
                tests.append(_test(name, values[0], values[1], values[2], W, B, strength))
    note = (
        "The crack is assumed not to grow before the greatest load, so K is an apparent toughness."
    )
    return replace(reviewed("ASTM E740", tests, table.get("K")), assumptions=(note,))
