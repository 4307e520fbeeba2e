"""K of a solid's crack in a stress profile, by that stress on its faces (Bueckner, 1958).

J is quadratic in the field, so a K near zero would be lost in it. The profile is therefore added
to a uniform pressure that holds the whole front open, and that pressure's own K is taken off.
"""

from dataclasses import dataclass, replace

import numpy as np

from fefrac.factors._part_through import SMALL_SHAPE_BETA
from fefrac.factors._table import SMALL_BETA
from fefrac.fe._elasticity import Solution
from fefrac.fracture._fracture_result import CaseK
from fefrac.fracture._refinement import SECONDARY_SHARE, Driving, Problem, refined
from fefrac.loading import Load

_OPENING = 3.0  # the uniform pressure, over the profile's peak


@dataclass(frozen=True)
class FaceLoaded(Problem):
    """Under the `profile` alone: the distances from the crack's origin in m, and the stresses."""

    profile: tuple[tuple[float, ...], ...] = ()

    @classmethod
    def of(cls, problem: Problem, x: np.ndarray, stress: np.ndarray) -> "FaceLoaded":
        """With the body of a `problem`, held as that holds it."""
        peak, own = float(np.abs(stress).max()) or 1.0, problem.load
        held = {own.axial_key: 0.0} if own.displacement_controlled and own.axial_key else {}
        # On this reference stress, the β below which a table's error is absolute is the least's.
        least = SECONDARY_SHARE * peak
        reference = least / (SMALL_SHAPE_BETA if problem.body.ellipse else SMALL_BETA)
        load = Load(crack_pressure=_OPENING * peak, **held)
        profile = tuple(x.tolist()), tuple(stress.tolist())
        return cls(
            problem.body,
            replace(problem.elastic, curves=None),
            load,
            reference,
            least_stress=least,
            profile=profile,
        )

    @property
    def converges_steadily(self) -> bool:
        return len(self.profile[0]) <= 2

    def driving(self, solution: Solution) -> Driving:
        x, stress = self.profile
        pressed = solution.pressed(lambda at: np.interp(self.body.along_crack(at), x, stress))
        return replace(Driving.of(self.body, pressed), less=Driving.of(self.body, solution))


def face_loaded_K(problem: FaceLoaded, a: float, tolerance: float) -> CaseK:
    found = refined(problem, a, tolerance)
    surface = float(found.of("surface")[0]) if problem.body.ellipse else None
    K = float(found.of("main")[0])
    scale = max(abs(K), problem.negligible_K(a), 0.5 * float(np.abs(found.K).max()))
    return CaseK(K, found.error * scale, surface)
