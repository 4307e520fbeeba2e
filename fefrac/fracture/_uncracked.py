"""The stress that a body has where its crack will be."""

import math
from dataclasses import replace

import numpy as np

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


def uncracked_stress(problem: Problem) -> np.ndarray:
    """The opening stress in MPa at the crack's origin, on a mesh graded finely towards it.

    Its highest and its lowest, which differ under a temperature history.
    """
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
        shut: Problem = Uncracked(**vars(problem))
        a, level = 2 * body.size_range[0], body.meshing.levels[2 if body.plane_state else 1]
        if problem.varies:
            shut = at(shut, searched(shut, a, _across_crack).extremes([0]))
        mesh = shut.mesh(a, level)
        stress = np.hstack(
            [*map(_across_crack, shut.solutions(mesh, shut.temperatures(mesh, level)))]
        )
    return np.array([stress.max(), stress.min()])
