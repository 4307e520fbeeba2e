"""A body's handbook formula: its own, or the one that the handbook holds for its type."""

from collections.abc import Callable

from fefrac._own_classes import is_built_in
from fefrac.errors import InputError
from fefrac.factors._factor import Formula, with_errors
from fefrac.factors._part_through import ShapeFormula
from fefrac.factors.handbook._solid_cracks import SOLID_CRACKS
from fefrac.factors.handbook._through_cracks import THROUGH_CRACKS
from fefrac.geometry._body import Body, side_of

_BY_TYPE: dict[str, Callable[..., Formula | ShapeFormula]] = {**THROUGH_CRACKS, **SOLID_CRACKS}


def formula_of(
    body: Body, poisson: float, tension: float, bending: float
) -> Formula | ShapeFormula:
    """For these shares of the reference stress; an InputError if there is none."""
    bending *= side_of(body)
    if own := body.handbook(tension, bending):
        if callable(own.error):
            return with_errors(Formula(own.beta, own.source, own.size_range, None), own.error)
        return Formula(own.beta, own.source, own.size_range, own.error)
    if body.type not in _BY_TYPE or not is_built_in(type(body)):
        raise InputError(f'no handbook has this {body.type}; use factors = "fe"')
    formula = _BY_TYPE[body.type](
        **body.model_dump(), poisson=poisson, tension=tension, bending=bending
    )
    if isinstance(formula, ShapeFormula):
        low, high = formula.aspects
        if not low <= formula.aspect <= high:
            raise InputError(f"{formula.source} is for a geometry.aspect of {low:g} to {high:g}")
    return formula
