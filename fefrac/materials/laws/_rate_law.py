"""What every crack growth rate law shares, and the Paris and Walker laws."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PrivateAttr, model_validator

from fefrac._notes import Notes
from fefrac._own_classes import is_built_in
from fefrac._schema import Intensity, IntensityUnit, Model, Number, PositiveNumber, RateUnit
from fefrac.errors import InputError
from fefrac.materials._library import unit_sizes
from fefrac.materials._material import MaterialAt

Exponent = Annotated[PositiveNumber, Field(le=50)]
EndExponent = Annotated[Number, Field(ge=0, le=10)]
Ratio = Annotated[Number, Field(lt=1)]

_NEAREST_TO_FRACTURE = 1e-6  # of the toughness: keeps a rate finite at and beyond it


@dataclass(frozen=True)
class Cycles:
    """Load cycles at a crack of size `a` (m), as arrays that broadcast together; K in MPa√m."""

    K_max: np.ndarray
    K_min: np.ndarray
    a: np.ndarray

    @property
    def ratio(self) -> np.ndarray:
        """R, or 0 for a cycle that never opens the crack."""
        return self.K_min / np.where(self.K_max > 0, self.K_max, np.inf)


class Ends(NamedTuple):
    """How a curve bends at its ends: (1 − ΔKth/ΔK)^p / (1 − Kmax/Kc)^q.

    A crack fractures at `Kc` (MPa√m), if the material's toughness is not lower. The threshold of a
    short crack is lower by √(a/(a + a0)), with `a0` in m (El Haddad's form).
    """

    p: float = 0.0
    q: float = 0.0
    Kc: float = math.inf
    a0: float = 0.0

    def _factor(self, threshold_share: np.ndarray, K_max: np.ndarray) -> np.ndarray:
        room = np.maximum(1 - K_max / self.Kc, _NEAREST_TO_FRACTURE)
        return np.maximum(1 - threshold_share, 0) ** self.p / room**self.q


class RateLaw(Model):
    """da/dN as a function of the cycle. Subclass it for a law of your own.

    da/dN = `curve`(ΔK, R) (1 − ΔKth/ΔK)^p / (1 − Kmax/Kc)^q, with ΔK from `range_of`, ΔKth from
    `threshold_at`, and p, q and Kc from `ends`. It is 0 below ΔKth, and where Kmax ≤ 0.

    A subclass gives `type`, its constants as fields, and `curve`. All take and give numpy arrays,
    in MPa√m and m/cycle. The cycle loop tabulates the curve, so a law needs no compiled code.
    `rate`, `rate_of` and `data_share` follow from the rest, and cannot be replaced.
    """

    type: str

    # The ΔK and the R, each from and to, of the data that a stored law was fitted to.
    _fitted: tuple[float, ...] = PrivateAttr((0.0, math.inf, -math.inf, 1.0))

    def rate(self, delta_K: ArrayLike, ratio: ArrayLike = 0.0, a: ArrayLike = 1.0) -> np.ndarray:
        """da/dN in m/cycle for the whole range `delta_K` = Kmax − Kmin (MPa√m) at R = `ratio`.

        The size `a` (m) matters only to a short-crack threshold. Beyond a table it is NaN.
        """
        delta_K, ratio = np.broadcast_arrays(np.asarray(delta_K, float), np.asarray(ratio, float))
        if not (np.isfinite([delta_K, ratio]).all() and (delta_K >= 0).all() and (ratio < 1).all()):
            raise InputError("a rate needs a finite ΔK of at least zero, and a ratio below 1")
        K_max = delta_K / (1 - ratio)
        cycles = Cycles(K_max, K_max - delta_K, np.asarray(a, float))
        return np.where(self.data_share(cycles) > 1 + 1e-9, np.nan, self.rate_of(cycles))

    def for_material(self, material: MaterialAt) -> "RateLaw":
        """The law with whatever it takes from the material filled in."""
        return self

    def range_of(self, cycles: Cycles) -> np.ndarray:
        """ΔK (MPa√m) as this law defines it, by default Kmax − Kmin.

        At any one R it must be proportional to Kmax.
        """
        return np.where(cycles.K_max > 0, cycles.K_max - cycles.K_min, 0.0)

    @abstractmethod
    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        """da/dN in m/cycle for ΔK > 0 (MPa√m) and R < 1, before the factor of the ends.

        It is asked far beyond any one life. Give 0 for no growth, and inf for fracture.
        """

    def threshold_at(self, ratio: np.ndarray) -> np.ndarray:
        """The ΔK (MPa√m) below which a long crack does not grow, at each R; by default 0."""
        return np.zeros_like(ratio)

    def largest_range(self, ratio: np.ndarray) -> np.ndarray:
        """The ΔK (MPa√m) beyond which the law has no data, at each R. A life stops there."""
        return np.full_like(ratio, math.inf)

    @property
    def ends(self) -> Ends:
        """How the curve bends at the threshold and at fracture; by default not at all."""
        return Ends()

    def data_share(self, cycles: Cycles) -> np.ndarray:
        """Each cycle's ΔK over the largest for which the law has data."""
        return self.range_of(cycles) / self.largest_range(cycles.ratio)

    def rate_of(self, cycles: Cycles) -> np.ndarray:
        """da/dN of each cycle in m/cycle, with the threshold and the ends."""
        delta_K, ratio, ends = self.range_of(cycles), cycles.ratio, self.ends
        threshold = threshold_of(self, ratio)
        if ends.a0:
            threshold = threshold / np.sqrt(1 + ends.a0 / cycles.a)
        growing = (delta_K > 0) & (delta_K >= threshold)
        delta_K = np.where(growing, delta_K, 1.0)
        rate = curve_of(self, delta_K, np.where(growing, ratio, 0.0))
        if ends.p or ends.q:
            rate = rate * ends._factor(threshold / delta_K, cycles.K_max)
        return np.where(growing, rate, 0.0)

    def review(self, cycles: Cycles, notes: Notes) -> None:
        """Tell `notes.warn` or `notes.assume` what is doubtful in using the law on these cycles."""

    def _check_own(self) -> None:
        kind = type(self)
        for name in ("rate", "rate_of", "data_share"):
            if name in kind.model_fields or not is_built_in(getattr(kind, name)):
                raise InputError(f"{kind.__name__} must not replace {name}; put the law in curve")
        ends = self.ends
        if not (isinstance(ends, Ends) and all(each >= 0 for each in ends) and ends.Kc > 0):
            raise InputError(
                f"{kind.__name__}.ends must be a property that gives Ends, with p, q and a0 of at "
                "least zero and Kc above zero"
            )


def checked_rates(rates: Any, delta_K: np.ndarray, ratio: np.ndarray, key: str) -> np.ndarray:
    """A user's rates as finite numbers, one for each cycle."""
    rates, delta_K, ratio = np.broadcast_arrays(np.asarray(rates, float), delta_K, ratio)
    for at in np.flatnonzero(~(rates >= 0))[:1]:
        raise InputError(
            f"gave {rates.flat[at]:g} at ΔK = {delta_K.flat[at]:.4g} MPa√m, "
            f"R = {ratio.flat[at]:.3g}; give 0 for no growth and inf for fracture",
            key,
        )
    return np.minimum(rates, 1e30)


def _on_arrays(law: RateLaw, method: str, *arrays: np.ndarray) -> Any:
    try:
        with np.errstate(all="ignore"):
            return getattr(law, method)(*arrays)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(
            f"failed on arrays ({error}); use numpy's functions, such as np.where in place of if",
            f"growth.law.{method}",
        ) from error


def curve_of(law: RateLaw, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    """The law's curve; checked, if it is a user's."""
    delta_K, ratio = np.broadcast_arrays(delta_K, ratio)
    if is_built_in(type(law)):
        return law.curve(delta_K, ratio)
    rates = _on_arrays(law, "curve", delta_K.copy(), ratio.copy())
    return checked_rates(rates, delta_K, ratio, "growth.law.curve")


def threshold_of(law: RateLaw, ratio: np.ndarray) -> np.ndarray:
    """The law's threshold; checked, if it is a user's, as NaN would pass for an arrest."""
    if is_built_in(type(law)):
        return law.threshold_at(ratio)
    given = _on_arrays(law, "threshold_at", ratio.copy())
    threshold, ratio = np.broadcast_arrays(np.asarray(given, float), ratio)
    for at in np.flatnonzero(~(np.isfinite(threshold) & (threshold >= 0)))[:1]:
        raise InputError(
            f"gave {threshold.flat[at]:g} at R = {ratio.flat[at]:.3g}; give a ΔK of at least zero "
            "at every R below 1",
            "growth.law.threshold_at",
        )
    return threshold


class Threshold(Model):
    """The threshold `delta_K` at one stress `ratio`."""

    ratio: Ratio
    delta_K: Intensity


class ThresholdLaw(RateLaw):
    """A law with no growth below `threshold`, or below `thresholds` joined linearly in R."""

    threshold: Intensity = 0.0
    thresholds: Annotated[tuple[Threshold, ...], Field(min_length=2)] | None = None

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if self.thresholds and self.threshold:
            raise InputError("cannot be combined with threshold; keep one of them", "thresholds")
        if len({each.ratio for each in self.thresholds or ()}) < len(self.thresholds or ()):
            raise InputError("repeats a ratio; keep one value for each", "thresholds")
        return self

    def threshold_at(self, ratio: np.ndarray) -> np.ndarray:
        if self.thresholds is None:
            return np.full_like(ratio, self.threshold)
        table = np.array(sorted((each.ratio, each.delta_K) for each in self.thresholds))
        return np.interp(ratio, *table.T)

    def review(self, cycles: Cycles, notes: Notes) -> None:
        last = max((each.ratio for each in self.thresholds or ()), default=1.0)
        if cycles.ratio.max() > last + 0.01:
            notes.warn(
                f"The spectrum reaches R = {cycles.ratio.max():.2g} but the thresholds end at "
                f"R = {last:.2g}; the last one is used, though thresholds fall as R rises."
            )


class RangeLaw(ThresholdLaw):
    """With `compression` "ignored", ΔK = Kmax when R < 0, as ASTM E647 reports data."""

    compression: Literal["ignored", "counted"] = "ignored"

    def range_of(self, cycles: Cycles) -> np.ndarray:
        full = super().range_of(cycles)
        return full if self.compression == "counted" else np.clip(cycles.K_max, 0, full)

    def _counted(self, ratio: np.ndarray) -> np.ndarray:
        """R of the part of the cycle that counts."""
        return ratio if self.compression == "counted" else np.maximum(ratio, 0)

    def review(self, cycles: Cycles, notes: Notes) -> None:
        super().review(cycles, notes)
        if "compression" not in self.model_fields_set and (cycles.ratio < 0).any():
            notes.assume(
                "The compressive part of a cycle is assumed not to grow the crack (ΔK = Kmax, as "
                'in ASTM E647); compression = "counted" in the law takes the whole range.'
            )


def complement(ratio: np.ndarray) -> np.ndarray:
    """1 − R, kept above zero where R rounds to 1."""
    return np.maximum(1 - ratio, 1e-16)


class PowerLaw(Model):
    """The constants of C ΔKⁿ, where C gives a rate in `rate_unit` for ΔK in `K_unit`."""

    C: PositiveNumber
    n: Exponent
    rate_unit: RateUnit
    K_unit: IntensityUnit

    def _power(self, delta_K: np.ndarray) -> np.ndarray:
        K_size, rate_size = unit_sizes(self.K_unit, self.rate_unit)
        return rate_size * self.C * (delta_K / K_size) ** self.n


class Paris(PowerLaw, RangeLaw):
    """da/dN = C ΔKⁿ (Paris and Erdogan, J. Basic Eng. 85, 1963)."""

    type: Literal["paris"] = "paris"

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        return self._power(delta_K)


class Walker(PowerLaw, RangeLaw):
    """da/dN = C [ΔK (1 − R)^(m − 1)]ⁿ, as Forman, Lawrence and Nguy write it; m = 1 is Paris."""

    type: Literal["walker"] = "walker"
    m: Annotated[Number, Field(ge=0, le=2)]

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        return self._power(delta_K * complement(self._counted(ratio)) ** (self.m - 1))


def review_fit(law: RateLaw, cycles: Cycles, notes: Notes) -> None:
    growing = law.rate_of(cycles) > 0
    for name, values, (low, high), unit in (
        ("ΔK", law.range_of(cycles)[growing], law._fitted[:2], " MPa√m"),
        ("R", cycles.ratio[growing], law._fitted[2:], ""),
    ):
        if len(values) and (values.min() < low - 0.01 or values.max() > high + 0.01):
            notes.warn(
                f"The law is extrapolated: {name} runs from {values.min():.3g}{unit} to "
                f"{values.max():.3g}{unit}, and it was fitted from {low:.3g}{unit} to "
                f"{high:.3g}{unit}."
            )


def scales_with_C(law: Any) -> bool:
    """Whether the rate is known to be proportional to `C`. A user's C may be anything."""
    return isinstance(law, PowerLaw) and is_built_in(type(law))


def fitted_ranges(law: RateLaw) -> tuple[float, ...]:
    """The ΔK and the R, each from and to, of a stored law's data."""
    return law._fitted
