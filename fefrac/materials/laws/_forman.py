"""Laws that rise without bound at the toughness: Forman, modified Forman and NASGRO."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from fefrac._notes import Notes
from fefrac._schema import Displacement, Intensity, Model, Number, given_keys, positive
from fefrac.errors import InputError
from fefrac.materials._library import unit_sizes
from fefrac.materials._material import MaterialAt
from fefrac.materials.laws._closure import (
    USUAL_STRESS_OVER_FLOW,
    Alpha,
    StressOverFlow,
    assume_stress_over_flow,
    open_share,
)
from fefrac.materials.laws._rate_law import (
    Cycles,
    EndExponent,
    Ends,
    PowerLaw,
    RangeLaw,
    RateLaw,
    Ratio,
    ThresholdLaw,
    complement,
)

PositiveIntensity = Annotated[Intensity, AfterValidator(positive)]
Coefficient = Annotated[Number, Field(ge=-10, le=10)]


class UnstableLaw(PowerLaw, RateLaw):
    """`Kc` is the toughness in the equation; by default, the material's."""

    Kc: PositiveIntensity | None = None

    @property
    def _needs_toughness(self) -> bool:
        return getattr(self, "q", 1) > 0

    def for_material(self, material: MaterialAt) -> RateLaw:
        if self.Kc is not None or not self._needs_toughness:
            return self
        return self.model_copy(update={"Kc": material.get("toughness") or self._toughness})

    @property
    def _toughness(self) -> float:
        if self.Kc is None and self._needs_toughness:
            raise InputError("is needed by this law; add it, or give material.toughness", "Kc")
        return self.Kc or math.inf

    def _in_K_unit(self, K: np.ndarray) -> np.ndarray:
        return K / unit_sizes(self.K_unit, self.rate_unit)[0]


class Forman(UnstableLaw, RangeLaw):
    """da/dN = C ΔKⁿ / [(1 − R) Kc − ΔK] (ASTM STP 714, Macha, equation 2)."""

    type: Literal["forman"] = "forman"

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        room = complement(self._counted(ratio)) * self._toughness
        return self._power(delta_K) / self._in_K_unit(room)

    @property
    def ends(self) -> Ends:
        return Ends(q=1.0, Kc=self._toughness)


class Closure(Model):
    """Takes m from Newman's equation, so that rates at any R match at the ΔK `matched_at`."""

    alpha: Alpha
    stress_over_flow: StressOverFlow = USUAL_STRESS_OVER_FLOW
    matched_at: PositiveIntensity


class ModifiedForman(UnstableLaw, ThresholdLaw):
    """da/dN = C (1 − R)^m ΔKⁿ (ΔK − ΔKth)^p / [(1 − R) Kc − ΔK]^q, for the whole range ΔK.

    The equation of NASA/FLAGRO (Forman, Lawrence and Nguy, equations 1 and 2).
    """

    type: Literal["modified-forman"] = "modified-forman"
    m: Annotated[Number, Field(ge=-15, le=15)] = 0.0
    p: EndExponent = 0.0
    q: EndExponent = 0.0
    closure: Closure | None = None

    @model_validator(mode="after")
    def _one_ratio_effect(self) -> Self:
        if self.closure and self.m:
            raise InputError("is computed by closure; remove one of them", "m")
        if self.closure and self.closure.matched_at <= self.threshold_at(np.zeros(())):
            raise InputError("must be above the threshold", "closure.matched_at")
        return self

    @property
    def ends(self) -> Ends:
        return Ends(self.p, self.q, self._toughness)

    def _closure_factor(self, closure: Closure, ratio: np.ndarray) -> np.ndarray:
        """(1 − R)^(m − q) such that equation 2's ΔK₂ at R gives the rate of ΔK₁ at R = 0."""

        def matched(R: np.ndarray) -> np.ndarray:
            shares = [
                open_share(each, closure.alpha, closure.stress_over_flow) for each in (0 * R, R)
            ]
            delta_K = closure.matched_at * shares[0] / shares[1]
            # At a high R the matching point would leave the middle of the curve; hold it there.
            K_max = np.minimum(delta_K / complement(R), self._toughness / 2)
            ends = self.ends._factor(np.minimum(self.threshold_at(R) / delta_K, 0.9), K_max)
            return delta_K ** (self.n + self.p) * ends

        return matched(np.zeros(())) / matched(ratio)

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        if self.closure:
            ratio_effect = self._closure_factor(self.closure, ratio)
        else:
            ratio_effect = complement(ratio) ** (self.m - self.q)
        ends = (
            self._in_K_unit(delta_K) ** self.p
            / self._in_K_unit(np.array(self._toughness)) ** self.q
        )
        return self._power(delta_K) * ratio_effect * ends

    def review(self, cycles: Cycles, notes: Notes) -> None:
        super().review(cycles, notes)
        if self.closure:
            assume_stress_over_flow(self.closure, notes)


