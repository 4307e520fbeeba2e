"""What the stages of a study share: its reference stress, its material and its source of K."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fefrac._notes import Notes
from fefrac._places import at_key
from fefrac._quantities import in_mm
from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.factors import FactorTable, GeometryFactor, ShapeTable
from fefrac.factors._factor import Formula
from fefrac.factors._part_through import ShapeFormula
from fefrac.factors.handbook._errors import LARGEST_ERROR
from fefrac.factors.handbook._solid_cracks import SOLID_CRACKS
from fefrac.factors.handbook._through_cracks import THROUGH_CRACKS
from fefrac.fe._conditions import check_load, gross_strain, gross_tension
from fefrac.fe._heating import Heating
from fefrac.fe._hooke import Elastic
from fefrac.fracture._growth_K import convention
from fefrac.fracture._refinement import Problem
from fefrac.fracture._uncracked import uncracked_stress
from fefrac.geometry import Louver, Outline
from fefrac.geometry._body import Body
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._own_body import OwnBody
from fefrac.geometry.specimens._part_through import PartThrough
from fefrac.loading._load import PLACED
from fefrac.materials._material import MaterialAt
from fefrac.study._own_shapes import assumed_reference, prepared, shape_provenance
from fefrac.study._restating import restated
from fefrac.study._study import Study
from fefrac.study._thermal import (
    conductor_of,
    property_temperature,
    read_samples,
    thermal_behaviour,
    thermal_reference,
)

_ASSUMED_POISSON = 0.3
_NOTABLE_ERROR = 0.25
_NO_LOAD = "is zero or missing, so there is nothing to compute; give a load"


class Setup:
    """Each property checks what it needs, and raises an InputError that names the study's key."""

    def __init__(self, study: Study, notes: Notes | None = None) -> None:
        self.given, self.study = study, restated(study)
        self.notes = notes or Notes()
        with at_key("temperature"):
            self._samples = read_samples(study.temperature)
        temperature = property_temperature(study.temperature, self._samples, self.notes)
        if temperature is None and study._cycles:
            temperature = float(study._cycles[0].path.temperature.mean())  # for β's Poisson's ratio
        self.material = MaterialAt(study.material, temperature, self.notes)
        self.body: Body | None = study.geometry if isinstance(study.geometry, Body) else None
        if isinstance(self.body, OwnBody):
            self.study, self.body = prepared(self.study, self.body, self.notes)
        # K(a) in MPa√m of the loads that the spectrum does not scale; set by the load cases.
        self.steady_K: Callable[[np.ndarray], np.ndarray] | None = None
        self.steady_error = 0.0
        # What the shape of a traced path adds to the relative error of K, against the size.
        self.path_error: Callable[[np.ndarray], np.ndarray] | None = None
        key = study.load.axial_key
        with at_key("load"):
            if self.body:
                check_load(self.body, study.load)
            elif placed := given_keys(study.load, *PLACED):
                raise InputError(
                    "needs an outline or a mesh; give the stress as tension", placed[0]
                )
            elif key not in (None, "tension") and study.load.reference_stress is None:
                problem = "needs a specimen; with a constant or a table, give the stress as tension"
                raise InputError(problem, key or "")

    @property
    def needs_load(self) -> bool:
        """A louver takes its load from [combustor]."""
        return not isinstance(self.study.geometry, Louver)

    @property
    def uses_fe(self) -> bool:
        return self.body is not None and self.body.factors == "fe"

    @property
    def poisson(self) -> float:
        """With no assumption noted: a solid's formula needs it for its error alone."""
        given = replace(self.material, notes=Notes()).get("poisson")
        if self.body and not self.body.plane_state:
            self.notes.read.add("material.poisson")
        return _ASSUMED_POISSON if given is None else given

    @cached_property
    def elastic(self) -> Elastic:
        assert self.body
        modulus = self.material.require("modulus", "finite elements and for a strain load")
        if (poisson := self.poisson) != self.material.get("poisson"):
            self.notes.assume(f"Poisson's ratio is assumed to be {poisson}.")
        if self.body.plane_state and "state" not in self.body.model_fields_set:
            self.notes.assume("Plane stress is assumed; geometry.state sets it.")
        elastic = Elastic(modulus, poisson, self.body.plane_state)
        if self.heating is None:
            return elastic
        return replace(elastic, curves=thermal_behaviour(self.material, self.heating, poisson))

    @cached_property
    def heating(self) -> Heating | None:
        """None unless the temperature does more than pick the material's properties."""
        temperature = self.study.temperature
        if temperature is None or not temperature.is_load:
            return None
        if not self.uses_fe:
            problem = 'other than uniform needs finite elements; use a body with factors = "fe"'
            raise InputError(problem, "temperature")
        conductor = (
            conductor_of(self.material, temperature.initial is not None)
            if temperature.boundaries
            else None
        )
        return Heating(temperature, conductor, self._samples)

    @cached_property
    def tension(self) -> float:
        """The gross axial stress in MPa; under a displacement, that of the uncracked body."""
        load = self.study.load
        if self.body is None or self.body.grips is None:
            return load.tension or 0.0
        if load.displacement_controlled:
            return self.elastic.axial_modulus * gross_strain(self.body.grips, load)
        return gross_tension(self.body.grips, load)

    @cached_property
    def stress(self) -> float:
        """The σ in β: the largest gross stress, with the sign of the axial load."""
        load = self.study.load
        bending = load.bending or 0.0
        peak = math.copysign(abs(self.tension) + abs(bending), self.tension or bending)
        peak = load.reference_stress or peak or load.crack_pressure or 0.0
        if (
            isinstance(self.body, OwnBody)
            and not load.reference_stress
            and given_keys(load, *PLACED)
        ):
            peak = assumed_reference(self.body, load, self.notes)
        if not peak and self.heating:
            peak = thermal_reference(self.elastic, self.heating)
        if not peak:
            raise InputError(_NO_LOAD, "load")
        return peak

    @cached_property
    def problem(self) -> Problem:
        assert self.body
        last = (
            max(self.heating.temperature.times or self.heating.temperature.corner_times)
            if self.heating
            else 0.0
        )
        density = (
            self.material.require("density", "a spinning body") if self.study.load.spin else 0.0
        )
        return Problem(
            self.body,
            self.elastic,
            self.study.load,
            self.stress,
            self.heating,
            (float(last),),
            density,
        )

    def use_body(self, body: Body) -> None:
        self.body = body
        self.problem = replace(self.problem, body=body)

    @cached_property
    def provenance(self) -> dict[str, str]:
        """What a factor table of this study depends on, in internal units."""
        assert self.body
        if isinstance(self.body, OwnBody):
            return shape_provenance(self.body, self.study.load, self.stress)
        shape = self.body.model_dump(exclude={"factors", "aspect", "measure"})
        shares = {"axial": self.tension, "bending": self.study.load.bending or 0.0}
        control = "displacement" if self.study.load.displacement_controlled else "force"
        return {
            "geometry": " ".join(f"{key}={value}" for key, value in shape.items()) + " (m)",
            "load": " ".join(f"{key}={value / self.stress:.6g}" for key, value in shares.items())
            + f" (of the reference stress) under {control} control",
        }

    @property
    def K_convention(self) -> str | None:
        return convention(self.body) if self.body else None

    def _handbook(self) -> Formula | ShapeFormula:
        assert self.body
        if isinstance(self.body, OwnBody):
            raise InputError(f'no handbook has this {self.body.type}; use factors = "fe"')
        if (
            self.study.load.displacement_controlled
            or self.study.load.crack_pressure
            or self.heating
        ):
            raise InputError('the handbook formulas are for a force or stress; use factors = "fe"')
        formulas: dict[str, Callable[..., Formula | ShapeFormula]] = {
            **THROUGH_CRACKS,
            **SOLID_CRACKS,
        }
        formula = formulas[self.body.type](
            **self.body.model_dump(),
            poisson=self.poisson,
            tension=self.tension / self.stress,
            bending=(self.study.load.bending or 0.0) / self.stress,
        )
        if (
            isinstance(formula, ShapeFormula)
            and not formula.aspects[0] <= formula.aspect <= formula.aspects[1]
        ):
            low, high = formula.aspects
            raise InputError(f"{formula.source} is for a geometry.aspect of {low:g} to {high:g}")
        return formula

    @cached_property
    def comparison(self) -> GeometryFactor | None:
        """The handbook formula to show beside the results, where there is one."""
        try:
            return self._handbook() if self.body else None
        except InputError:
            return None

    @cached_property
    def given_factor(self) -> GeometryFactor:
        """The source of K when it is not finite elements."""
        geometry = self.study.geometry
        if isinstance(geometry, Louver):
            raise InputError(
                "has no geometry factor for this stage; use [fracture] or [tmf]", "geometry.type"
            )
        if not isinstance(geometry, Body):
            return geometry.factor
        with at_key("geometry.factors"):
            if geometry.factors == "handbook":
                formula = self._handbook()
                if formula.caveat:
                    self.notes.warn(f"{formula.source} is used out of its range: {formula.caveat}.")
                return formula
            table: FactorTable | ShapeTable
            if isinstance(geometry, PartThrough):
                table = ShapeTable.load(geometry.factors, geometry.aspect)
            else:
                table = FactorTable.load(geometry.factors)
        for key, value in self.provenance.items():
            if table.provenance.get(key, value) != value:
                self.notes.warn(
                    f"The factor table was derived for another {key} ({table.provenance[key]}) "
                    f"than this study's ({value})."
                )
        if self.K_convention and table.source == "finite elements" and "K" not in table.provenance:
            self.notes.warn(
                "The factor table holds the solid model's own K, which differs by up to 6% from "
                f"the K that rate data assume ({self.K_convention}); derive it again."
            )
        return table

    def check_source(self) -> None:
        """That K can be had, if any stage needs it."""
        if not self.needs_load:
            return
        _ = self.stress, self.heating
        if given_keys(self.study, "fracture", "table", "growth", "tmf"):
            _ = self.problem if self.uses_fe else self.given_factor
        if self.uses_fe and isinstance(self.body, OwnBody):
            loads = self.problem.loads(self.mesh_near(self.first_size, 1))
            acts = loads.other.any() or loads.imposed.any()
            if not (acts or self.heating or self.study.load_case):
                raise InputError(_NO_LOAD, "load")

    @property
    def first_size(self) -> float:
        assert self.body
        if self.study.fracture:
            return self.study.fracture.sizes[0]
        return self.study.growth.initial if self.study.growth else self.body.size_limit / 4

    def mesh_near(self, a: float, level: int) -> CrackedMesh:
        """At the size `a`, or as near to it as is known before a path is traced."""
        body = self.body
        assert body
        if isinstance(body, Outline) and body._is_untraced:
            a = min(a, body.crack.size or a)
        return self.problem.mesh(a, body.meshing.levels[: level + 1][-1])

    def check_size(self, a: float) -> None:
        if self.body and (self.uses_fe or a >= self.body.largest_size):
            self.body.check_size(a)
        else:
            self.given_factor.beta(a)
            self._check_formula(a)

    def _check_formula(self, a: float) -> None:
        factor = self.given_factor
        error = factor._error_at(a) or 0.0
        if not (self.body and self.body.factors == "handbook"):
            return
        if error > LARGEST_ERROR:
            raise InputError(
                f"{factor.source} can be {error:.0%} off for a crack of {in_mm(a)} in this body; "
                'use factors = "fe"'
            )
        if error > _NOTABLE_ERROR:
            self.notes.warn(
                f'{factor.source} can be {error:.0%} off at a = {in_mm(a)}; factors = "fe" is '
                "closer."
            )

    @property
    def tolerance(self) -> float:
        assert self.body
        stage = self.study.fracture
        return (stage and stage.tolerance) or self.body.meshing.tolerance

    @cached_property
    def yield_share(self) -> Callable[[np.ndarray], np.ndarray] | None:
        """Net-section stress over yield strength against crack size; None if it is not known."""
        body, load = self.body, self.study.load
        strength = self.material.get("yield_strength")
        if (
            body is None
            or isinstance(body, OwnBody)
            or strength is None
            or load.displacement_controlled
        ):
            return None
        largest = body.largest_size * (1 - 1e-6)
        return lambda a: (
            body.net_stress(np.minimum(a, largest), self.tension, load.bending or 0.0) / strength
        )

    @cached_property
    def stress_concentration(self) -> tuple[float, float]:
        """Kt on the gross stress at the crack's origin, at its two extremes; the larger first."""
        high, low = uncracked_stress(self.problem).tolist()
        return (high / self.stress, low / self.stress)[:: 1 if abs(high) >= abs(low) else -1]

    @property
    def has_history(self) -> bool:
        """Whether K under the load has a highest and a lowest value."""
        if not self.uses_fe:
            return self.given_factor.lowest is not None
        given = [self.study.temperature, *(each.temperature for each in self.study.load_case or ())]
        return any(each.varies for each in given if each)

    def review_yielding(self, a: np.ndarray, K: np.ndarray) -> None:
        """Warn where a crack or its ligament is under (4/π)(K/σy)², the limit of ASTM E647."""
        strength = self.material.get("yield_strength")
        if strength is None:
            return
        room = np.minimum(a, self.body.ligament(a)) if self.body else a
        beyond = a[4 / np.pi * (K.clip(min=0) / strength) ** 2 > room]
        if len(beyond):
            first, last = in_mm(beyond.min()), in_mm(beyond.max())
            self.notes.warn(
                f"Small-scale yielding does not hold at a = {first}"
                f"{'' if first == last else ' to ' + last}: the plastic zone is not small against "
                "the crack or its ligament, so K understates the driving force."
            )
