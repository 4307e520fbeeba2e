"""J, C* and CTOD from an elastic result and a fully plastic factor, as EPRI NP-1931 sums them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fefrac._curves import evaluate
from fefrac._notes import Notes
from fefrac._quantities import in_mm
from fefrac.fe._conditions import gross_tension
from fefrac.fracture._fracture_result import FractureResult
from fefrac.fracture._refinement import Problem
from fefrac.fracture._reviews import LARGEST_DISTORTION, warn_large_strain
from fefrac.fracture.inelastic._fully_plastic import PowerLawCrack, mises_share
from fefrac.fracture.inelastic._hrr import hrr_field
from fefrac.materials._inelastic import Norton, RambergOsgood, creep_constants


@dataclass(frozen=True)
class Estimate:
    """For a `problem` at the uniform temperature `T` in °C."""

    problem: Problem
    T: float
    notes: Notes

    @property
    def _gross(self) -> float:
        return mises_share(self.problem.elastic.state) * abs(self.problem.stress)

    def _on_reference(
        self, elastic: FractureResult, crack: PowerLawCrack, stress: float
    ) -> FractureResult:
        """With each h₁ and its P₀ in MN, for σ₀ = `stress`."""
        load, grips = self.problem.load, self.problem.body.grips
        force = abs(gross_tension(grips, load)) * grips.area if grips and not load.bending else None
        if crack.h1 is not None:
            plane_strain = ", times 2/√3" * (self.problem.elastic.state == "plane-strain")
            epri = f" h1_epri is on EPRI NP-1931's {crack.epri}, with c the ligament."
            self.notes.assume(
                f"h1 is on P₀ = the plane-stress limit load of the net section{plane_strain}."
                + epri * bool(crack.epri)
            )
        stresses = {"P0": crack.net_stress, "P0_epri": crack.epri_stress}
        loads: Any = {key: force * stress / own for key, own in stresses.items() if force and own}
        error = max(crack.error, elastic.error or 0)
        return replace(
            elastic,
            plastic_factor=crack.factor,
            error=error,
            h1=crack.h1,
            h1_epri=crack.h1_epri,
            **loads,
        )

    def creeping(
        self, law: Norton, elastic: FractureResult, crack: PowerLawCrack
    ) -> FractureResult:
        """With C* = factor σₑ ε̇ₑ a."""
        rate, stress, n = creep_constants(law, np.array(self.T))
        C_star = float(crack.factor * self._gross * rate * (self._gross / stress) ** n * elastic.a)
        if C_star and elastic.J:  # Riedel and Rice, ASTM STP 700 (1980)
            self.notes.assume(
                f"At a = {in_mm(elastic.a)} creep is assumed to be steady, which takes longer than "
                f"about J/[(n + 1) C*] = {elastic.J / (crack.n + 1) / C_star / 3600:.3g} h."
            )
        return replace(self._on_reference(elastic, crack, float(stress)), C_star=C_star)

    def yielding(
        self, law: RambergOsgood, elastic: FractureResult, crack: PowerLawCrack
    ) -> FractureResult:
        """With J = Jₑ + factor σₑ εₑ a, and δ = dₙ J/σ₀."""
        a, hooke, stress = elastic.a, self.problem.elastic, float(evaluate(law.stress, self.T))
        strain = float(evaluate(law.alpha, self.T)) * stress / hooke.modulus
        nominal = strain * (self._gross / stress) ** crack.n
        J = (elastic.J or 0) + crack.factor * self._gross * nominal * a
        d_n = hrr_field(crack.n, hooke.state == "plane-stress").opening * strain ** (1 / crack.n)
        ctod = d_n * J / stress
        if nominal > LARGEST_DISTORTION:
            warn_large_strain(self.notes, a, f"the gross plastic strain is {nominal:.0%}")
        elif ctod > 2 * LARGEST_DISTORTION * self.problem.body.ligament(np.array(a)):
            warn_large_strain(self.notes, a, f"the tip opens by {in_mm(ctod)}")
        point = replace(elastic, J_domains=None, J_compliance=None, J_displacement=None)
        return replace(self._on_reference(point, crack, stress), J=J, d_n=d_n, ctod=ctod)
