"""A load on a body as constraints and nodal forces on its mesh."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from fefrac.errors import InputError, _at
from fefrac.fe._quadrature import Faces
from fefrac.geometry._body import Body
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._outline import CRACKS
from fefrac.geometry._shape import Shape
from fefrac.loading._load import GROSS, PLACED, Load

_HELD = {"mirror-x": 0, "ligament": 1, "mirror-z": 2}  # boundary: the axis held on it


def check_load(body: Body, load: Load) -> None:
    """Refuse a load that `body` cannot take."""
    own = isinstance(body, Shape)
    for key in load._given(*(GROSS if own else PLACED)):
        instead = (
            "tractions, pressures, forces, pins or displacements" if own else "tension or force"
        )
        raise InputError(f"does not apply to this {body.type}; use {instead}", key)
    if load.bending:
        with _at("bending"):
            body._check_bending(load.bending)
    if body._pin_centre and load._axial_key in ("tension", "strain"):
        problem = f"a {body.type} is loaded by its pins; give force or displacement"
        raise InputError(problem, load._axial_key)


def gross_tension(body: Body, load: Load) -> float:
    """The gross axial stress of a force-controlled load, in MPa."""
    return load.tension or (load.force or 0.0) / body._gross_area


def gross_strain(body: Body, load: Load) -> float:
    """The gross axial strain of a displacement-controlled load."""
    return load.strain or (load.displacement or 0.0) / body._gauge_length


@dataclass(frozen=True)
class Conditions:
    """Constraints and loads, each as (node, axis).

    `axial` and `bending` are the nodal forces of a unit gross stress. Either `tension` is given,
    or it is whatever moves the load point by `stroke`. The `tied` nodes share one y displacement,
    and `held` ones have the `imposed` one. `other` holds all further forces, among them those of
    the `crack_pressure` and of the `body_force` per volume, a function of position.
    `driven` marks the unknowns whose reaction is reported. The first node in each row of
    `straight` counts as held, and moves as the mean of the other two.
    """

    held: np.ndarray
    tied: np.ndarray
    axial: np.ndarray
    bending: np.ndarray
    tension: float
    bending_stress: float
    stroke: float | None
    other: np.ndarray
    imposed: np.ndarray
    crack_pressure: float = 0.0
    body_force: Callable[[np.ndarray], np.ndarray] | None = None
    driven: np.ndarray | None = None
    straight: np.ndarray = field(default_factory=lambda: np.empty((0, 3), int))

    @property
    def numbers(self) -> np.ndarray:
        """The free unknown of each node and axis, or −1 where it is held."""
        unknown = np.arange(self.held.size).reshape(self.held.shape)
        unknown[self.tied, 1] = unknown[self.tied[:1], 1]
        unknown[~self.held] = np.unique(unknown[~self.held], return_inverse=True)[1]
        return np.where(self.held, -1, unknown)

    @cached_property
    def means(self) -> sparse.csr_array:
        """The matrix that gives every node's displacement, from that of all but the `straight`."""
        count = len(self.held)
        ends = np.tile(np.arange(count)[:, None], 2)
        ends[self.straight[:, 0]] = self.straight[:, 1:]
        places = np.arange(count).repeat(2), ends.ravel()
        return sparse.csr_array((np.full(ends.size, 0.5), places), shape=(count, count))

    @cached_property
    def basis(self) -> sparse.csr_array:
        """The matrix T in u = T z, whose columns are the free unknowns z."""
        free, columns = np.flatnonzero(~self.held), self.numbers[~self.held]
        shape = (self.held.size, columns.max() + 1)
        basis = sparse.csr_array((np.ones(len(free)), (free, columns)), shape=shape)
        if not len(self.straight):
            return basis
        return sparse.kron(self.means, sparse.eye_array(self.held.shape[1]), format="csr") @ basis

    def reduced(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """Tᵀ K T; by picking rows and columns, which is quicker, where no unknowns are joined."""
        if len(self.tied) or len(self.straight):
            return self.basis.T.tocsr() @ matrix @ self.basis
        free = np.flatnonzero(~self.held)
        return matrix[free][:, free]

    def reaction(self, inner: np.ndarray, multiple: float = 1.0) -> float | None:
        """The size of the force in MN on the `driven` unknowns, from the elements' nodal forces."""
        if self.driven is None:
            return None
        left = self.means.T @ (inner - multiple * self.dead)
        return float(np.linalg.norm((left * self.driven).sum(axis=0)))

    @property
    def dead(self) -> np.ndarray:
        """The nodal forces that are given, rather than a reaction to the stroke."""
        return self.tension * self.axial + self.bending_stress * self.bending + self.other

    def load_point(self, displacement: np.ndarray) -> float:
        """The displacement that does work with the axial force, from the crack plane."""
        return float((self.axial * displacement).sum() / self.axial[:, 1].sum())


def _supports(mesh: CrackedMesh) -> np.ndarray:
    """The planes of symmetry, and single nodes that stop what rigid motion they leave."""
    held = np.zeros(mesh.points.shape, bool)
    for name, axis in _HELD.items():
        if name in mesh.faces:
            held[mesh.nodes(name), axis] = True
    ligament = mesh.nodes("ligament")
    loose = ~held.any(axis=0)
    places, front = mesh.points[ligament], mesh.front
    # Near the front, so that displacements there are small and keep their digits. In a solid, the
    # anchor takes the rounding errors of a whole thin plate, so it keeps some way off.
    off = np.abs(front.distance[ligament] - 1)
    if mesh.dimension == 3:
        reach = 10 * np.sqrt(front.clearance * np.ptp(places, axis=0)[::2].min())
        off = np.abs(np.linalg.norm(places - mesh.points[front.nodes[0]], axis=1) - reach)
    anchor = ligament[off.argmin()]
    held[anchor, loose] = True
    if loose.sum() == 2:  # stop the turn about y, by the longest lever
        levers = np.abs(places - mesh.points[anchor])
        node, axis = np.unravel_index(levers.argmax(), levers.shape)
        held[ligament[node], 2 - axis] = True
    return held


def crack_faces(mesh: CrackedMesh) -> tuple[Faces, np.ndarray]:
    """The faces of every crack, and the direction in which a pressure pushes them."""
    faces = Faces.of(mesh, np.vstack([mesh.faces[name] for name in CRACKS if name in mesh.faces]))
    up = np.broadcast_to(np.eye(mesh.dimension)[1], faces.points.shape)
    unoriented = mesh.dimension == 3 and mesh.front.normal is None  # a specimen's own solid mesh
    return faces, up if unoriented else -faces.normals


def crack_forces(mesh: CrackedMesh, pressure: float) -> np.ndarray:
    if not pressure:
        return np.zeros_like(mesh.points)
    faces, inward = crack_faces(mesh)
    return faces.loads(pressure * inward, len(mesh.points))


def conditions(body: Body, mesh: CrackedMesh, load: Load) -> Conditions:
    """Ends carry a uniform and a linear traction; a pin presses on its hole as cos θ."""
    faces = Faces.of(mesh, mesh.faces["pin" if body._pin_centre else "end"])
    traction = np.zeros_like(faces.points)
    traction[..., 1] = 1.0
    bending = traction * body._bending_shape(faces.points)[..., None]
    if body._pin_centre:
        traction[..., :2] = faces.points[..., :2] - body._pin_centre
        traction *= traction[..., 1:2].copy()
    axial = faces.loads(traction, len(mesh.points))
    axial *= body._gross_area / mesh.copies / axial[:, 1].sum()
    controlled = load._displacement_controlled
    return Conditions(
        held=_supports(mesh),
        tied=mesh.nodes("end") if controlled or body._clamped else np.empty(0, int),
        axial=axial,
        bending=faces.loads(bending, len(mesh.points)),
        tension=gross_tension(body, load),
        bending_stress=load.bending or 0.0,
        stroke=gross_strain(body, load) * body._gauge_length / 2 if controlled else None,
        other=crack_forces(mesh, load.crack_pressure or 0.0),
        imposed=np.zeros_like(axial),
        crack_pressure=load.crack_pressure or 0.0,
    )
