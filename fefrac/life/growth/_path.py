"""The course of a crack, as either integrator gives it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fefrac.life.growth._crack import HIGHEST, LOWEST, SHARE, STEADY, Crack, cycles_under
from fefrac.life.growth._growth import Stop
from fefrac.materials.laws._rate_law import Cycles


@dataclass(frozen=True)
class Path:
    """Sizes, the cycles spent to reach each, why it ends, and the critical size if passed.

    `lengths` are a part-through crack's c, and NaN for a through crack. `terms` are those of
    `Crack.terms`. `openings` has rows of cycles, size and opening stress. `yielded` says that the
    strip-yield model met its limit of stress. `counted` are the extreme cycles under a spectrum for
    each load.
    """

    sizes: np.ndarray
    cycles: np.ndarray
    stop: Stop
    critical: float | None
    lengths: np.ndarray
    terms: np.ndarray
    toughness: np.ndarray
    openings: np.ndarray | None = None
    yielded: bool = False
    counted: Cycles | None = None

    @classmethod
    def of(
        cls,
        crack: Crack,
        fronts: np.ndarray,
        cycles: np.ndarray,
        stop: Stop,
        critical: float | None,
    ) -> Self:
        lengths = fronts[:, 1] if fronts.shape[1] > 1 else np.full(len(fronts), np.nan)
        toughness = np.full(len(fronts), crack.toughness)
        return cls(fronts[:, 0], cycles, stop, critical, lengths, crack.terms(fronts), toughness)

    def under(self, crack: Crack) -> "Path":
        """The same course, with the K of another crack."""
        fronts = np.column_stack([self.sizes, self.lengths])
        return replace(self, terms=crack.terms(fronts[:, : 1 + ~np.isnan(self.lengths[0])]))

    def then(self, later: "Path") -> "Path":
        arrays = ("sizes", "cycles", "lengths", "terms", "toughness")
        joined = {
            name: np.concatenate([getattr(self, name), getattr(later, name)]) for name in arrays
        }
        return replace(later, **joined)  # type: ignore[arg-type]

    @property
    def life(self) -> float:
        """In cycles; infinite on arrest."""
        return np.inf if self.stop == "arrest" else float(self.cycles[-1])

    def cycles_of(self, levels: np.ndarray) -> Cycles:
        """(size, tip, block)."""
        return cycles_under(self.terms, levels, self.sizes[:, None, None])

    @property
    def _largest_K(self) -> np.ndarray:
        """(size, tip): the highest K under the load; or the lowest, if the load never opens it."""
        high, low = (self.terms[:, at : at + 2] for at in (HIGHEST, LOWEST))
        return np.where((high <= 0) & (low < high), low, high)

    def strengths(self) -> np.ndarray:
        """The multiples of the load at which each size fractures, and yields its net section."""
        with np.errstate(divide="ignore", invalid="ignore"):
            room = self.toughness[:, None] - self.terms[:, STEADY : STEADY + 2]
            fracture = room / np.abs(self._largest_K)
            return np.array([np.fmin(*fracture.T).clip(min=0), 1 / self.terms[:, SHARE]])

    def peak(self, levels: np.ndarray) -> np.ndarray:
        """The multiple of the load that opens each size most."""
        K, top, bottom = self._largest_K[:, 0], levels[0].max(), levels[1].min()
        reversed_K = self.terms[:, LOWEST].clip(max=0) * min(bottom, 0) / np.where(K > 0, K, np.inf)
        return np.where(K >= 0, np.where(reversed_K > max(top, 0), reversed_K, top), -bottom)

    def safe_cycles(self, load: np.ndarray | float) -> float:
        """Until the body can no longer bear `load`, whenever that load may come."""
        critical = self.first_weaker_than(load)
        return critical[1] if critical else self.life

    def first_weaker_than(self, load: np.ndarray | float) -> tuple[float, float] | None:
        """The size and the cycles at which the strength first falls to `load`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            used = np.nan_to_num(load / self.strengths().min(axis=0), nan=1.0, posinf=1e9)
        if self.stop in ("fracture", "net-section"):
            used[-1] = max(used[-1], 1.0)
        for at in np.flatnonzero(used >= 1)[:1]:
            span = slice(max(at - 1, 0), at + 1)
            if at and np.isnan(self.lengths[span]).sum() == 1:  # it fails as it breaks through
                span = slice(at, at + 1)
            size, cycles = (
                np.interp(1, used[span], each[span]) for each in (self.sizes, self.cycles)
            )
            return float(size), float(cycles)
        return None
