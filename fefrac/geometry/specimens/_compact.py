"""Pin-loaded specimens in the proportions of ASTM E399 and E647.

`width` is the standards' W and a the crack length, both from the load line x = 0. The machined
notch is taken as part of the crack.
"""

import math
from abc import abstractmethod
from typing import Literal

import numpy as np

from fefrac.geometry._grips import Grips
from fefrac.geometry._section import Arc, Curve, Point, Section, path
from fefrac.geometry.specimens._plate import Plate

_FRONT_FACE, _PIN_HEIGHT, _PIN_RADIUS = -0.25, 0.275, 0.125  # × W
_CONTACT = math.radians(20)  # either side of the top: the standards' pins are a loose fit


class _PinLoaded(Plate):
    @abstractmethod
    def _rim(self) -> tuple[Curve, ...]:
        """The free edge from the back of the ligament round to the crack mouth."""

    @property
    def _pin_centre(self) -> Point:
        return 0.0, _PIN_HEIGHT * self.width

    @property
    def grips(self) -> Grips:
        return Grips(
            area=self.width * self.thickness,
            gauge_length=self.width,
            forces={"pin": (0.0, 1.0)},
            pin_centre=self._pin_centre,
        )

    def coordinates(self, points: np.ndarray) -> dict[str, np.ndarray]:
        return {
            "across_width": points[:, 0] - _FRONT_FACE * self.width,
            "along_length": points[:, 1],
        }

    def _section(self, a: float, bent: bool) -> Section:
        W, radius, top = self.width, _PIN_RADIUS * self.width, math.pi / 2
        plane = path(
            (_FRONT_FACE * W, 0.0),
            ((0.0, 0.0), "crack"),
            ((a, 0.0), "crack"),
            ((W, 0.0), "ligament"),
        )
        hole = (
            Arc(self._pin_centre, radius, top - _CONTACT, top + _CONTACT, "pin"),
            Arc(self._pin_centre, radius, top + _CONTACT, top - _CONTACT + math.tau),
        )
        return Section((*plane, *self._rim()), element_scale=W / 2, holes=(hole,))


class CompactTension(_PinLoaded):
    """The C(T) specimen: 1.25 W wide and 1.2 W high."""

    type: Literal["compact-tension"] = "compact-tension"

    def _rim(self) -> tuple[Curve, ...]:
        W, front = self.width, _FRONT_FACE * self.width
        corners = [(W, 0.6 * W), (front, 0.6 * W), (front, 0.0)]
        return path((W, 0.0), *((corner, "free") for corner in corners))


class DiskCompactTension(_PinLoaded):
    """The DC(T) specimen: a disc of diameter 1.35 W with a flat at the crack mouth."""

    type: Literal["disk-compact-tension"] = "disk-compact-tension"

    def _rim(self) -> tuple[Curve, ...]:
        radius, front = 0.675 * self.width, _FRONT_FACE * self.width
        centre = self.width - radius
        angle = math.acos((front - centre) / radius)
        flat = path((front, radius * math.sin(angle)), ((front, 0.0), "free"))
        return (Arc((centre, 0.0), radius, 0.0, angle), *flat)
