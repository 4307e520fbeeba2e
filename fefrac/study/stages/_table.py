"""The table stage: β over a range of sizes, for its own sake or for a life."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from fefrac._places import at_key, at_key_if_unplaced
from fefrac._quantities import in_mm
from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.factors import FactorTable, GeometryFactor, ShapeTable
from fefrac.factors._factor import add_error
from fefrac.factors._part_through import share_of_room
from fefrac.fracture._growth_K import END_POINTS, PLANE_K
from fefrac.fracture._tabulation import derive_shape_table, derive_table
from fefrac.geometry import ImportedMesh, Outline
from fefrac.geometry.specimens._part_through import LARGEST_SHARE, PartThrough
from fefrac.life.tmf._inputs import tmf_sizes
from fefrac.study._own_shapes import review_table
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study._study import Table
from fefrac.study._tmf_measurements import read_test
from fefrac.study.execution._work import Work
from fefrac.study.stages._fracture import solve_sizes


def lives_span(setup: Setup) -> tuple[float, float] | None:
    """The sizes that the study's lives need, with infinity for a life that runs to failure."""
    growth, tmf = setup.study.growth, setup.study.tmf
    sizes = [growth.initial, growth.final or math.inf] if growth else []
    if tmf and setup.needs_load:
        sizes += [
            *tmf_sizes(tmf),
            *(a for test in tmf.tests or () for a in read_test(setup, test)[0]),
        ]
    return (float(min(sizes)), float(max(sizes))) if sizes else None


def table_range(setup: Setup) -> tuple[float, float]:
    """The sizes to tabulate. They do not depend on the spectrum or the law, so the cache holds."""
    assert setup.body
    table, needed = setup.study.table or Table(), lives_span(setup)
    for key in given_keys(table, "smallest", "largest"):
        with at_key(f"table.{key}"):
            setup.check_size(getattr(table, key))
    smallest, largest = setup.body.size_range
    first, last = needed or (max(0.01 * setup.body.size_limit, smallest), largest)
    if first == last:
        first, last = max(0.9 * first, smallest), 1.1 * last
    low, high = table.smallest or first, table.largest or min(last, largest)
    life = "growth.initial" if setup.study.growth else "tmf"
    if low >= high * (1 - 1e-6):
        key = "table.smallest" if table.smallest or not needed else life
        raise InputError(f"must be below the table's largest size, {in_mm(high)}", key)
    if needed and not (low <= needed[0] < high and (setup.study.growth or needed[1] <= high)):
        raise InputError(f"must lie in the table, {in_mm(low)} to {in_mm(high)}", life)
    return low, high


def shape_ranges(
    setup: Setup, body: PartThrough
) -> tuple[tuple[float, float], tuple[float, float]]:
    """The shares of the room, and the aspects, that a table over (a, c) spans."""
    table = setup.study.table or Table()
    aspects = table.aspects or body._aspects
    with at_key("table.aspects"):
        for aspect in aspects:
            body.ellipse.check_aspect(aspect, body.type)
        if not aspects[0] <= body.aspect <= aspects[1] or aspects[1] < 1.01 * aspects[0]:
            raise InputError(f"must be [least, greatest], either side of {body.aspect:g}")
    sizes = np.array(table_range(setup))
    low, high = share_of_room(sizes, sizes / body.aspect, body._room).tolist()
    if not table.largest:
        high = LARGEST_SHARE  # a growing crack changes shape, so `final` does not bound its share
    return (min(low, 0.9 * LARGEST_SHARE), min(high, LARGEST_SHARE)), aspects


def _derived(setup: Setup, work: Work) -> GeometryFactor:
    tolerance = (setup.study.table and setup.study.table.tolerance) or setup.tolerance
    mapper = partial(work.map, "Factor table")
    table: FactorTable | ShapeTable
    with at_key_if_unplaced("table.tolerance"):
        if isinstance(setup.body, PartThrough):
            ranges = shape_ranges(setup, setup.body)
            table = derive_shape_table(setup.problem, *ranges, tolerance, mapper)
        else:
            table = derive_table(setup.problem, *table_range(setup), tolerance, mapper)
    table.provenance |= setup.provenance | {"poisson": f"{setup.elastic.poisson:g}"}
    if table.error and table.error > tolerance:
        setup.notes.warn(
            f"The factor table's error, {table.error:.2%}, misses the tolerance of {tolerance:.2%}."
        )
    if setup.path_error:
        add_error(table, setup.path_error)
    return table


def check(setup: Setup) -> None:
    study = setup.study
    span = lives_span(setup)
    if setup.uses_fe and (study.table or span):
        if isinstance(setup.body, ImportedMesh):
            raise InputError(
                "has one crack size, and so no table or life; draw an outline, or give a "
                "table of factors",
                "geometry.type",
            )
        if span:
            with at_key("growth.initial" if study.growth else "tmf"):
                setup.check_size(span[0])
        table_range(setup)
        if isinstance(setup.body, PartThrough):
            shape_ranges(setup, setup.body)
        elif study.table and study.table.aspects:
            raise InputError("is for part-through cracks only; remove it", "table.aspects")
    elif study.table:
        raise InputError('is derived by finite elements; use a body with factors = "fe"', "table")


def _say_which_K(setup: Setup) -> None:
    if setup.uses_fe and setup.K_convention == PLANE_K:
        setup.notes.assume(
            "The table and lives take the plane K that rate data are reduced with (K_growth), "
            "which in a thin wall is the plane-stress √(EJ); the true K along the front is up to "
            f"{(1 - setup.elastic.poisson**2) ** -0.5 - 1:.1%} higher."
        )
    if setup.uses_fe and setup.K_convention == END_POINTS:
        setup.notes.assume(
            "The table and lives take K at the end points of the front, as the handbooks that rate "
            "data are reduced with do (K_growth), and not its mean over the last 15°."
        )
    if setup.needs_load and setup.has_history and given_keys(setup.study, "growth", "table"):
        setup.notes.assume(
            "Each cycle of the spectrum is assumed to scale one whole temperature history, so it "
            "spans the highest and the lowest K of that history at each size."
        )


def run(setup: Setup, work: Work, result: Result) -> Result:
    study = setup.study
    if not (study.table or lives_span(setup)):
        return result
    _say_which_K(setup)
    if not setup.uses_fe:
        return replace(result, factor=setup.given_factor)
    factor = _derived(setup, work)
    first = study.growth.initial if study.growth else factor.size_range[0]
    solved = result._solved or tuple(solve_sizes(setup, (first,), work))
    if isinstance(setup.body, Outline):
        last = min(factor.size_range[1], max(first, 0.7 * setup.body.size_limit))
        ends = (first, math.sqrt(first * last), last)
        review_table(setup.body, solve_sizes(setup, ends, work), setup.notes)
    return replace(result, factor=factor, _solved=solved)
