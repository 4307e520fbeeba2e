"""Growth under a spectrum for each load.

The loads' shares of K change as the crack grows, and differ between its tips, so the turning
points of their sum do too. Each step therefore counts the history of K afresh at each tip.
"""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from fefrac.factors._driving_force import extremes, history
from fefrac.life.growth._crack import Crack
from fefrac.life.growth._integration import extreme_blocks
from fefrac.loading import LoadSequence
from fefrac.loading._in_step import as_blocks, as_history
from fefrac.loading._sequence import BEFORE, MAX, MIN, levels_of
from fefrac.materials.laws._rate_law import Cycles


@dataclass
class Recount:
    """Gives levels (tip, row, block) in multiples of each tip's largest K, from its sizes.

    `seen` gathers Kmax, Kmin and the size of the extreme cycles that it has counted.
    """

    crack: Crack
    lead: LoadSequence
    form: Literal["blocks", "history"]
    seen: list[np.ndarray] = field(default_factory=list)

    def __call__(self, front: np.ndarray) -> np.ndarray:
        summed = as_blocks if self.form == "blocks" else as_history
        K, steady = history(self.crack.force, front), extremes(self.crack.steady, *front[:, None])
        tips = []
        for tip, (upper, lower) in enumerate(K.swapaxes(0, 1)):
            levels = levels_of(summed(self.lead, upper, lower))
            ends = extreme_blocks(levels)[:2] + steady[0, tip]
            self.seen.append(np.vstack([ends, np.full(ends.shape[1], front[0])]))
            levels[[MAX, MIN, BEFORE]] /= max(np.abs(K[:, tip]).max(), 1e-300)
            tips.append(levels)
        return np.array(tips)

    @property
    def marched(self) -> Crack:
        """The crack whose K these levels are multiples of."""
        return replace(self.crack, by_largest_K=True)

    def cycles(self) -> Cycles:
        return Cycles(*np.hstack(self.seen))
