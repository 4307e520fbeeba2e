"""Rates and lives for a mission of strain-temperature cycles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fefrac._notes import Notes
from fefrac.errors import InputError
from fefrac.life.growth._reviews import review_small
from fefrac.life.tmf._inputs import Tmf, TmfLoop, TmfRate, TmfResult, UsedLaw, tmf_sizes
from fefrac.life.tmf._laws import families_of
from fefrac.life.tmf._parameters import PARAMETERS, CyclicMaterial, Rise, rise_of
from fefrac.life.tmf._response import settled_stress
from fefrac.life.tmf._superposition import accrued, blend
from fefrac.loading._sequence import equivalent_cycles
from fefrac.loading._strain_cycle import StrainPath
from fefrac.materials._material import ROUNDING

_LIFE_POINTS = 129
_LOCAL_POINTS = 17
_SAME_RANGE = 0.02  # strain ranges this close are one

# The path at some sizes: one cycle that they all share, or one for each of them.
Paths = Callable[[np.ndarray], StrainPath]


@dataclass(frozen=True)
class Predictor:
    """The stress response is computed if `stressed`. `width` is the uncracked ligament."""

    stage: Tmf
    laws: Sequence[UsedLaw]
    material: CyclicMaterial
    stressed: bool
    width: float
    notes: Notes

    def rises(self, path: StrainPath) -> tuple[np.ndarray, list[Rise]]:
        stress = 0 * path.strain
        if self.stressed:
            stress, settled = settled_stress(self.material.behaviour(), path)
            if not settled:
                self.notes.warn(
                    "The stress loop still drifts after 12 cycles; the last is used"
                    + ("." if self.stage.needs_stress else ", though only in the plots.")
                )
        rows = zip(path.strain, stress, path.temperature, strict=True)
        return stress, [rise_of(self.material, *row, self.stage.reversal) for row in rows]

    def growth(
        self, rise: Rise, strain_range: float, a: np.ndarray, beta: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The parameter's range (size), and the growth so far on the rise (size, point)."""
        definition = PARAMETERS[self.stage.parameter]
        history, scales = definition.history(rise), definition.scale(a, beta, self.width)
        parts = [
            accrued(family, history, rise.T, scales, self.stage.interpolation) ** weight
            for family, weight in blend(families_of(self.laws), strain_range)
        ]
        return scales * history.max(), np.prod(parts, axis=0)

    def rates(self, path: StrainPath, a: np.ndarray, beta: np.ndarray) -> np.ndarray:
        """The rows range and rate, with a column for each size."""
        rises, spans = self.rises(path)[1], np.ptp(path.strain, axis=1)
        groups = np.array_split(np.arange(len(a)), len(rises))
        found = [
            self.growth(rise, span, a[at], beta[at])
            for rise, span, at in zip(rises, spans, groups, strict=True)
        ]
        return np.hstack([(X, grown[:, -1]) for X, grown in found])

    def loop(self, path: StrainPath, a: np.ndarray, beta: np.ndarray) -> TmfLoop:
        stress, (rise,) = self.rises(path)
        grown = self.growth(rise, float(np.ptp(path.strain)), a, beta)[1][0]
        time, strain, T, stresses, *rising = (
            tuple(each.tolist())
            for each in (
                path.time,
                path.strain[0],
                path.temperature[0],
                stress[0],
                rise.strain,
                rise.T,
                grown / (grown[-1] or 1),
            )
        )
        return TmfLoop(time, strain, T, stresses if self.stressed else None, *rising)

    def review(self, path: StrainPath) -> None:
        """Say where the cycles lie beyond the laws, or between their strain ranges."""
        if (cycles := max(map(equivalent_cycles, path.strain))) > 1.05:
            self.notes.warn(
                f"The strain swings more than once in a cycle, which does the damage of about "
                f"{cycles:.2g} of its largest swing; only that one is counted. Give the others as "
                "[[mission]] entries."
            )
        if not any(law.temperature for law in self.laws):
            return  # Tomkins's models predict the rate themselves
        spans, T = np.ptp(path.strain, axis=1), path.temperature
        families = families_of(self.laws)
        used = {id(family): family for span in spans for family, _ in blend(families, span)}
        for family in used.values():
            if T.min() < family.T[0] - ROUNDING or T.max() > family.T[-1] + ROUNDING:
                self.notes.warn(
                    f"The cycle runs from {T.min():.4g} °C to {T.max():.4g} °C, but the isothermal "
                    f"laws from {family.T[0]:.4g} °C to {family.T[-1]:.4g} °C; the "
                    "nearest are used."
                )
        listed = np.array([family.strain_range for family in families if family.strain_range])
        if not len(listed):
            return
        ours = " to ".join(dict.fromkeys(f"{span:.3%}" for span in (spans.min(), spans.max())))
        theirs = " to ".join(dict.fromkeys(f"{span:.3%}" for span in listed[[0, -1]]))
        if spans.min() < listed[0] * (1 - _SAME_RANGE) or spans.max() > listed[-1] * (
            1 + _SAME_RANGE
        ):
            self.notes.warn(
                f"The strain range is {ours}, but the laws are for {theirs}; the nearest are used."
            )
        elif np.abs(spans[:, None] / listed - 1).min(axis=1).max() > _SAME_RANGE:
            self.notes.assume(
                f"At a strain range of {ours}, ln(da/dN) is assumed linear between the "
                f"laws for {theirs}."
            )


