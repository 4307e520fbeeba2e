"""The user's own cracked mesh."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, PrivateAttr, model_validator

from fefrac._places import at_key, in_file, suggest
from fefrac._schema import InputPath, Length
from fefrac._selection import Selection
from fefrac.errors import InputError
from fefrac.geometry._body import Body, Meshing
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._own_body import OwnBody, PlaneState
from fefrac.geometry._parts import Parts
from fefrac.geometry.files._mesh_reading import read_mesh
from fefrac.geometry.files._source_mesh import SourceMesh
from fefrac.geometry.imported._drawing import Drawing, drawing_of
from fefrac.geometry.imported._front_finding import face_normals, find_crack, outward_faces
from fefrac.geometry.imported._quarter_points import without_and_with
from fefrac.geometry.imported._redrawn_mesh import RedrawnMesh
from fefrac.geometry.imported._splitting import linear_edge_nodes, split_cells
from fefrac.geometry.meshing._delaunay import components


def _as_selection(value: Any) -> Any:
    if isinstance(value, Selection) or (isinstance(value, dict) and value.keys() & {"set", "at"}):
        return value
    return {"at": value} if isinstance(value, dict) else {"set": value}


Part = Annotated[Selection, BeforeValidator(_as_selection)]


class ImportedMesh(OwnBody):
    """A 2D or 3D mesh `file` whose crack ends at the nodes `tip`, a set's name or a place.

    `symmetry` is the ligament of a model of one side of the crack plane. A plane mesh needs a
    `thickness`. The cells of `elastic_set` never yield.
    """

    type: Literal["mesh"] = "mesh"
    file: InputPath
    tip: Part
    symmetry: Part | None = None
    state: PlaneState = "plane-stress"
    thickness: Length | None = None
    elastic_set: Part | None = None

    _source: SourceMesh = PrivateAttr()
    # For the body that is drawn from it: the size that names its crack, and the loaded parts.
    _named_size: float | None = PrivateAttr(None)
    _marks: tuple[Selection, ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _has_a_crack(self) -> Self:
        with at_key("file"):
            self._source = read_mesh(self.file)
        if (self.plane_state in ("plane-stress", "plane-strain")) != (self.thickness is not None):
            raise InputError(
                "is needed for a plane-stress or plane-strain mesh, and for no other", "thickness"
            )
        self._built  # noqa: B018 - a bad mesh is reported with the rest of the input
        return self

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        kept = {key: value for key, value in state["__dict__"].items() if not key.startswith("_")}
        return state | {"__dict__": kept}

    @property
    def plane_state(self) -> str | None:
        return self.state if self._source.dimension == 2 else None

    @property
    def meshing(self) -> Meshing:
        """Its own mesh, first without quarter points and then with them."""
        return Meshing(range(2), 0.1, refinable=False, half=False, two_tips=self._has_two_tips)

    @property
    def parts(self) -> "MeshParts":
        return MeshParts(self)

    def _source_nodes(self, part: Selection) -> np.ndarray:
        source = self._source
        if part.at is not None:
            wanted = {
                axis: value
                for axis, value in enumerate(dict(part.at).values())
                if value is not None
            }
            gaps = np.abs(source.points[:, list(wanted)] - list(wanted.values()))
            nodes = np.flatnonzero((gaps <= 1e-6 * np.ptp(source.points, axis=0).max()).all(axis=1))
            if not (len(nodes) and wanted):
                raise InputError("no node of the mesh lies there; check the coordinates", "at")
            return nodes
        if part.set is None:
            raise InputError("edge and hole are for an outline; use set or at")
        names = {name.upper(): nodes for name, nodes in source.sets.items() if len(nodes)}
        if part.set.upper() not in names:
            advice = (
                suggest(part.set, list(source.sets)[:60]) if names else "it has none, so use at"
            )
            raise InputError(f'{self.file.name} has no set "{part.set}"; {advice}', "set")
        return names[part.set.upper()]

    @cached_property
    def _built(self) -> tuple[CrackedMesh, np.ndarray, np.ndarray]:
        """The mesh with no quarter points, those points, and each vertex's number in the file."""
        source, dimension = self._source, self._source.dimension
        with at_key("tip"):
            tip = self._source_nodes(self.tip)
        with at_key("file"), in_file(self.file):
            blocks = source.solid_blocks
            if dimension == 2 and np.ptp(source.points[:, 2]) > 1e-6 * np.ptp(source.points):
                raise InputError("has 2D elements out of the x-y plane; shells are not solved")
            # A collapsed element may have several nodes at one point of the front.
            _, firsts, same = np.unique(
                source.points[tip], axis=0, return_index=True, return_inverse=True
            )
            merged = np.arange(len(source.points))
            merged[tip] = tip[firsts][same]
            points = source.points[:, :dimension] * self._metres
            points, cells, old, midsides = split_cells(
                points, [merged[each] for each in blocks], self._metres
            )
            if components(midsides.ends, len(old)).max():
                raise InputError("is in several unconnected parts; merge their nodes")
        boundary = midsides.added(outward_faces(cells, dimension))
        on_ligament = np.zeros(len(boundary), bool)
        vertices = np.flatnonzero(np.isin(old, tip))
        if self.symmetry:
            with at_key("symmetry"):
                plane = np.isin(old, np.union1d(self._source_nodes(self.symmetry), tip))
                on_ligament = plane[boundary[:, :dimension]].all(axis=1)
                if (
                    not on_ligament.any()
                    or np.abs(face_normals(points, boundary[on_ligament])).mean(axis=0).max()
                    < 0.9999
                ):
                    raise InputError("must be the ligament, on a plane normal to x, y or z")
        with at_key("tip"):
            front, on_crack = find_crack(points, boundary, on_ligament, vertices, midsides)
        named = {"crack": on_crack, "ligament": on_ligament, "free": ~(on_crack | on_ligament)}
        on_front = np.isin(np.arange(len(old)), vertices)
        points, quartered = without_and_with(points, cells, midsides, on_front)
        mesh = CrackedMesh(
            points,
            cells,
            {k: boundary[v] for k, v in named.items() if v.any()},
            front,
            self.thickness or 1.0,
            on_linear_edges=linear_edge_nodes(blocks, dimension, old, midsides),
        )
        if self.elastic_set:
            with at_key("elastic_set"):
                inside = np.isin(old, self._source_nodes(self.elastic_set))
            mesh = replace(mesh, stays_elastic=inside[cells[:, : dimension + 1]].all(axis=1))
        return replace(mesh, axisymmetric=self.plane_state == "axisymmetric"), quartered, old

    @cached_property
    def _drawing(self) -> Drawing:
        try:
            return drawing_of(self._built[0], self._metres)
        except InputError as error:
            raise InputError(
                f"{self.file.name} cannot be meshed at other crack sizes, as {error}; mend the "
                "mesh, or draw an outline",
                "file",
            ) from None

    def at_any_size(self) -> Body:
        """A plane mesh, drawn from its boundary. A solid one stays as it is."""
        return RedrawnMesh._of(self) if self.plane_state else self

    @property
    def _has_two_tips(self) -> bool:
        mesh = self._built[0]
        return mesh.dimension == 2 and not np.isin(mesh.nodes("crack"), mesh.nodes("free")).any()

    @property
    def _own_size(self) -> float:
        """The greatest distance of a crack face behind the front; or half that between two tips."""
        mesh = self._built[0]
        length = mesh.front.distance[mesh.nodes("crack")].max() * mesh.front.clearance
        return float(length / (1 + self._has_two_tips))

    @property
    def size_limit(self) -> float:
        return self._own_size + self._built[0].front.clearance

    @property
    def size_range(self) -> tuple[float, float]:
        return self._own_size, self._own_size

    def check_size(self, a: float) -> None:
        """The size only names the crack and enters β: the mesh is what it is."""

    def mesh(self, a: float, level: int, bent: bool = False) -> CrackedMesh:
        mesh, quartered, _ = self._built
        if not level:
            return mesh
        return replace(mesh, points=quartered, finest=True)


class MeshParts(Parts):
    def select(self, mesh: CrackedMesh, part: Selection) -> tuple[np.ndarray, np.ndarray]:
        old, dimension = self.body._built[2], mesh.dimension
        inside = np.isin(old, self.body._source_nodes(part))
        if not inside.any():
            raise InputError("holds no corner of any element; choose other nodes")
        faces = np.vstack(list(mesh.faces.values()))
        faces = faces[inside[faces[:, :dimension]].all(axis=1)]
        return np.union1d(np.flatnonzero(inside), faces).astype(int), faces

    @property
    def remarks(self) -> list[str]:
        unused = [
            *self.body._source.unused,
            *(f"the array {name}" for name in self.body._source.arrays),
        ]
        return (
            [
                f"{self.body.file.name}: only the mesh and its sets are used, not "
                f"{', '.join(unused)}."
            ]
            if unused
            else []
        )

    @property
    def own_size(self) -> float:
        return self.body._own_size

    def marked(self, parts: Sequence[Selection]) -> Any:
        return self.body._with(marks=tuple(parts))

    def sized(self, a: float) -> Any:
        return self.body._with(named_size=a)
