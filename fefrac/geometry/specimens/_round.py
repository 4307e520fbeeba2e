"""Round bodies along y: the tube and the bar."""

import math
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fefrac._quantities import in_mm
from fefrac._schema import Length
from fefrac.errors import InputError
from fefrac.geometry._body import Meshing, check_proportion
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._grips import Grips
from fefrac.geometry.meshing._plane_mesher import mesh_section, sector_count
from fefrac.geometry.meshing._sweeping import swept_mesh
from fefrac.geometry.specimens._plate import Gripped
from fefrac.geometry.specimens._strips import CentreCrack, strip_section


class _Round(Gripped):
    def coordinates(self, points: np.ndarray) -> dict[str, np.ndarray]:
        radius = np.hypot(points[:, 0], points[:, 2])
        return {"through_thickness": radius.max() - radius, "along_length": points[:, 1]}

    def _meshed_height(self, near: float) -> float:
        return min(self.length / 2, 1.5 * near + self.length / 10)

    def _stretched(self, y: np.ndarray, near: float) -> np.ndarray:
        """Heights past `near` drawn out to the true length, where the field varies slowly."""
        height = self._meshed_height(near)
        return y + (self.length / 2 - height) * np.interp(y, (near, max(height, near)), (0, 1)) ** 2


class Tube(_Round):
    """A tube with a circumferential through crack; a is its half arc on the mean radius.

    With `measure` "projected", the study's sizes are half the chord seen from outside instead.
    """

    type: Literal["tube"] = "tube"
    outer_diameter: Length
    thickness: Length
    measure: Literal["arc", "projected"] = "arc"

    @model_validator(mode="after")
    def _can_be_meshed(self) -> Self:
        diameter = self.outer_diameter
        check_proportion("thickness", self.thickness, diameter / 101, diameter / 4, "the diameter")
        check_proportion("length", self.length, diameter, 30 * diameter, "the diameter")
        return self

    @property
    def _radius(self) -> float:
        return (self.outer_diameter - self.thickness) / 2

    def arc_size(self, projected: float) -> float:
        """a = R asin(2aₚ/Dₒ) in m, from the projected half length (NASA CR-167896, 6.2.6)."""
        if not 0 <= projected <= self.outer_diameter / 2:
            raise InputError(f"a projected half length is at most {in_mm(self.outer_diameter / 2)}")
        return self._radius * math.asin(2 * projected / self.outer_diameter)

    def true_size(self, stated: float) -> float:
        return self.arc_size(stated) if self.measure == "projected" else stated

    def projected_size(self, a: float) -> float | None:
        """The inverse of `arc_size`; None once the tips have passed out of sight."""
        angle = a / self._radius
        return self.outer_diameter / 2 * math.sin(angle) if angle <= math.pi / 2 else None

    @property
    def size_limit(self) -> float:
        return math.pi * self._radius

    @property
    def size_range(self) -> tuple[float, float]:
        return self.thickness / 20, 0.7 * self.size_limit

    @property
    def grips(self) -> Grips:
        return Grips(
            area=math.tau * self._radius * self.thickness,
            gauge_length=self.length,
            clamped=self.ends == "clamped",
            front_length=2 * self.thickness,
            bending=lambda points: 2 * points[..., 2] / self.outer_diameter,
        )

    @property
    def meshing(self) -> Meshing:
        width = 2 * self.size_limit
        sheet = CentreCrack(width=width, length=2 * width, thickness=self.thickness, state="3d")
        return replace(super().meshing, sheet=sheet)

    def along_crack(self, points: np.ndarray) -> np.ndarray:
        return self._radius * np.arctan2(points[..., 0], points[..., 2])

    def mesh(self, a: float, level: int, bent: bool = False) -> CrackedMesh:
        R, near = self._radius, 1.5 * self._radius
        unrolled = strip_section(
            a, 0, math.pi * R, self._meshed_height(near), "mirror-x", "mirror-x"
        )
        # A thin wall bends over the length √(Rt), and locks if its elements are much longer.
        scale = min(R, 2.2 * math.sqrt(R * self.thickness))
        plane = mesh_section(replace(unrolled, element_scale=scale), level, solid=True)
        wall = 1 + self.thickness / 2 / min(plane.front.clearance, self.thickness)
        half = (
            np.linspace(0, 1, round(sector_count(level) * wall / 5) + 1) ** (wall**0.4)
            * math.pi
            / 2
        )

        def place(points: np.ndarray, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            radius = R + self.thickness * (0.5 - angles / math.pi)
            sine, cosine = np.sin(points[:, 0] / R).round(14), np.cos(points[:, 0] / R)
            y = self._stretched(points[:, 1], near)
            advance = np.column_stack([cosine, 0 * y, -sine])
            return np.column_stack([radius * sine, y, radius * cosine]), advance

        return swept_mesh(plane, np.append(half, math.pi - half[-2::-1]), place)

    def net_stress(
        self,
        a: np.ndarray,
        tension: float,
        bending: float,
        pressure: float = 0.0,
        c: np.ndarray | None = None,
    ) -> np.ndarray:
        """The thin-wall limit load: the worst hinge along a chord at the angle ψ from the crack."""
        crack = a / self._radius
        if self.ends == "clamped":
            return np.abs(tension + pressure * crack / math.pi) / (1 - crack / math.pi)
        hinge = np.linspace(crack, math.pi, 129)
        lever = np.cos(hinge)
        resistance = 2 * np.sin(hinge) - np.sin(crack) + lever * (math.pi + crack - 2 * hinge)
        moment = bending * self._radius / self.outer_diameter
        work = math.pi * (moment - tension * lever) + pressure * (np.sin(crack) - crack * lever)
        return (np.abs(work) / resistance).max(axis=0)


class PennyCrack(_Round):
    """A circular crack of radius a on the axis of a round bar."""

    type: Literal["penny-crack"] = "penny-crack"
    diameter: Length

    @model_validator(mode="after")
    def _can_be_meshed(self) -> Self:
        check_proportion(
            "length", self.length, self.diameter / 2, 30 * self.diameter, "the diameter"
        )
        return self

    @property
    def size_limit(self) -> float:
        return self.diameter / 2

    @property
    def size_range(self) -> tuple[float, float]:
        return 1e-4 * self.diameter, 0.8 * self.size_limit

    @property
    def grips(self) -> Grips:
        area = math.pi * self.diameter**2 / 4
        return Grips(area=area, gauge_length=self.length, clamped=self.ends == "clamped")

    def along_crack(self, points: np.ndarray) -> np.ndarray:
        return np.hypot(points[..., 0], points[..., 2])

    def mesh(self, a: float, level: int, bent: bool = False) -> CrackedMesh:
        near = self.diameter / 2
        section = strip_section(a, 0, near, self._meshed_height(near), "axis", "free")

        def place(points: np.ndarray, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            outward = np.column_stack([np.sin(angles), 0 * angles, np.sin(math.pi / 2 - angles)])
            height = np.outer(self._stretched(points[:, 1], near), [0, 1, 0])
            return points[:, :1] * outward + height, outward

        angles = np.linspace(0, math.pi / 2, 2 * round(sector_count(level) / 3) + 3)
        plane = mesh_section(section, level, solid=True)
        return swept_mesh(plane, angles, place, ("mirror-x", "mirror-z"), axis="axis")

    def net_stress(
        self,
        a: np.ndarray,
        tension: float,
        bending: float,
        pressure: float = 0.0,
        c: np.ndarray | None = None,
    ) -> np.ndarray:
        cracked = (a / self.size_limit) ** 2
        return np.abs(tension + pressure * cracked) / (1 - cracked)
