"""One array of a solver's result, at its nodes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from fefrac._places import suggest
from fefrac.errors import InputError
from fefrac.geometry.files._numbered import Cells, Nodes, edges_of


@dataclass
class NodalResult:
    """`values` are (point, component), and NaN where there is none. `read` says what they are.

    A tensor is in the global axes, as xx, yy, zz, xy, yz, zx.
    """

    points: np.ndarray
    values: np.ndarray
    read: str
    warnings: list[str] = field(default_factory=list)


def name_and_step(array: str, known: Collection[str]) -> tuple[str, int | None]:
    """`stress:2` as one of the `known` names, and the number of a step."""
    name, colon, step = array.rpartition(":")
    if not (colon and step.strip().isdecimal() and len(step) < 12):
        name, step = array, ""
    for each in known:
        if each.lower() == name.strip().lower():
            return each, int(step) if step else None
    advice = suggest(name, known) if known else "it holds no results"
    raise InputError(f'has no array "{name}"; {advice}')


def chosen_step(
    name: str, wanted: int | None, steps: Sequence[int], word: str
) -> tuple[int, list[str]]:
    """The `wanted` step, or else the last, with a warning if there was a choice."""
    listed = ", ".join(map(str, steps if len(steps) < 9 else [*steps[:3], "...", steps[-1]]))
    if wanted is not None and wanted not in steps:
        raise InputError(f'has no "{name}" in {word} {wanted}; use one of {listed}')
    if wanted is not None or len(steps) == 1:
        return steps[-1] if wanted is None else wanted, []
    return steps[-1], [
        f'the last {word} of {listed} is used; choose one with array = "{name}:{steps[-1]}"'
    ]


def averaged(count: int, places: np.ndarray, values: np.ndarray) -> np.ndarray:
    """At each of `count` nodes, the mean of the `values` that elements give at `places`."""
    shares = np.bincount(places, minlength=count).astype(float)
    shares[shares == 0] = np.nan
    return np.column_stack([np.bincount(places, each, count) / shares for each in values.T])


def completed(result: NodalResult, nodes: Nodes, groups: list[Cells]) -> NodalResult:
    """With the mean of its corners at a midside node that has no value, and a warning of gaps."""
    top = max((each.dimension for each in groups), default=0)
    lacking, values = 0, result.values
    for group in (each for each in groups if each.dimension == top):
        corners = nodes.places(group.nodes[:, : group.corners])
        lacking += np.isnan(values[corners, 0]).any(axis=1).sum()
        midsides = group.nodes[:, group.corners :].T
        for edge, numbers in zip(edges_of(top, group.corners), midsides, strict=False):
            middle, ends = nodes.places(numbers[numbers != 0]), corners[numbers != 0][:, edge]
            empty = np.isnan(values[middle, 0])
            values[middle[empty]] = values[ends[empty]].mean(axis=1)
    if lacking:
        result.warnings.append(
            f"{lacking} elements have no values, so those round them are interpolated across them"
        )
    return result
