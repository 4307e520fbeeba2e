"""Each cycle's part in a growth life, for editing a spectrum."""

import numpy as np

from fefrac.life.growth._crack import cycles_under
from fefrac.life.growth._problem import LifeProblem
from fefrac.loading._sequence import levels_of

_SIZES = 24


def growth_damage(problem: LifeProblem) -> np.ndarray:
    """One cycle's share of the growth of a pass, for each counted block, averaged over the life.

    So a cycle that passes the threshold only late still counts. Load interaction is left out.
    """
    path, levels = problem.without_interaction().path(), levels_of(problem.cycles)
    damage = np.zeros(levels.shape[1])
    moments = path.cycles[-1] * (np.arange(_SIZES) + 0.5) / _SIZES
    for at in path.cycles.searchsorted(moments):
        cycles = cycles_under(path.terms[[at]], levels, path.sizes[at])
        rates = problem.crack.law.rate_of(cycles)[0, 0]
        damage += rates / (rates @ levels[2] or 1)
    return damage / _SIZES
