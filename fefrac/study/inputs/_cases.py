"""Each further load of a study, as K at some sizes and as a force over those of its lives."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from fefrac._places import at_key, at_key_if_unplaced
from fefrac._quantities import in_mm
from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.factors._driving_force import DrivingForce
from fefrac.factors._given import TabulatedFactor
from fefrac.factors._part_through import size_at_share
from fefrac.factors._weights import WeightFunction, one_term_weights
from fefrac.fracture._face_loads import FaceLoaded, face_loaded_K
from fefrac.fracture._fracture_result import CaseK
from fefrac.fracture._profiles import profile_of
from fefrac.fracture._reviews import review_swings, review_times
from fefrac.fracture._tabulation import force_of
from fefrac.fracture._weight_function import derive_weights
from fefrac.loading import Load, LoadCase, Temperature
from fefrac.study._study import Study, Table
from fefrac.study.execution._work import Work
from fefrac.study.inputs._setup import Setup
from fefrac.study.inputs._sizes import lives_span, shape_ranges, table_range
from fefrac.study.inputs._tables import (
    at_sizes,
    check_heating,
    check_table,
    derived_table,
    own_factor,
    solve_sizes,
)

_FINEST = 2e-3  # the tightest tolerance that is asked of a weight function
_BESIDE_A_FORMULA = 0.04  # that of a solid's table, where the rest of K is a formula's or a table's


def weights_over(setup: Setup, low: float, high: float, work: Work) -> WeightFunction:
    """Of a plane body; or with no body, one that gives back its factor."""
    if setup.body is None:
        return one_term_weights(setup.given_factor, low, high)
    setup = setup.by_finite_elements()
    problem = replace(setup.problem, heating=None, elastic=replace(setup.elastic, curves=None))
    tolerance = max(setup.tolerance, _FINEST)
    weights = derive_weights(problem, low, high, tolerance, partial(work.map, "Weight function"))
    if weights.error > tolerance:
        setup.notes.warn(
            f"The weight function's error, {weights.error:.2%}, misses the tolerance of "
            f"{tolerance:.2%}."
        )
    return weights


def check_one_crack(setup: Setup) -> None:
    if setup.parts and setup.parts.has_other_cracks:
        raise InputError(
            "a profile runs along one crack, and says nothing of the stress on the others; give "
            "it as a load, or remove geometry.other_cracks"
        )


def _meshed(setup: Setup) -> Setup:
    """For a case that a formula or a table cannot give, over the sizes that it covers."""
    if setup.uses_fe:
        return setup
    assert setup.body
    table, changes = setup.study.table or Table(), {}
    if not (setup.body.plane_state or table.tolerance):
        changes["tolerance"] = _BESIDE_A_FORMULA
    if not (setup.ellipse or table.largest) and (span := lives_span(setup)):
        changes["largest"] = min(
            1.1 * span[1], setup.given_factor.size_range[1], setup.body.size_range[1]
        )
    if setup.ellipse:
        with at_key("geometry.aspect"):
            setup.ellipse.check_aspect(setup.ellipse.aspect, setup.body.type)
    study = setup.study.model_copy(update={"table": table.model_copy(update=changes)})
    return replace(setup.by_finite_elements(), study=study)


@dataclass(frozen=True, eq=False)
class SolvedCase:
    """A load, a temperature or both, on the study's body."""

    setup: Setup
    case: LoadCase

    @cached_property
    def own(self) -> Setup:
        """The study with only this case acting, and the source of its K."""
        setup, case, given = self.setup, self.case, self.setup.material.given_temperature
        temperature = case.temperature or (None if given is None else Temperature(uniform=given))
        load = case.load or Load()
        if setup.parts and not load.reference_stress:
            load = load.model_copy(update={"reference_stress": setup.stress})
        alone: dict[str, Any] = {"load": load, "temperature": temperature, "load_case": None}
        if setup.body is None:
            return self._with_no_body(setup.study.model_copy(update=alone))
        own = Setup.of(setup.study.model_copy(update=alone), setup.notes)
        body = setup.body.model_copy(update={"factors": case.factors or setup.body.factors})
        own = replace(
            own, body=body, path_error=setup.path_error, is_case=True, extent=setup.extent
        )
        if body.factors == "fe":
            return replace(
                own,
                study=_meshed(setup).study.model_copy(update=alone),
                any_modulus=not setup.uses_fe,
            )
        if case.factors or (not (temperature and temperature.is_load) and self._is_held_by(own)):
            return own
        setup.notes.assume(
            f'K of "{case.name}" is found by finite elements, as geometry.factors does not hold it.'
        )
        meshed = _meshed(setup)
        return replace(
            own, study=meshed.study.model_copy(update=alone), body=meshed.body, any_modulus=True
        )

    def _is_held_by(self, own: Setup) -> bool:
        """Whether the geometry's formula or table is for this load too."""
        assert own.body
        if own.body.factors == "handbook":
            return own.comparison is not None
        plain = not (
            own.parts or own.study.load.crack_pressure or self.setup.study.load.crack_pressure
        )
        return plain and own.provenance["load"] == self.setup.provenance["load"]

    def _with_no_body(self, study: Study) -> Setup:
        case, load = self.case, study.load
        if case.factors in ("fe", "handbook") or (case.temperature and case.temperature.is_load):
            raise InputError(
                "needs a body's shape, and a constant or a table has none; name the specimen, with "
                "the table as its factors, or give the stress as a profile"
            )
        if case.factors:
            with at_key("factors"):
                table = TabulatedFactor(file=Path(case.factors))
            return Setup.of(study.model_copy(update={"geometry": table}), self.setup.notes)
        for key in given_keys(load, "bending", "crack_pressure"):
            if not getattr(self.setup.study.load, key) or self.setup.tension or load.tension:
                raise InputError(
                    "has another β than the geometry's; give the case its own table as factors",
                    f"load.{key}",
                )
        return Setup.of(study, self.setup.notes)

    def check(self, sizes: list[float], tabulated: bool) -> None:
        own = self.own
        own.check_source()
        for a in sizes:
            own.check_size(a)
        if own.uses_fe and tabulated:
            check_table(own)
        if own.heating and sizes:
            check_heating(own, min(sizes))

    def at(self, sizes: tuple[float, ...], work: Work) -> list[CaseK]:
        points = at_sizes(self.own, sizes, work)
        if self.own.uses_fe:
            review_times(points, self.own.tolerance, self.own.notes, f' of "{self.case.name}"')
        return list(map(CaseK.of, points))

    def force(self, work: Work) -> DrivingForce:
        factor = own_factor(self.own, work, f'Table "{self.case.name}"')
        growth = self.own.study.growth
        if growth and self.own.uses_fe and self.own.problem.varies and not self.case.steady:
            (first,) = solve_sizes(self.own, (growth.initial,), work)
            review_swings(first, self.own.notes, f' of "{self.case.name}"')
        if self.own.uses_fe:
            return force_of(self.own.problem, factor)
        return DrivingForce.of(factor, self.own.stress)


