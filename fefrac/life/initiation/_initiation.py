"""The life to a first crack: Miner's sum on an S-N curve, or on local strains."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fefrac._notes import Notes
from fefrac._schema import Duration, Length, Model, Number, PositiveNumber, Stress
from fefrac.life.growth._reviews import review_counting
from fefrac.loading import LoadSequence
from fefrac.loading._edits import Context, Scale, apply_edits
from fefrac.loading._sequence import CYCLES, MAX, MIN, levels_of
from fefrac.materials._fatigue import Fatigue, sn_logs

_CURVE_POINTS = 100


class Relaxation(Model):
    """In a hold the notch stress falls towards ±`limit`, with the time constant `time`.

    ASTM STP 714, Carroll, pages 24 to 40, measured the effect but prints no equation.
    """

    limit: Annotated[Stress, Field(ge=0)]
    time: Annotated[Duration, Field(gt=0)]


class Initiation(Model):
    """The life until Miner's sum reaches `damage`, at a notch of `Kt` on the reference stress.

    `method` is the one that the material has constants for. `Kt` and `notch_radius` are the body's.
    """

    method: Literal["stress-life", "strain-life"] | None = None
    Kt: Annotated[Number, Field(ge=0.01, le=100)] | None = None
    notch_radius: Length | None = None
    mean_stress: Literal["none", "morrow", "goodman"] | None = None
    damage: PositiveNumber = 1.0
    relaxation: Relaxation | None = None


@dataclass(frozen=True)
class DamageCurve:
    """The shares of the `cycles` and of the `damage` in ranges up to each nominal `range` (MPa)."""

    range: tuple[float, ...]
    cycles: tuple[float, ...]
    damage: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class InitiationResult:
    """Lives are None where they have no end. The totals add the growth stage's life.

    `peak_stress` (MPa) and `strain_range` are the largest at the notch, for strain-life.
    """

    method: str
    Kt: float
    Kf: float
    damage_per_pass: float
    cycles: float | None
    passes: float | None
    flights: float | None
    total_cycles: float | None = None
    total_passes: float | None = None
    total_flights: float | None = None
    peak_stress: float | None = None
    strain_range: float | None = None
    distribution: DamageCurve = field(repr=False)


@dataclass(frozen=True)
class Notch:
    """A notch under the reference `stress`, with `table.method` and `table.mean_stress` chosen.

    `strength` is the stress that a mean stress is measured against on an S-N curve. Under a
    temperature history, the notch's stress also falls to the share `lowest` of its highest.
    """

    table: Initiation
    fatigue: Fatigue
    stress: float
    Kt: float
    Kf: float
    modulus: float = 0.0
    strength: float = np.inf
    lowest: float = 1.0

    def _loops(self, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The peak stress, stress amplitude and strain amplitude of each block's loop."""
        from fefrac.life.initiation._notch import in_turn, neuber, relaxed_peaks, reversal_stresses

        assert self.fatigue.cyclic_coefficient and self.fatigue.cyclic_exponent
        curve = self.modulus, self.fatigue.cyclic_coefficient, self.fatigue.cyclic_exponent
        points, holds = in_turn(levels)
        stresses = reversal_stresses(self.Kf * abs(self.stress) * points, curve)
        peaks = stresses[1::2]
        if relaxation := self.table.relaxation:
            peaks = peaks + relaxed_peaks(stresses, holds, relaxation.limit, relaxation.time)
        elastic = self.Kf * abs(self.stress) * (levels[MAX] - levels[MIN]) / 2
        amplitude = neuber(elastic, curve)
        return peaks, amplitude, elastic**2 / self.modulus / amplitude

    def _tensile(self, sequence: LoadSequence) -> LoadSequence:
        if self.lowest != 1:
            ends = np.array([sequence.max, sequence.min])
            ends = np.vstack([ends, self.lowest * ends])
            sequence = replace(sequence, max=ends.max(axis=0), min=ends.min(axis=0))
        return sequence if self.stress > 0 else apply_edits(sequence, [Scale(factor=-1)], Context())

    def _amplitudes(self, levels: np.ndarray) -> np.ndarray:
        """For the S-N curve. A compressive mean earns no credit."""
        high, low = self.Kf * abs(self.stress) * levels[[MAX, MIN]]
        return (high - low) / 2 / np.clip(1 - (high + low) / 2 / self.strength, 1e-9, 1)

    def damages(self, sequence: LoadSequence) -> np.ndarray:
        """Of one cycle of each counted block."""
        levels = levels_of(self._tensile(sequence))
        if self.table.method == "stress-life":
            return self.fatigue.stress_damage(self._amplitudes(levels))
        peaks, amplitude, strain = self._loops(levels)
        mean = (peaks - amplitude) * (self.table.mean_stress == "morrow")
        return self.fatigue.strain_damage(strain, mean, self.modulus)

    def review(self, levels: np.ndarray, notes: Notes) -> None:
        if self.table.method == "stress-life":
            amplitudes, (lowest, highest) = (
                self._amplitudes(levels),
                np.exp(sn_logs(self.fatigue)[0, [0, -1]]),
            )
            if amplitudes.max() > highest * (1 + 1e-9):
                notes.warn(
                    f"The stress amplitude reaches {amplitudes.max():.4g} MPa, above the S-N "
                    f"curve, which ends at {highest:.4g} MPa; its last slope is continued."
                )
            if self.fatigue.below is None and (amplitudes[amplitudes > 0] < lowest).any():
                notes.assume(
                    f"Below {lowest:.4g} MPa the S-N curve is assumed to continue straight, with "
                    "no endurance limit; material.fatigue.below sets it."
                )
            return
        assert self.fatigue.cyclic_coefficient and self.fatigue.cyclic_exponent
        nominal = abs(self.stress) * (levels[MAX] - levels[MIN]).max() / 2
        cyclic_yield = self.fatigue.cyclic_coefficient * 0.002**self.fatigue.cyclic_exponent
        if nominal > cyclic_yield:
            notes.warn(
                f"The nominal amplitude, {nominal:.4g} MPa, is above the cyclic yield strength of "
                f"{cyclic_yield:.4g} MPa; Neuber's rule then understates the notch strain."
            )

    def _life(self, sequence: LoadSequence) -> float:
        damage = self.damages(sequence) @ levels_of(self._tensile(sequence))[CYCLES]
        return self.table.damage * sequence.length / damage if damage > 1e-200 else np.inf

    def initiate(self, sequence: LoadSequence, notes: Notes) -> InitiationResult:
        assert self.table.method
        if self.table.method == "strain-life":
            sequence = replace(sequence, rainflow=True)  # the material remembers, whatever the form
        levels = levels_of(self._tensile(sequence))
        self.review(levels, notes)
        damages = self.damages(sequence) * levels[CYCLES]
        passes = self.table.damage / float(damages.sum()) if damages.sum() > 1e-200 else None
        if passes is not None and passes < 1 < len(sequence):
            notes.warn("The first crack comes within one pass; Miner's sum ignores where in it.")
        review_counting(sequence, passes * sequence.length if passes else np.inf, self._life, notes)
        local = {}
        if self.table.method == "strain-life":
            peaks, _, strain = self._loops(levels)
            local = {"peak_stress": float(peaks.max()), "strain_range": 2 * float(strain.max())}
        return InitiationResult(
            method=self.table.method,
            Kt=self.Kt,
            Kf=self.Kf,
            damage_per_pass=float(damages.sum()),
            cycles=passes and passes * sequence.length,
            passes=passes,
            flights=passes and sequence.flights and passes * sequence.flights,
            distribution=_distribution(
                abs(self.stress) * (levels[MAX] - levels[MIN]), levels[CYCLES], damages
            ),
            **local,
        )


def _distribution(ranges: np.ndarray, cycles: np.ndarray, damages: np.ndarray) -> DamageCurve:
    distinct, which = np.unique(ranges, return_inverse=True)
    marks = np.linspace(distinct[0], distinct[-1], _CURVE_POINTS)
    picks = np.unique(distinct.searchsorted(marks, "right") - 1)
    shares = (np.bincount(which, each).cumsum() / (each.sum() or 1) for each in (cycles, damages))
    return DamageCurve(*(tuple(each[picks].tolist()) for each in (distinct, *shares)))
