"""Rectangular specimens loaded on their ends."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fefrac._schema import Length
from fefrac.geometry._body import check_proportion
from fefrac.geometry._grips import Grips
from fefrac.geometry._section import Arc, Curve, Section, path
from fefrac.geometry.specimens._plate import Gripped, Plate


def strip_section(
    a: float, radius: float, span: float, height: float, left: str, right: str
) -> Section:
    """A rectangle from x = 0 to `span`, cracked from a quarter circle cut out at its origin."""
    lines = path(
        (radius, 0.0),
        ((radius + a, 0.0), "crack"),
        ((span, 0.0), "ligament"),
        ((span, height), right),
        ((0.0, height), "end"),
        ((0.0, radius), left),
    )
    notch: tuple[Curve, ...] = (Arc((0.0, 0.0), radius, math.pi / 2, 0.0),) if radius else ()
    return Section((*lines, *notch), element_scale=min(span, 2 * height))


class Strip(Gripped, Plate):
    """A plate of whole `width` and `length`. Clamped ends stay parallel but slide sideways."""

    _cracks: ClassVar[int] = 1

    @property
    def _radius(self) -> float:
        """The radius of the notch or hole; zero when there is none."""
        return 0.0

    @property
    @abstractmethod
    def _span(self) -> float:
        """The distance from the crack's origin to where it would part the specimen."""

    @model_validator(mode="after")
    def _in_proportion(self) -> Self:
        check_proportion("length", self.length, 0.1 * self.width, 200 * self.width, "the width")
        for key in {"notch_radius", "hole_radius"} & set(type(self).model_fields):
            largest = 0.9 * min(self._span, self.length / 2)
            check_proportion(key, self._radius, 1e-4 * self.width, largest, "the specimen")
        return self

    @property
    def size_limit(self) -> float:
        return self._span - self._radius

    @abstractmethod
    def _bending_shape(self, points: np.ndarray) -> np.ndarray: ...

    @property
    def grips(self) -> Grips:
        return Grips(
            area=self.width * self.thickness,
            gauge_length=self.length,
            clamped=self.ends == "clamped",
            bending=self._bending_shape,
            front_length=self._cracks * self.thickness,
            two_sided=self._cracks == 2,
        )

    def coordinates(self, points: np.ndarray) -> dict[str, np.ndarray]:
        across = (1 - self._bending_shape(points)) * self.width / 2
        return {"across_width": across, "along_length": points[:, 1]}


class _EdgeCracked(Strip):
    """x runs from the cracked edge, which positive bending puts in tension."""

    @property
    def _span(self) -> float:
        return self.width / self._cracks

    def _bending_shape(self, points: np.ndarray) -> np.ndarray:
        return self._side * (1 - 2 * points[..., 0] / self.width)

    def _section(self, a: float, bent: bool) -> Section:
        right = "mirror-x" if self._cracks == 2 else "free"
        section = strip_section(a, self._radius, self._span, self.length / 2, "free", right)
        return section.unfolded() if bent and self._cracks == 2 else section


class _CentreCracked(Strip):
    """x runs from the centre line towards the reported tip, which positive bending opens."""

    @property
    def _span(self) -> float:
        return self.width / 2

    def _bending_shape(self, points: np.ndarray) -> np.ndarray:
        return self._side * 2 * points[..., 0] / self.width

    def _section(self, a: float, bent: bool) -> Section:
        section = strip_section(a, self._radius, self._span, self.length / 2, "mirror-x", "free")
        if self._cracks == 1:
            return section.unfolded(cracked=False)
        return section.unfolded() if bent else section


class EdgeCrack(_EdgeCracked):
    """One edge crack of depth a."""

    type: Literal["edge-crack"] = "edge-crack"


class DoubleEdgeCrack(_EdgeCracked):
    """Two opposite edge cracks, each of depth a."""

    type: Literal["double-edge-crack"] = "double-edge-crack"
    _cracks = 2


class _Notched(_EdgeCracked):
    notch_radius: Length

    @property
    def _radius(self) -> float:
        return self.notch_radius


class EdgeNotch(_Notched):
    """The SENT specimen: a crack of length a from the root of a semicircular edge notch."""

    type: Literal["edge-notch"] = "edge-notch"


class DoubleEdgeNotch(_Notched):
    """The DENT specimen: two opposite semicircular notches, each with a crack of length a."""

    type: Literal["double-edge-notch"] = "double-edge-notch"
    _cracks = 2


class CentreCrack(_CentreCracked):
    """The M(T) specimen: a central crack of half length a."""

    type: Literal["centre-crack"] = "centre-crack"
    _cracks = 2

    @property
    def grips(self) -> Grips:
        return replace(super().grips, open_width=self.width)


class _Holed(_CentreCracked):
    hole_radius: Length

    @property
    def _radius(self) -> float:
        return self.hole_radius


class HoleCrack(_Holed):
    """One crack of length a from the edge of a central hole."""

    type: Literal["hole-crack"] = "hole-crack"


class DoubleHoleCrack(_Holed):
    """Two opposite cracks, each of length a, from the edge of a central hole."""

    type: Literal["double-hole-crack"] = "double-hole-crack"
    _cracks = 2
