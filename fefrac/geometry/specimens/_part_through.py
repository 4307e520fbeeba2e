"""Semi-elliptical surface cracks and quarter-elliptical corner cracks.

The depth a lies along x, and c along z on the surface; `aspect` is a/c.
"""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fefrac._places import at_key
from fefrac._schema import Length, PositiveNumber
from fefrac.geometry._body import Ellipse, check_proportion
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._grips import Grips
from fefrac.geometry.meshing._elliptical_mesher import Box, elliptical_mesh
from fefrac.geometry.meshing._sweeping import unfolded
from fefrac.geometry.specimens._plate import Gripped, Plate
from fefrac.geometry.specimens._strips import (
    CentreCrack,
    DoubleHoleCrack,
    EdgeCrack,
    EdgeNotch,
    HoleCrack,
)

LARGEST_SHARE = 0.8


class PartThrough(Gripped):
    """A block of whole `width`, `length` and `thickness` with an elliptical crack."""

    width: Length
    thickness: Length
    aspect: PositiveNumber = 1.0

    _aspects: ClassVar[tuple[float, float]] = (0.2, 2.0)  # that can be meshed
    _free_ends: ClassVar[int] = 1  # of the modelled quarter ellipse: 2 for a corner crack

    @property
    @abstractmethod
    def _room(self) -> tuple[float, float]:
        """The a and the c that the crack's shares of its surroundings are measured against."""

    @abstractmethod
    def through(self) -> Plate:
        """The plane specimen that the crack becomes when it breaks through."""

    @model_validator(mode="after")
    def _can_be_meshed(self) -> Self:
        if self.factors == "fe":
            with at_key("aspect"):
                self.ellipse.check_aspect(self.aspect, self.type)
        check_proportion(
            "thickness", self.thickness, self.width / 1000, 20 * self.width, "the width"
        )
        span = max(self.width, self.thickness)
        check_proportion(
            "length", self.length, min(self.width, self.thickness), 200 * span, "the section"
        )
        return self

    @abstractmethod
    def _bending_shape(self, points: np.ndarray) -> np.ndarray: ...

    @property
    def ellipse(self) -> Ellipse:
        return Ellipse(self.aspect, self._aspects, self._room, self._free_ends, wall=0.0)

    @property
    def grips(self) -> Grips:
        return Grips(
            area=self.width * self.thickness,
            gauge_length=self.length,
            clamped=self.ends == "clamped",
            bending=self._bending_shape,
            two_sided=getattr(self, "cracks", 1) == 2,
        )

    def ligament(self, a: np.ndarray) -> np.ndarray:
        return self._room[0] - a

    def check_size(self, a: float) -> None:
        self.ellipse.check_aspect(self.aspect, self.type)
        super().check_size(a)

    @property
    def size_limit(self) -> float:
        return min(self._room[0], self._room[1] * self.aspect)

    @property
    def size_range(self) -> tuple[float, float]:
        return 1e-5 * min(self.width, self.thickness), LARGEST_SHARE * self.size_limit

    def _planes(self, points: np.ndarray) -> dict[str, np.ndarray]:
        masks = {"end": points[:, 1] > self.length / 2 * (1 - 1e-9)}
        if self._free_ends == 1:
            masks["mirror-z"] = points[:, 2] == 0
        return masks

    def _crack_area(self, a: np.ndarray, c: np.ndarray) -> np.ndarray:
        """What the cracks, and any notch or hole, take from the gross area."""
        return np.pi / 2 / self._free_ends * a * c

    def net_stress(
        self,
        a: np.ndarray,
        tension: float,
        bending: float,
        pressure: float = 0.0,
        c: np.ndarray | None = None,
    ) -> np.ndarray:
        """The limit load of a rectangle, (N/N₀)² + M/M₀ = 1, with both reduced as the area is."""
        area, hinge = self.width * self.thickness, abs(bending) / 1.5
        lost = self._crack_area(a, a / self.aspect if c is None else c)
        pull = tension + pressure * (lost - self._crack_area(0 * a, 0 * a)) / area
        return (hinge + np.hypot(hinge, 2 * pull)) / 2 / (1 - lost / area)


class _InPlate(PartThrough):
    """x runs through the thickness from the cracked face, which positive bending stretches."""

    @property
    def _room(self) -> tuple[float, float]:
        return self.thickness, self.width * self._free_ends / 2

    def _bending_shape(self, points: np.ndarray) -> np.ndarray:
        return 1 - 2 * points[..., 0] / self.thickness

    @property
    def ellipse(self) -> Ellipse:
        return replace(super().ellipse, wall=self.thickness)

    def along_crack(self, points: np.ndarray) -> np.ndarray:
        return points[..., 0]

    def coordinates(self, points: np.ndarray) -> dict[str, np.ndarray]:
        return {"through_thickness": points[:, 0], "along_length": points[:, 1]}

    def mesh(self, a: float, level: int, bent: bool = False) -> CrackedMesh:
        box = Box((self.thickness, self.length / 2, self._room[1]), self._planes)
        return elliptical_mesh(box, a, a / self.aspect, level, self._free_ends)

    def through(self) -> Plate:
        kind = CentreCrack if self._free_ends == 1 else EdgeCrack
        return kind(**self.model_dump(exclude={"type", "aspect"}))


class SurfaceCrack(_InPlate):
    """A semi-elliptical crack of depth a and surface length 2c in the middle of a plate's face."""

    type: Literal["surface-crack"] = "surface-crack"


