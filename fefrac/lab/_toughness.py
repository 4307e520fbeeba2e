"""Fracture toughness of through-cracked specimens, with the checks of ASTM E399."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fefrac._files import StrPath
from fefrac._places import at_key, in_file
from fefrac.errors import InputError
from fefrac.lab._checks import Check, verdict, within
from fefrac.lab._records import SIZE_NAMES, TEST
from fefrac.lab._specimen import Specimen, Value, measured
from fefrac.tabular import Column, ReadTable, read_table, with_headings

FORCE_NAMES = (
    "force",
    "load",
    "P",
    "F",
    "P_Q",
    "P fracture",
    "fracture load",
    "fracture force",
    "axial force",
    "axial load",
)
REPORTED = Column(
    ("K", "K_Ic", "K_Q", "K_c", "K_Ie", "toughness"), "stress intensity", optional=True
)

_LINEAR_PART = (0.2, 0.6)  # of P_Q
_AGREEMENT = 0.01


@dataclass(frozen=True)
class LoadRecord:
    """A record (MN, m) with its elastic line, force = `slope` (displacement − `origin`)."""

    force: np.ndarray
    displacement: np.ndarray
    slope: float
    origin: float


@dataclass(frozen=True, kw_only=True)
class ToughnessTest:
    """`K` at the `force` P_Q; it is K_Ic only if `valid`, which is None if a check lacks input.

    For a surface crack `K` is at the deepest point. `agrees` says whether a `reported` K is
    within 1% of it.
    """

    name: str
    a: float
    force: float
    K: float
    valid: bool | None
    checks: tuple[Check, ...]
    c: float | None = None
    K_surface: float | None = None
    max_force: float | None = None
    reported: float | None = None
    agrees: bool | None = None
    _record: LoadRecord | None = None


@dataclass(frozen=True, kw_only=True)
class Toughness:
    standard: str
    tests: tuple[ToughnessTest, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...] = ()


def reviewed(standard: str, tests: list[ToughnessTest], reported: np.ndarray | None) -> Toughness:
    """With a warning for each failed check, and each reported K that its load does not give."""
    warnings = []
    for row, test in enumerate(tests):
        if failed := [f"{c.requirement} ({c.found})" for c in test.checks if c.passed is False]:
            warnings.append(f"{test.name} is not valid: it fails {'; '.join(failed)}.")
        if reported is not None:
            agrees = bool(abs(reported[row] / test.K - 1) <= _AGREEMENT)
            tests[row] = replace(test, reported=float(reported[row]), agrees=agrees)
            if not agrees:
                warnings.append(
                    f"{test.name} reports {reported[row]:.4g} MPa√m, but its load gives "
                    f"{test.K:.4g} MPa√m."
                )
    return Toughness(standard=standard, tests=tuple(tests), warnings=tuple(warnings))


def row_names(table: ReadTable) -> list[str]:
    return list(table.found.get("test", [f"line {line}" for line in table.lines]))


def _elastic_line(force: np.ndarray, displacement: np.ndarray, top: float) -> LoadRecord:
    low, high = (int(np.argmax(force >= share * top)) for share in _LINEAR_PART)
    if high - low < 3 or not np.ptp(displacement[low:high]):
        raise InputError("has too few readings on its linear part; it needs three or more")
    compliance, origin = np.polyfit(force[low:high], displacement[low:high], 1)
    if compliance <= 0:
        raise InputError("the displacement falls as the force rises; change its sign")
    return LoadRecord(force, displacement, float(1 / compliance), float(origin))


def _secant_force(record: LoadRecord) -> float:
    """P₅, where the record leaves the 95% secant for good, or any greater force before it."""
    force = record.force
    above = force - 0.95 * record.slope * (record.displacement - record.origin)
    # An unloading at the end of the record may run above the secant again.
    rising = np.flatnonzero((above >= 0) & (np.arange(len(force)) <= force.argmax()))
    last = int(rising[-1]) if len(rising) else 0
    if last == len(force) - 1 or above[last + 1] >= 0:
        return float(force.max())
    share = above[last] / (above[last] - above[last + 1])
    return float(
        max(force[: last + 1].max(), force[last] + share * (force[last + 1] - force[last]))
    )


def _test(
    name: str,
    specimen: Specimen,
    a: float,
    force: float,
    max_force: float | None,
    precrack_K: float | None,
    force_rate: float | None = None,
) -> ToughnessTest:
    K, B, limit = float(specimen.K(a, force)), specimen.thickness, specimen.size_limit
    size = specimen.yield_strength and 2.5 * (K / specimen.yield_strength) ** 2
    strength, standard = "the yield strength", ("compact-tension", "disk-compact-tension", "bend")
    checks: tuple[Check, ...] = (
        Check("a C(T), DC(T) or SE(B) specimen", specimen.type in standard, specimen.type),
        within("0.45 ≤ a/W ≤ 0.55", round(a / limit, 3), 0.45, 0.55),
        within("Pmax/P_Q ≤ 1.10", max_force and max_force / force, 0, 1.1, "the greatest force"),
        within("(W − a)/[2.5 (K/σy)²] ≥ 1", size and (limit - a) / size, 1, np.inf, strength),
        within("B/[2.5 (K/σy)²] ≥ 1", size and B and B / size, 1, np.inf, strength),
        within(
            "precrack Kmax/K ≤ 0.6", precrack_K and precrack_K / K, 0, 0.6, "the precrack's Kmax"
        ),
    )
    if force_rate is not None:
        checks += (within("0.55 ≤ dK/dt ≤ 2.75 MPa√m/s", K * force_rate / force, 0.55, 2.75),)
    return ToughnessTest(
        name=name, a=a, force=force, max_force=max_force, K=K, valid=verdict(checks), checks=checks
    )


def toughness_of_record(
    force: ArrayLike,
    displacement: ArrayLike,
    specimen: Specimen,
    a: Value,
    *,
    precrack_K: Value | None = None,
    time: ArrayLike | None = None,
    name: str = "The test",
) -> Toughness:
    """K_Q by the 95% secant, from forces (MN) against the crack's opening (m).

    The elastic line is fitted from 20% to 60% of P_Q, so slack at the start does not count.
    """
    P, v = np.asarray(force, float), np.asarray(displacement, float)
    if P.shape != v.shape or P.ndim != 1 or not np.isfinite([P, v]).all() or P.max(initial=0) <= 0:
        raise InputError("needs one finite displacement for each force, and a force above zero")
    P_Q = float(P.max())
    for _ in range(4):
        record = _elastic_line(P, v, P_Q)
        P_Q = _secant_force(record)
    rate = None
    if time is not None:
        low, high = (int(np.argmax(P >= share * P_Q)) for share in _LINEAR_PART)
        if (span := np.diff(np.asarray(time, float)[[low, high]])[0]) <= 0:
            raise InputError("the time must rise through the record")
        rate = float((P[high] - P[low]) / span)
    size, precrack = (
        measured("a", a, "length"),
        measured("precrack_K", precrack_K, "stress intensity"),
    )
    assert size
    test = _test(name, specimen, size, P_Q, float(P.max()), precrack, rate)
    return reviewed("ASTM E399", [replace(test, _record=record)], None)


def reduce_toughness(
    path: StrPath,
    specimen: Specimen,
    *,
    a: Value | None = None,
    precrack_K: Value | None = None,
    length_unit: str | None = None,
    force_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Toughness:
    """A record of `force` against `displacement`; or a table of tests with `force` and `a`."""
    opening = ("displacement", "CMOD", "COD", "v", "opening", "clip gauge", "clip gage")
    wanted = [
        Column(FORCE_NAMES, "force", force_unit),
        Column(opening, "length", length_unit, optional=True),
        Column(SIZE_NAMES, "length", length_unit, optional=True),
        Column(("max_force", "Pmax"), "force", force_unit, optional=True),
        Column(("precrack_K", "precrack Kmax", "K_max"), "stress intensity", optional=True),
        Column(("time", "t", "elapsed time"), "time", optional=True),
        REPORTED,
        TEST,
    ]
    table = read_table(Path(path), with_headings(wanted, columns))
    with in_file(path):
        if "displacement" in table.found:
            if a is None:
                raise InputError(
                    "is needed for a record; give the length of the precrack (--crack-length)", "a"
                )
            record = table["force"], table["displacement"], specimen, a
            return toughness_of_record(
                *record, precrack_K=precrack_K, time=table.get("time"), name=Path(path).stem
            )
        if "a" not in table.found or a is not None:
            raise InputError(
                'needs a column "displacement [mm]" for a record, or "a [mm]" (and no option a) '
                "for a table of tests"
            )
        tests = []
        for row, name in enumerate(row_names(table)):
            cells = {"precrack_K": precrack_K} | {key: v[row] for key, v in table.found.items()}
            with at_key(f"line {table.lines[row]}"):
                size, force, peak, precrack = (
                    measured(column.name, cells.get(column.name), column.kinds[0])
                    for column in (wanted[2], wanted[0], wanted[3], wanted[4])
                )
                assert size and force
                tests.append(_test(name, specimen, size, force, peak, precrack))
    return reviewed("ASTM E399", tests, table.get("K"))


def record_of(test: ToughnessTest) -> LoadRecord | None:
    """The record that the test was reduced from."""
    return test._record