def _life(a: np.ndarray, rates: np.ndarray) -> np.ndarray | None:
    """The cycles to each of the sizes, which are even in ln a; None if the crack ever stops."""
    from scipy.integrate import cumulative_simpson

    return cumulative_simpson(a / rates, x=np.log(a), initial=0) if (rates > 0).all() else None


def _mission_rates(
    predictor: Predictor,
    mission: Sequence[tuple[Paths, float]],
    a: np.ndarray,
    beta: Callable[[np.ndarray], np.ndarray],
) -> tuple[np.ndarray, list[TmfLoop]]:
    """The fields of `TmfRate` (rows) at each size, and each cycle's loop at the smallest."""
    total = sum(count for _, count in mission)
    factors, smallest = beta(a), a[[a.argmin()]]
    if (factors <= 0).any():
        raise InputError("must open the crack at every size; check its sign", "load")
    ranges, strains, mean, peak, loops = np.zeros(len(a)), np.zeros(len(a)), 0.0, 0.0, []
    for paths, count in mission:
        path = paths(a)
        predictor.review(path)
        X, rate = predictor.rates(path, a, factors)
        hottest = predictor.rates(path.at(path.temperature.max(axis=1)), a, factors)[1]
        ranges, mean, peak = (
            np.maximum(ranges, X),
            mean + rate * count / total,
            peak + hottest * count / total,
        )
        strains = np.maximum(strains, np.ptp(path.strain, axis=1) * factors * np.sqrt(np.pi * a))
        loops.append(predictor.loop(paths(smallest), smallest, beta(smallest)))
    return np.array([a, ranges, mean, peak, strains]), loops


def predict(
    predictor: Predictor,
    mission: Sequence[tuple[Paths, float]],
    beta: Callable[[np.ndarray], np.ndarray],
    beta_errors: Callable[[np.ndarray], np.ndarray] | None,
) -> TmfResult:
    """The mission's mean rate and life, beside those at each cycle's peak temperature."""
    stage, total = predictor.stage, sum(count for _, count in mission)
    local = len(mission[0][0](np.array(tmf_sizes(stage)[:1] * 2)).strain) > 1
    along = np.empty(0)
    if stage.initial and stage.final:
        along = np.geomspace(stage.initial, stage.final, _LOCAL_POINTS if local else _LIFE_POINTS)
    asked = np.array(stage.sizes or along[:: max(1, len(along) // 8)])
    a = np.concatenate([asked, along])
    table, loops = _mission_rates(predictor, mission, a, beta)
    rates = tuple(TmfRate(*row) for row in table[:, : len(asked)].T.tolist())
    result = TmfResult(
        parameter=stage.parameter, rates=rates, laws=tuple(predictor.laws), loops=tuple(loops)
    )
    review_small(float(a.min()), predictor.notes)
    if not len(along):
        return result
    _, _, mean, peak, strains = table[:, len(asked) :]
    cycles, at_peak = _life(along, mean), _life(along, peak)
    if cycles is None:
        predictor.notes.warn(
            f"{PARAMETERS[stage.parameter].label} is zero in this cycle, so it predicts no growth."
        )
        return result
    error = None
    if beta_errors is not None:  # a rate goes as a power of β, so a lower β changes it most
        power = (PARAMETERS[stage.parameter].power or 0) * max(law.n for law in predictor.laws)
        slower = _life(along, mean / (1 + beta_errors(along)) ** power)
        error = None if slower is None else float(slower[-1] / cycles[-1] - 1)
    history = {"a": along, "cycles": cycles, "strain_intensity": strains}
    return replace(
        result,
        cycles=float(cycles[-1]),
        missions=float(cycles[-1]) / total,
        cycles_at_peak_temperature=None if at_peak is None else float(at_peak[-1]),
        error=error,
        history=history if at_peak is None else history | {"cycles_at_peak_temperature": at_peak},
    )
