"""The stress that a body has where its crack will be."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fefrac._places import at_key
from fefrac.errors import InputError
from fefrac.fe._conditions import Conditions
from fefrac.fe._elasticity import Solution
from fefrac.fracture._extremes import at, at_extremes, searched
from fefrac.fracture._refinement import Problem, refined
from fefrac.geometry._cracked_mesh import CrackedMesh


class Uncracked(Problem):
    """With the crack held shut."""

    def loads(self, mesh: CrackedMesh) -> Conditions:
        loads = super().loads(mesh)
        held = loads.held.copy()
        held[np.union1d(mesh.nodes("crack"), mesh.nodes("other-crack")), 1] = True
        return replace(loads, held=held)


def _across_crack(solution: Solution) -> np.ndarray:
    return solution.nodal_stress()[solution.mesh.nodes("crack"), 1].mean(keepdims=True)


def _through_wall(solution: Solution) -> np.ndarray:
    """The highest and the lowest stress on the line of the crack's depth."""
    mesh = solution.mesh
    line = np.union1d(mesh.nodes("crack"), mesh.nodes("ligament"))
    stress = solution.nodal_stress()[line[mesh.points[line, 2] == 0], 1]
    return np.array([stress.max(), stress.min()])


def _held_shut(
    problem: Problem, a: float, stress_of: Callable[[Solution], np.ndarray]
) -> np.ndarray:
    """Some stresses (time, stress), at the times when any of them is highest or lowest."""
    shut: Problem = Uncracked(**vars(problem))
    if problem.varies:
        search = searched(shut, a, stress_of)
        shut = at(shut, search.extremes(list(range(search.values.shape[1]))))
    level = problem.body.meshing.levels[2 if problem.body.plane_state else 1]
    mesh = shut.mesh(a, level)
    return np.array([*map(stress_of, shut.solutions(mesh, shut.temperatures(mesh, level)))])


def wall_stress(problem: Problem) -> tuple[float, float]:
    """The highest stress in MPa across the wall that a part-through crack's depth runs through.

    And the lowest, over the wall and the times of a temperature history; with none, the same.
    """
    stress = _held_shut(problem, problem.body.size_range[1] / 4, _through_wall)
    return float(stress.max()), float(stress.min() if problem.varies else stress.max())


def uncracked_stress(problem: Problem) -> np.ndarray:
    """The opening stress in MPa at the crack's origin, on a mesh graded finely towards it.

    Its highest and its lowest, which differ under a temperature history.
    """
    with at_key("geometry"):
        body = problem.body.at_any_size()
    if not body.meshing.refinable:
        raise InputError("cannot be found from a cracked solid mesh; give it", "initiation.Kt")
    problem = replace(problem, body=body)
    if body.parts:  # its crack has no plane to hold shut, so a minute one probes it
        probe = body.parts.probe()
        problem, a = replace(problem, body=probe.body), probe.a
        K = refined(at_extremes(problem, a), a, 0.005).of("main")
        stress = K / math.sqrt(math.pi * a) / probe.beta
    else:
        stress = _held_shut(problem, 2 * body.size_range[0], _across_crack)
    return np.array([stress.max(), stress.min()])
