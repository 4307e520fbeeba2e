"""K of a solid's crack in a stress profile, by that stress on its faces (Bueckner, 1958).

J is quadratic in the field, so a K near zero would be lost in it. The profile is therefore added
to a uniform pressure that holds the whole front open, and that pressure's own K is taken off.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fefrac.factors._driving_force import DrivingForce, K_error, with_doubt
from fefrac.factors._factor import GeometryFactor
from fefrac.factors._part_through import SMALL_SHAPE_BETA
from fefrac.factors._table import SMALL_BETA
from fefrac.fe._elasticity import Solution
from fefrac.fracture._fracture_result import CaseK
from fefrac.fracture._refinement import Driving, Problem, refined
from fefrac.loading import Load

_OPENING = 3.0  # the uniform pressure, over the profile's peak
_LEAST = 0.3  # of the peak: errors are relative to the K of at least this much stress


@dataclass(frozen=True)
class FaceLoaded(Problem):
    """Under the `profile` alone: the distances from the crack's origin in m, and the stresses."""

    profile: tuple[tuple[float, ...], ...] = ()

    @classmethod
    def of(cls, problem: Problem, x: np.ndarray, stress: np.ndarray) -> "FaceLoaded":
        """With the body of a `problem`, held as that holds it."""
        peak, own = float(np.abs(stress).max()) or 1.0, problem.load
        held = {own.axial_key: 0.0} if own.displacement_controlled and own.axial_key else {}
        # On this reference stress, the β below which a table's error is absolute is that of _LEAST.
        reference = _LEAST * peak / (SMALL_SHAPE_BETA if problem.body.ellipse else SMALL_BETA)
        load = Load(crack_pressure=_OPENING * peak, **held)
        profile = tuple(x.tolist()), tuple(stress.tolist())
        return cls(
            problem.body, replace(problem.elastic, curves=None), load, reference, profile=profile
        )

    @property
    def least_stress(self) -> float:
        return _LEAST / _OPENING * (self.load.crack_pressure or 0.0)

    @property
    def converges_steadily(self) -> bool:
        return len(self.profile[0]) <= 2

    def negligible_K(self, a: float) -> float:
        return self.least_stress * math.sqrt(math.pi * a)

    def driving(self, solution: Solution) -> Driving:
        x, stress = self.profile
        pressed = solution.pressed(lambda at: np.interp(self.body.along_crack(at), x, stress))
        return replace(Driving.of(self.body, pressed), less=Driving.of(self.body, solution))

    def force(self, table: GeometryFactor) -> DrivingForce:
        """That of a table that was derived for this problem."""
        least = self.least_stress / self.stress
        return with_doubt(table, self.stress, partial(_beta_error, table, least))


def _beta_error(table: GeometryFactor, least: float, *sizes: np.ndarray) -> np.ndarray:
    own = K_error(DrivingForce.of(table, 1.0), *sizes) / np.sqrt(np.pi * sizes[0])
    return np.maximum(own, (table.error or 0) * least)


def face_loaded_K(problem: FaceLoaded, a: float, tolerance: float) -> CaseK:
    found = refined(problem, a, tolerance)
    surface = float(found.of("surface")[0]) if problem.body.ellipse else None
    K = float(found.of("main")[0])
    scale = max(abs(K), problem.negligible_K(a), 0.5 * float(np.abs(found.K).max()))
    return CaseK(K, found.error * scale, surface)