class CornerCrack(_InPlate):
    """A quarter-elliptical crack at a plate's edge, a through the thickness and c on the face."""

    type: Literal["corner-crack"] = "corner-crack"
    _free_ends = 2


class _AtBore(PartThrough):
    """x runs across the width from the centre of the notch or hole; c lies along its bore."""

    _aspects = (0.2, 5.0)

    @property
    @abstractmethod
    def _radius(self) -> float: ...

    @property
    @abstractmethod
    def _span(self) -> float:
        """From the centre of the bore to the far edge."""

    @model_validator(mode="after")
    def _bore_fits(self) -> Self:
        key = next(key for key in type(self).model_fields if key.endswith("_radius"))
        largest = min(self._span, self.length / 2) / 2
        check_proportion(
            key, self._radius, 1e-3 * self.width, largest, "the specimen, for a 3D mesh"
        )
        return self

    @property
    def _room(self) -> tuple[float, float]:
        """Bending a box round the bore suits cracks of up to two radii, well inside the square."""
        square = min(self._span, self.length / 2)
        depth = min(2.5 * self._radius, 0.4 * (square - self._radius))
        return depth, self.thickness * self._free_ends / 2

    @property
    def largest_size(self) -> float:
        return min(self._span - self._radius, self._room[1] * self.aspect)

    def ligament(self, a: np.ndarray) -> np.ndarray:
        return self._span - self._radius - a

    def coordinates(self, points: np.ndarray) -> dict[str, np.ndarray]:
        return self.through().coordinates(points)

    def along_crack(self, points: np.ndarray) -> np.ndarray:
        return np.abs(points[..., 0]) - self._radius

    def _bend(self, box: np.ndarray, round_to: float) -> np.ndarray:
        """y becomes the angle round the bore. Past x = `round_to`, circles turn into a square."""
        r, square = self._radius, min(self._span, self.length / 2)
        angle = box[:, 1] / r
        ray = np.column_stack([np.sin(math.pi / 2 - angle).round(14), np.sin(angle)])
        inside = np.minimum(box[:, 0], square - r)
        squared = np.interp(inside, (round_to, square - r), (0, 1))
        radius = r + inside + square * (1 / ray.max(axis=1) - 1) * squared
        points = np.column_stack([radius[:, None] * ray, box[:, 2]])
        points[:, int(self._span < self.length / 2)] += box[:, 0] - inside
        return points

    def _quarter(self, a: float, level: int) -> CrackedMesh:
        square = min(self._span, self.length / 2)
        box = Box(
            (square - self._radius, math.pi / 2 * self._radius, self._room[1]),
            self._planes,
            self._bend,
            extension=abs(self._span - self.length / 2),
            extend_upper=self._span < self.length / 2,
        )
        return elliptical_mesh(box, a, a / self.aspect, level, self._free_ends)


class _AtNotch(_AtBore):
    notch_radius: Length

    @property
    def _radius(self) -> float:
        return self.notch_radius

    @property
    def _span(self) -> float:
        return self.width

    def _bending_shape(self, points: np.ndarray) -> np.ndarray:
        return 1 - 2 * points[..., 0] / self.width

    def mesh(self, a: float, level: int, bent: bool = False) -> CrackedMesh:
        return self._quarter(a, level)

    def _crack_area(self, a: np.ndarray, c: np.ndarray) -> np.ndarray:
        return super()._crack_area(a, c) + self.notch_radius * self.thickness

    def through(self) -> Plate:
        return EdgeNotch(**self.model_dump(exclude={"type", "aspect"}))


class NotchSurfaceCrack(_AtNotch):
    """A surface crack, a deep and 2c along the root, in the middle of the SENT specimen's notch."""

    type: Literal["notch-surface-crack"] = "notch-surface-crack"


class NotchCornerCrack(_AtNotch):
    """A corner crack, a along the face and c along the root, at the SENT specimen's notch."""

    type: Literal["notch-corner-crack"] = "notch-corner-crack"
    _free_ends = 2


class _AtHole(_AtBore):
    hole_radius: Length
    cracks: Literal[1, 2] = 1

    @property
    def _radius(self) -> float:
        return self.hole_radius

    @property
    def _span(self) -> float:
        return self.width / 2

    def _bending_shape(self, points: np.ndarray) -> np.ndarray:
        return self._side * 2 * points[..., 0] / self.width

    def _planes(self, points: np.ndarray) -> dict[str, np.ndarray]:
        return super()._planes(points) | {"mirror-x": points[:, 0] == 0}

    def mesh(self, a: float, level: int, bent: bool = False) -> CrackedMesh:
        quarter = self._quarter(a, level)
        return unfolded(quarter, self.cracks == 2) if bent or self.cracks == 1 else quarter

    def _crack_area(self, a: np.ndarray, c: np.ndarray) -> np.ndarray:
        return self.cracks * super()._crack_area(a, c) + 2 * self.hole_radius * self.thickness

    def through(self) -> Plate:
        kind = HoleCrack if self.cracks == 1 else DoubleHoleCrack
        plate = kind(**self.model_dump(exclude={"type", "aspect", "cracks"}))
        plate._side = self._side
        return plate


class HoleSurfaceCrack(_AtHole):
    """One or two `cracks`, a deep and 2c along the bore, in the middle of a central hole."""

    type: Literal["hole-surface-crack"] = "hole-surface-crack"


class HoleCornerCrack(_AtHole):
    """One or two corner `cracks`, a along the face and c along the bore, at a central hole."""

    type: Literal["hole-corner-crack"] = "hole-corner-crack"
    _free_ends = 2
