"""Grid points from their own coordinate systems into the basic one."""

from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._numbered import Nodes, grouped


@dataclass(frozen=True)
class System:
    """Rectangular, cylindrical or spherical, as `kind` is R, C or S.

    Three points give its origin, its z axis and its x-z plane. They are the `grids` of a CORD1
    card, or a CORD2 card's nine `coordinates` in the system `parent`.
    """

    kind: str
    place: str = field(compare=False)
    grids: tuple[int, ...] = ()
    parent: int = 0
    coordinates: tuple[float, ...] = ()


class _Frame(NamedTuple):
    kind: str
    origin: np.ndarray
    axes: np.ndarray

    def to_basic(self, given: np.ndarray) -> np.ndarray:
        """From x, y, z; or R, θ, z; or R, θ from the z axis, φ round it. Angles are in degrees."""
        from scipy.special import cosdg, sindg  # exact at right angles

        R, theta, third = given.T
        if self.kind == "C":
            given = np.column_stack([R * cosdg(theta), R * sindg(theta), third])
        elif self.kind == "S":
            across = R * sindg(theta)
            given = np.column_stack(
                [across * cosdg(third), across * sindg(third), R * cosdg(theta)]
            )
        return self.origin + given @ self.axes


def _frame(system: System, points: np.ndarray) -> _Frame:
    z, towards_x = points[1:] - points[0]
    y = np.cross(z, towards_x)
    if not np.linalg.norm(y) > 1e-9 * np.linalg.norm(z) * np.linalg.norm(towards_x):
        raise InputError("its three points lie on one line, and give no axes", system.place)
    y, z = y / np.linalg.norm(y), z / np.linalg.norm(z)
    return _Frame(system.kind, points[0], np.array([np.cross(y, z), y, z]))


def in_basic(
    numbers: np.ndarray, given_in: np.ndarray, given: np.ndarray, systems: dict[int, System]
) -> Nodes:
    """Grids whose coordinates `given` are in the systems `given_in`, chained to any depth."""
    wanted = {grid for system in systems.values() for grid in system.grids}
    rows = {int(numbers[i]): i for i in np.flatnonzero(np.isin(numbers, list(wanted)))}
    needs: dict[int, list[int]] = {0: []}
    members = dict(grouped(given_in))
    pending = [(each, f"GRID {numbers[places[0]]}") for each, places in members.items()]
    while pending:
        number, user = pending.pop()
        if number in needs:
            continue
        if number not in systems:
            raise InputError(f"is in system {number}, which no CORD1 or CORD2 card defines", user)
        system = systems[number]
        for grid in set(system.grids) - rows.keys():
            raise InputError(f"uses GRID {grid}, which is not defined", system.place)
        needs[number] = [int(given_in[rows[grid]]) for grid in system.grids] or [system.parent]
        pending += [(each, system.place) for each in needs[number]]
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        raise InputError("is defined by way of itself", systems[error.args[1][0]].place) from None
    frames = {0: _Frame("R", np.zeros(3), np.eye(3))}
    for number in filter(None, order):
        system = systems[number]
        three = [given[[rows[grid]]] for grid in system.grids]
        three = three or [np.reshape(system.coordinates, (3, 3))]
        placed = [frames[of].to_basic(each) for of, each in zip(needs[number], three, strict=True)]
        frames[number] = _frame(system, np.vstack(placed))
    points = np.empty_like(given)
    for number, places in members.items():
        points[places] = frames[number].to_basic(given[places])
    return Nodes(numbers, points)
