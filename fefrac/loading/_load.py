"""The reference load on a body."""

from typing import Self

from pydantic import model_validator

from fefrac._schema import Displacement, Force, Model, Number, Stress, given_keys
from fefrac.errors import InputError
from fefrac.loading._applied import Motion, Pressure, Resultant, Spin, TipField, Traction

_AXIAL = ("tension", "force", "strain", "displacement")
GROSS = (*_AXIAL, "bending")
ON_PARTS = ("tractions", "pressures", "forces", "pins", "displacements")
PLACED = (*ON_PARTS, "tip_field", "spin")


class Load(Model):
    """For a specimen, one axial load and bending; for the user's own shape, loads on its parts.

    `tension` is the gross stress and `bending` the gross outer-fibre stress. `force` acts on the
    ends or pins. `displacement` parts the ends (kept parallel) or pins; `strain` is that
    displacement over the length. `crack_pressure` parts the crack's faces.
    `reference_stress` replaces the σ in β = K/(σ√(πa)).
    """

    tension: Stress | None = None
    bending: Stress | None = None
    force: Force | None = None
    strain: Number | None = None
    displacement: Displacement | None = None
    crack_pressure: Stress | None = None
    reference_stress: Stress | None = None
    tractions: tuple[Traction, ...] | None = None
    pressures: tuple[Pressure, ...] | None = None
    forces: tuple[Resultant, ...] | None = None
    pins: tuple[Resultant, ...] | None = None
    displacements: tuple[Motion, ...] | None = None
    tip_field: TipField | None = None
    spin: Spin | None = None

    @model_validator(mode="after")
    def _one_axial_load(self) -> Self:
        axial = given_keys(self, *_AXIAL)
        if len(axial) > 1:
            raise InputError(f"cannot be combined with {axial[0]}; keep one of them", axial[1])
        if self.bending and self.displacement_controlled:
            raise InputError(f"cannot be combined with {axial[0]}; use tension", "bending")
        if self.reference_stress == 0:
            raise InputError("must not be zero", "reference_stress")
        return self

    @property
    def axial_key(self) -> str | None:
        return next(iter(given_keys(self, *_AXIAL)), None)

    @property
    def displacement_controlled(self) -> bool:
        return self.axial_key in ("strain", "displacement")
