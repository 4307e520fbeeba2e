"""What every cracked body offers to the stages that follow."""

from abc import abstractmethod
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator

from fefrac._schema import Length, Model, beside_study
from fefrac._selection import Selection
from fefrac.errors import InputError, _suggest
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._outline import Point, Section
from fefrac.geometry._plane_mesher import mesh_section, sector_count
from fefrac.geometry._sweeping import exposed_faces, through_thickness
from fefrac.units import _mm

Interval = tuple[np.ndarray | float, np.ndarray | float]


def check_proportion(key: str, value: float, low: float, high: float, of: str) -> None:
    if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
        problem = f"{_mm(value)} is out of proportion to {of}; use {_mm(low)} to {_mm(high)}"
        raise InputError(problem, key)


def _factor_source(source: str) -> str:
    if source in ("fe", "handbook"):
        return source
    if "." not in source.rstrip("."):
        advice = _suggest(source, ["fe", "handbook"])
        raise InputError(f'must be "fe", "handbook" or the name of a CSV file; {advice}')
    return str(beside_study(source))


class Body(Model):
    """A cracked body, loaded along y, with its crack in the plane y = 0.

    `factors` says where K comes from: "fe", "handbook", or the path of a factor table.
    """

    type: str
    factors: Annotated[str, AfterValidator(_factor_source)] = "fe"

    @property
    def _levels(self) -> range:
        """The refinement levels, from the first that is worth solving."""
        return range(1, 7) if self._plane_state else range(5)

    @property
    def _default_tolerance(self) -> float:
        return 1e-3 if self._plane_state else 1e-2

    @property
    @abstractmethod
    def size_range(self) -> tuple[float, float]:
        """The smallest and largest crack size that can be meshed, in m."""

    @property
    @abstractmethod
    def _size_limit(self) -> float:
        """The crack size that leaves no ligament, or no room for a mesh."""

    @property
    def _largest_size(self) -> float:
        """The crack size that leaves no ligament."""
        return self._size_limit

    def _ligament(self, a: np.ndarray) -> np.ndarray:
        return self._size_limit - a

    @property
    @abstractmethod
    def _gross_area(self) -> float:
        """The area that turns a force into the gross stress."""

    @property
    @abstractmethod
    def _gauge_length(self) -> float:
        """The length that turns the load points' displacement into the gross strain."""

    @property
    @abstractmethod
    def _plane_state(self) -> str | None:
        """Plane stress or strain, by name; None for a solid model."""

    @property
    def _has_crack_plane(self) -> bool:
        """Whether it is modelled on one side of its crack only."""
        return True

    @property
    def _can_be_refined(self) -> bool:
        """Whether its mesh is ours to change."""
        return True

    def _as_sheet(self) -> "Plate | None":
        """For a solid with a through crack, the flat plate with the same wall and front."""
        return None

    @property
    def _has_two_tips(self) -> bool:
        """Whether the model holds both ends of a plane crack, whose size is its half length."""
        return False

    @property
    def _clamped(self) -> bool:
        """Whether the ends stay straight and parallel."""
        return False

    @property
    def _pin_centre(self) -> Point | None:
        """The centre of the upper loading hole; None for a body loaded on its ends."""
        return None

    @abstractmethod
    def _bending_shape(self, points: np.ndarray) -> np.ndarray:
        """The axial stress at `points` per unit of outer-fibre bending stress."""

    @abstractmethod
    def _mesh(self, a: float, level: int, bent: bool) -> CrackedMesh:
        """The mesh at a refinement `level`, using only symmetry that holds when it is `bent`."""

    @abstractmethod
    def _net_stress(self, a: np.ndarray, tension: float, bending: float) -> np.ndarray:
        """The yield strength at which the net section collapses under these gross stresses."""

    @abstractmethod
    def _coordinates(self, points: np.ndarray) -> dict[str, np.ndarray]:
        """What a temperature profile can run along, by key. The first starts on the "front"."""

    def _surface(self, mesh: CrackedMesh, name: str | None, part: Selection | None) -> np.ndarray:
        """The faces that a heat boundary names or picks."""
        if part is not None:
            raise InputError(
                "picks a part as an outline or a mesh would; name a surface of this "
                f"{self.type} with on"
            )
        faces = exposed_faces(mesh)
        depth = next(iter(self._coordinates(mesh.points).values()))
        flat = (
            np.ptp(mesh.points[faces, -1], axis=1) == 0
            if mesh.dimension == 3
            else np.zeros(len(faces), bool)
        )
        slack = 1e-6 * np.ptp(depth)
        chosen = {
            "front": (depth[faces] < slack).all(axis=1),
            "back": (depth[faces] > depth.max() - slack).all(axis=1),
            "ends": np.isin(faces, mesh.nodes("end")).all(axis=1),
            "faces": flat,
            "edges": ~flat,
        }[name or ""]
        if not chosen.any():
            raise InputError(
                f'this {self.type} has no such surface; "edges" takes all but its flat faces', "on"
            )
        return faces[chosen]

    def _check_bending(self, bending: float) -> None:
        if self._clamped:
            raise InputError('clamped ends cannot be bent; set geometry.ends = "free"')

    def _check_size(self, a: float) -> None:
        low, high = self.size_range
        if not low * (1 - 1e-9) <= a <= high * (1 + 1e-9):
            problem = "does not fit in" if a >= self._largest_size else "cannot be meshed in"
            raise InputError(
                f"a crack of {_mm(a)} {problem} this {self.type}; "
                f"use a size from {_mm(low)} to {_mm(high)}"
            )


