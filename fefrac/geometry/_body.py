"""What every cracked body offers to the stages that follow."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pydantic import PrivateAttr

from fefrac._quantities import in_mm
from fefrac._schema import FactorSource, Model
from fefrac._selection import Selection
from fefrac.errors import InputError
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._grips import Grips
from fefrac.geometry._parts import Parts
from fefrac.geometry.meshing._sweeping import exposed_faces


def check_proportion(key: str, value: float, low: float, high: float, of: str) -> None:
    if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
        problem = f"{in_mm(value)} is out of proportion to {of}; use {in_mm(low)} to {in_mm(high)}"
        raise InputError(problem, key)


@dataclass(frozen=True)
class Meshing:
    """How a body's meshes are used.

    `levels` run from the first that is worth solving, and `tolerance` is the default for K. A
    `half` model lies on one side of its crack; one with `two_tips` holds both ends of it. For a
    solid with a through crack, `sheet` is the flat plate with the same wall and front.
    """

    levels: range
    tolerance: float
    refinable: bool = True
    half: bool = True
    two_tips: bool = False
    sheet: "Body | None" = None


@dataclass(frozen=True)
class Ellipse:
    """A part-through crack with a/c = `aspect`, which can be meshed between two `aspects`.

    Its sizes are measured against the `room` for a and for c, in m. The modelled quarter has one
    or two `free_ends`. `wall` is the thickness that its depth runs through, or zero at a bore.
    """

    aspect: float
    aspects: tuple[float, float]
    room: tuple[float, float]
    free_ends: int
    wall: float

    def check_aspect(self, aspect: float, kind: str) -> None:
        low, high = self.aspects
        if not low * (1 - 1e-9) <= aspect <= high * (1 + 1e-9):
            raise InputError(
                f"a/c = {aspect:g} cannot be meshed in this {kind}; use {low:g} to {high:g}"
            )


@dataclass(frozen=True)
class Handbook:
    """A published `beta` of the sizes in m, over `size_range`, with its relative `error`.

    The error may be a function of the sizes too.
    """

    beta: Callable[[np.ndarray], np.ndarray]
    source: str
    size_range: tuple[float, float]
    error: float | Callable[[np.ndarray], np.ndarray] | None = None


class Body(Model):
    """A cracked body. To add a plane specimen, derive it from `Plate`.

    `factors` says where K comes from: "fe", "handbook", or the path of a factor table.
    Sizes are in m and stresses in MPa.
    """

    type: str
    factors: FactorSource = "fe"

    _side: int = PrivateAttr(1)  # −1 where it is seen from its other tip

    # Its crack

    @property
    @abstractmethod
    def size_range(self) -> tuple[float, float]:
        """The smallest and largest crack size that can be meshed."""

    @property
    @abstractmethod
    def size_limit(self) -> float:
        """The crack size that leaves no ligament, or no room for a mesh."""

    @property
    def largest_size(self) -> float:
        """The crack size that leaves no ligament."""
        return self.size_limit

    def ligament(self, a: np.ndarray) -> np.ndarray:
        """What is left ahead of the crack."""
        return self.size_limit - a

    def check_size(self, a: float) -> None:
        """Raise an InputError for a size that cannot be meshed."""
        low, high = self.size_range
        if not low * (1 - 1e-9) <= a <= high * (1 + 1e-9):
            problem = "does not fit in" if a >= self.largest_size else "cannot be meshed in"
            raise InputError(
                f"a crack of {in_mm(a)} {problem} this {self.type}; "
                f"use a size from {in_mm(low)} to {in_mm(high)}"
            )

    @property
    def ellipse(self) -> Ellipse | None:
        """None for a through crack, which has one size."""
        return None

    def through(self) -> "Body | None":
        """The plane body that a part-through crack leaves when it breaks through."""
        return None

    def true_size(self, stated: float) -> float:
        """The size a of a crack that the study states in another measure."""
        return stated

    def projected_size(self, a: float) -> float | None:
        """The half length as it is seen from outside, for a crack in a curved wall."""
        return None

    # Its mesh

    @property
    def plane_state(self) -> str | None:
        """Plane stress, plane strain or axisymmetric, by name; None for a solid model."""
        return None

    @property
    def meshing(self) -> Meshing:
        """Its levels of refinement, and its symmetry."""
        return Meshing(range(1, 7), 1e-3) if self.plane_state else Meshing(range(5), 1e-2)

    @abstractmethod
    def mesh(self, a: float, level: int, bent: bool = False) -> CrackedMesh:
        """The mesh at a refinement `level`, using only symmetry that holds when it is `bent`."""

    def at_any_size(self) -> "Body":
        """The body that tables and lives use; it differs only if this one has a fixed mesh."""
        return self

    # How loads act on it: through its grips, or on parts that the study picks

    @property
    def grips(self) -> Grips | None:
        """Where a specimen takes its force."""
        return None

    @property
    def parts(self) -> "Parts | None":
        """The edges, holes or sets of the user's own shape."""
        return None

    @abstractmethod
    def coordinates(self, points: np.ndarray) -> dict[str, np.ndarray]:
        """What a temperature profile can run along, by key. The first starts on the "front"."""

    def along_crack(self, points: np.ndarray) -> np.ndarray:
        """The distance from the crack's origin, in the direction of a, of points on its faces."""
        raise InputError(
            f"this {self.type} has no one direction for a profile to run in; give the stress as "
            "a load, or as load.crack_pressure"
        )

    def surface(self, mesh: CrackedMesh, name: str | None, part: Selection | None) -> np.ndarray:
        """The faces that a heat boundary names or picks."""
        if part is not None:
            raise InputError(
                "picks a part as an outline or a mesh would; name a surface of this "
                f"{self.type} with on"
            )
        faces = exposed_faces(mesh)
        depth = next(iter(self.coordinates(mesh.points).values()))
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

    # What is known of it without a mesh

    def net_stress(
        self,
        a: np.ndarray,
        tension: float,
        bending: float,
        pressure: float = 0.0,
        c: np.ndarray | None = None,
    ) -> np.ndarray:
        """The yield strength at which the net section collapses under these gross stresses.

        `pressure` is that on the faces of the crack.
        """
        raise InputError(f"this {self.type} has no gross section; its loads are on its parts")

    def handbook(self, tension: float, bending: float) -> Handbook | None:
        """Its formula, for these shares of the reference stress; None if it brings none."""
        return None


def from_other_tip(body: Body, turned: bool = True) -> Body:
    """A two-sided specimen with its bending and its temperature profiles mirrored, if `turned`."""
    other = body.model_copy()
    other._side = -1 if turned else 1
    return other


def side_of(body: Body) -> int:
    return body._side


def as_body(geometry: object) -> Body | None:
    """None for a geometry that is only a factor, or that has its own analysis."""
    return geometry if isinstance(geometry, Body) else None
