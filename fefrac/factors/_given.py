"""Geometries that the user describes by their factors alone."""

from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fefrac._schema import Displacement, InputPath, Model, Number, PositiveNumber, given_keys
from fefrac.errors import InputError
from fefrac.factors._factor import Formula, GeometryFactor
from fefrac.factors._table import FactorTable, Interpolation

_LARGEST_CRACK = 1000.0  # m


class ConstantFactor(Model):
    """The same `beta` at every size."""

    type: Literal["constant"] = "constant"
    beta: PositiveNumber

    @property
    def factor(self) -> GeometryFactor:
        source = f"constant β = {self.beta:g}"
        return Formula(lambda a: np.full(a.shape, self.beta), source, (0, _LARGEST_CRACK), None)


class TabulatedFactor(Model):
    """The user's table: a `file`, or the lists `sizes` and `beta`."""

    type: Literal["table"] = "table"
    file: InputPath | None = None
    sizes: tuple[Displacement, ...] | None = None
    beta: tuple[Number, ...] | None = None
    interpolation: Interpolation | None = None

    @model_validator(mode="after")
    def _readable(self) -> Self:
        if given_keys(self, "file", "sizes", "beta") not in (["file"], ["sizes", "beta"]):
            raise InputError("needs either file, or both sizes and beta")
        self.factor  # noqa: B018 - a bad table is reported with the rest of the input
        return self

    @property
    def factor(self) -> FactorTable:
        """The table."""
        return self._factor

    @cached_property
    def _factor(self) -> FactorTable:
        if self.file is None:
            table = FactorTable(self.sizes or (), self.beta or ())
        else:
            table = FactorTable.load(self.file)
        if self.interpolation in (None, table.interpolation):
            return table
        assert self.interpolation
        return FactorTable(
            table.sizes,
            table.betas,
            interpolation=self.interpolation,
            error=table.error,
            source=table.source,
            lowest=table._lowest_betas,
        )
