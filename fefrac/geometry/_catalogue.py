"""The geometries that a study file can name: every public class that has a `type` of its own."""

import numpy as np

from fefrac import geometry
from fefrac.errors import InputError
from fefrac.geometry._body import Body

_PUBLIC = (getattr(geometry, name) for name in geometry.__all__)
BUILT_IN = [
    kind
    for kind in _PUBLIC
    if "type" in getattr(kind, "model_fields", ()) and not kind.model_fields["type"].is_required()
]


def check_own_body(body: Body) -> None:
    """That a body from the user's script gives what the stages will ask of it."""
    if not (body.grips or body.parts):
        raise InputError(f"{type(body).__name__} needs grips, to take a load; add them")
    low, high = body.size_range
    if not 0 < low < high <= body.size_limit:
        raise InputError(f"{type(body).__name__}.size_range must rise, and end within size_limit")
    if body.grips and not body.ellipse:
        body.net_stress(np.array([high]), 1.0, 0.0)
