"""How a study points at a part of the user's own shape or mesh."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from fefrac._schema import Coordinate, Edge, Model, given_keys
from fefrac.errors import InputError

HoleNumber = Annotated[int, Field(ge=1, strict=True)]
SetName = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]


class Place(Model):
    """The nodes of a mesh that have these coordinates, in the mesh's unit."""

    x: Coordinate | None = None
    y: Coordinate | None = None
    z: Coordinate | None = None


class Selection(Model):
    """For an outline, an `edge` between points on it or a `hole` by its number from 1.

    For a mesh, a `set` by name or the nodes `at` a place.
    """

    edge: Edge | None = None
    hole: HoleNumber | None = None
    set: SetName | None = None
    at: Place | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if len(given_keys(self, "edge", "hole", "set", "at")) != 1:
            raise InputError(
                "needs one of edge and hole (for an outline), or set and at (for a mesh)"
            )
        return self