class Gripped(Body):
    """A body that is loaded on its ends, `length` apart. Clamped ones stay parallel, but slide."""

    length: Length
    ends: Literal["free", "clamped"] = "free"

    @property
    def _gauge_length(self) -> float:
        return self.length

    @property
    def _clamped(self) -> bool:
        return self.ends == "clamped"


class Solid(Body):
    """A body that is always modelled in three dimensions."""

    @property
    def _plane_state(self) -> str | None:
        return None


class Plate(Body):
    """A plane body with a straight through crack. With `state` "3d" its thickness is meshed too."""

    width: Length
    thickness: Length
    state: Literal["plane-stress", "plane-strain", "3d"] = "plane-stress"

    @abstractmethod
    def _section(self, a: float, bent: bool) -> Section:
        """The outline above the crack plane."""

    @abstractmethod
    def _ligaments(self, a: np.ndarray) -> list[Interval]:
        """The stretches of x on the crack plane that carry load."""

    @property
    @abstractmethod
    def _load_line(self) -> float:
        """The x through which the axial force acts."""

    @property
    def size_range(self) -> tuple[float, float]:
        if self.state == "3d":
            return max(1e-4 * self.width, self.thickness / 100), 0.9 * self._size_limit
        return 1e-5 * self.width, 0.98 * self._size_limit

    @property
    def _gross_area(self) -> float:
        return self.width * self.thickness

    @property
    def _plane_state(self) -> str | None:
        return None if self.state == "3d" else self.state

    def _as_sheet(self) -> "Plate | None":
        return self if self.state == "3d" else None

    def _mesh(self, a: float, level: int, bent: bool) -> CrackedMesh:
        solid = self.state == "3d"
        plane = mesh_section(self._section(a, bent), level, self.thickness, solid)
        return through_thickness(plane, sector_count(level)) if solid else plane

    def _net_stress(self, a: np.ndarray, tension: float, bending: float) -> np.ndarray:
        """The plane-stress limit load: the worst of pure extension and of a hinge at any x = h.

        σ = |N (x_load − h) + M| / ∫ |x − h| dx over the ligaments, per unit thickness.
        """
        ligaments = [np.broadcast_arrays(low, high, a)[:2] for low, high in self._ligaments(a)]
        force = tension * self.width
        extension = abs(force) / np.sum([high - low for low, high in ligaments], axis=0)
        if self._clamped:
            return extension
        edge = np.array([[self._load_line + self.width / 2, 0.0]])
        moment = bending and bending * self._bending_shape(edge)[0] * self.width**2 / 6
        hinges = np.vstack([np.linspace(low, high, 65) for low, high in ligaments])
        resistance = sum(
            ((high - hinges) * abs(high - hinges) - (low - hinges) * abs(low - hinges)) / 2
            for low, high in ligaments
        )
        rotation = np.abs(force * (self._load_line - hinges) + moment) / resistance
        return np.maximum(extension, rotation.max(axis=0))