@dataclass(frozen=True, eq=False)
class ProfileCase:
    """A stress along the crack's line: by a weight function, or on the faces of a solid's crack."""

    setup: Setup
    case: LoadCase

    @cached_property
    def profile(self) -> np.ndarray:
        return profile_of(self.case, self.setup.body, self.setup.notes)

    @property
    def _is_solid(self) -> bool:
        return self.setup.body is not None and not self.setup.body.plane_state

    def _range(self) -> tuple[float, float]:
        """The sizes of its table."""
        if self.setup.body is None:
            low, high = table_range(self.setup)
            return low, min(high, max(self.profile[0, -1], 1.01 * low))
        meshed = _meshed(self.setup)
        low, high = table_range(meshed)
        if ellipse := meshed.ellipse:
            shares, aspects = shape_ranges(meshed, ellipse)
            high = float(size_at_share(shares[1], aspects[1], ellipse.room))
        return low, high

    def check(self, sizes: list[float], tabulated: bool) -> None:
        setup, x = self.setup, self.profile[0]
        check_one_crack(setup)
        if setup.body is None:
            setup.notes.warn(
                f'With no body, K of "{self.case.name}" is from an approximate weight function, '
                "good to 5% if β is for a stress that is uniform along the crack's line. At a "
                "notch or in bending it is not: name the specimen, with the table as its factors."
            )
        else:
            meshed = _meshed(setup)
            for a in sizes:
                meshed.check_size(a)
            if self._is_solid:
                setup.body.along_crack(np.zeros((1, 3)))
            if tabulated:
                check_table(meshed)
        sizes = [*sizes, *(self._range() if tabulated else ())]
        if sizes and (x[0] > 1e-3 * min(sizes) or x[-1] < max(sizes) * (1 - 1e-6)):
            raise InputError(
                f"its stress runs from {in_mm(x[0])} to {in_mm(x[-1])}, but the crack from 0 to "
                f"{in_mm(max(sizes))}; extend it, or end the crack sooner"
            )

    def at(self, sizes: tuple[float, ...], work: Work) -> list[CaseK]:
        x, stress = self.profile
        if self._is_solid:
            meshed = self.setup.by_finite_elements()
            problem = FaceLoaded.of(meshed.problem, x, stress)
            with at_key_if_unplaced("fracture.tolerance"):
                jobs = [(problem, a, meshed.tolerance) for a in sizes]
                return work.map(self.case.name, face_loaded_K, jobs)
        found = []
        for a in sizes:
            weights = weights_over(self.setup, a, a, work)
            K, most = (float(weights.K(a, x, each)) for each in (stress, np.abs(stress)))
            found.append(CaseK(K, weights.error * abs(most)))
        return found

    def force(self, work: Work) -> DrivingForce:
        if not self._is_solid:
            return weights_over(self.setup, *self._range(), work).force(*self.profile)
        meshed = _meshed(self.setup)
        problem = FaceLoaded.of(meshed.problem, *self.profile)
        return force_of(problem, derived_table(meshed, problem, work, f'Table "{self.case.name}"'))


def cases_of(setup: Setup) -> list[SolvedCase | ProfileCase]:
    return [
        (SolvedCase if case.is_solved else ProfileCase)(setup, case)
        for case in setup.study.load_case or ()
    ]
