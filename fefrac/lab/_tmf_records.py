"""The user's own measurements in a thermal-mechanical study: a(N) records and load curves."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fefrac._notes import Notes
from fefrac._places import in_file
from fefrac.errors import InputError
from fefrac.lab._records import SIZE_NAMES
from fefrac.lab._slopes import groups, weighted_secant
from fefrac.tabular import Column, read_table


def isothermal_rates(
    file: Path, true_size: Callable[[float], float], notes: Notes
) -> tuple[np.ndarray, np.ndarray]:
    """Sizes and rates by the weighted secant of NASA CR-167896, 6.2.6."""
    wanted = [
        Column(("N", "cycles", "cycle"), "fraction", whole=True),
        Column(SIZE_NAMES, "length"),
    ]
    table = read_table(file, wanted)
    order = table["N"].argsort(kind="stable")
    N, a = table["N"][order], table["a"][order]
    with in_file(file):
        a = np.array([true_size(each) for each in a])
        group = groups(N, a, None)
        if group.max() < 4 or a.min() <= 0:
            raise InputError("needs five or more readings, with sizes above zero")
        _, a, rate = weighted_secant(
            *(np.bincount(group, each) / np.bincount(group) for each in (N, a))
        )
        growing = rate > 0
        if len(np.unique(a[growing])) < 3:
            raise InputError("shows too little growth; check the columns")
    if not growing.all():
        notes.warn(f"{file.name}: {(~growing).sum()} rates are not above zero and are left out.")
    return a[growing], rate[growing]


def _work(file: Path) -> tuple[np.ndarray, np.ndarray]:
    """Displacement from the first row, and the area under the loading branch up to it, in MJ."""
    wanted = [
        Column(("displacement", "deflection", "extension", "δ"), "length"),
        Column(("force", "load", "P"), "force"),
    ]
    moved, force = read_table(file, wanted).columns
    loading = np.append(True, moved[1:] > np.maximum.accumulate(moved)[:-1])
    if loading.sum() < 2:
        raise InputError("needs a rising displacement; check its sign", file=str(file))
    return moved[loading] - moved[0], cumulative_trapezoid(
        force[loading], moved[loading], initial=0
    )


def J_between(
    curves: Mapping[float, Path], depth: float, notes: Notes
) -> list[tuple[float, tuple[float, ...], tuple[float, ...]]]:
    """J = −ΔW/ΔA at equal displacement, between each pair of neighbouring crack sizes.

    `depth` is ΔA/Δa in m. Each entry is the mean size, the displacements and J.
    """
    works, found = [(a, *_work(curves[a])) for a in sorted(curves)], []
    for (short, first, upper), (long, second, lower) in pairwise(works):
        at = np.linspace(0, min(first[-1], second[-1]), 21)
        # The root of the work is straight while the loading is elastic.
        W = [
            np.interp(at, moved, np.sign(work) * np.sqrt(np.abs(work)))
            for moved, work in ((first, upper), (second, lower))
        ]
        J = (W[0] * np.abs(W[0]) - W[1] * np.abs(W[1])) / (depth * (long - short))
        if J[-1] <= 0:
            notes.warn(
                "A load curve with a longer crack takes more work than the one before "
                "it, so J is negative."
            )
        found.append(((short + long) / 2, tuple(at.tolist()), tuple(J.tolist())))
    return found