class Nasgro(UnstableLaw):
    """da/dN = C [(1 − f)/(1 − R) ΔK]ⁿ (1 − ΔKth/ΔK)^p / (1 − Kmax/Kc)^q, with Newman's f.

    ΔKth = ΔK₀ √(a/(a + a₀)) / [(1 − f)/((1 − A₀)(1 − R))]^(1 + Cth R) (NASGRO 3, second-hand).
    Give the threshold at R = 0, `delta_K0`, or that of later tables at R → 1, `delta_K1`:
    ΔK₁ = ΔK₀ (1 − A₀)^(1 + Cth). Above `ratio_cutoff` the threshold is constant.
    """

    type: Literal["nasgro"] = "nasgro"
    p: EndExponent
    q: EndExponent
    delta_K0: Intensity | None = None
    delta_K1: Intensity | None = None
    Cth: Coefficient = 0.0
    Cth_negative: Coefficient = 0.1
    ratio_cutoff: Annotated[Ratio, Field(ge=0)] | None = None
    a0: Annotated[Displacement, Field(ge=0)] = 38.1e-6
    alpha: Alpha
    stress_over_flow: StressOverFlow = USUAL_STRESS_OVER_FLOW

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if len(given_keys(self, "delta_K0", "delta_K1")) != 1:
            raise InputError(
                "needs either delta_K0 (the threshold at R = 0) or delta_K1 (that at R → 1, as in "
                "tables since NASGRO 4); zero means no threshold"
            )
        return self

    @property
    def ends(self) -> Ends:
        return Ends(self.p, self.q, self._toughness, self.a0)

    def _share(self, ratio: np.ndarray) -> np.ndarray:
        return open_share(ratio, self.alpha, self.stress_over_flow)

    def curve(self, delta_K: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        return self._power(self._share(ratio) * delta_K)

    def threshold_at(self, ratio: np.ndarray) -> np.ndarray:
        at_zero = self._share(np.zeros(()))
        delta_K0 = self.delta_K0 or (self.delta_K1 or 0.0) / at_zero ** (1 + self.Cth)
        R = np.clip(ratio, -2, self.ratio_cutoff)
        exponent = 1 + R * np.where(R < 0, self.Cth_negative, self.Cth)
        deeper_compression = np.maximum((1 - ratio) / 3, 1)  # below R = −2, Kmax alone counts
        return delta_K0 * (at_zero / self._share(R)) ** exponent * deeper_compression

    def review(self, cycles: Cycles, notes: Notes) -> None:
        assume_stress_over_flow(self, notes)
        used = {
            "a0": ("0.0381 mm", True),
            "Cth": ("0", (cycles.ratio > 0).any()),
            "Cth_negative": ("0.1", (cycles.ratio < 0).any()),
        }
        for key, (default, matters) in used.items():
            if matters and (self.delta_K0 or self.delta_K1) and key not in self.model_fields_set:
                notes.assume(f"{key} in the NASGRO threshold is assumed to be {default}.")
