"""A deck's sets and surfaces, under the names by which a study picks them."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fefrac.errors import InputError
from fefrac.geometry.files._source_mesh import SourceMesh
from fefrac.geometry.files.decks._cards import Card, fields
from fefrac.geometry.files.decks._model import SPAN, Model, Scope
from fefrac.geometry.files.decks._table import Table

_NONE = np.empty(0, np.int64)


@dataclass(frozen=True)
class Group:
    """The `nodes` of a set, and a surface's `faces`. One that is `bulk` holds solid elements."""

    nodes: np.ndarray
    faces: np.ndarray | None = None
    bulk: bool = False


def _of_faces(faces: list[np.ndarray], others: list[np.ndarray]) -> Group:
    nodes = np.unique(np.concatenate([_NONE, *map(np.ravel, faces + others)]))
    return Group(nodes[nodes >= 0], np.vstack(faces) if faces and not others else None)


def _labelled(table: Table, cells: np.ndarray, label: str) -> np.ndarray:
    if not label:
        return table.free_faces(cells)
    faces = {f"S{number}": each for number, each in enumerate(table.faces(cells), 1)}
    if label not in faces:
        raise InputError(f"names the face {label[:20]} of elements that have S1 to S{len(faces)}")
    return faces[label]


def _surface(
    model: Model, table: Table, card: Card, scope: Scope, helpers: dict[str, list[np.ndarray]]
) -> Group:
    """`helpers` gains the faces of each element set that a preprocessor made for it, as _TOP_S3."""
    faces, others = [], []
    for line in card.data:
        name, label, *_ = (*fields(line.upper()), "", "")
        if card.choice("TYPE", "ELEMENT") == "NODE":
            others.append(table.nodes.present(model.members("NSET", name, scope)))
            continue
        keys = model.members("ELSET", name, scope) if name else None
        places = table.everything if keys is None else table.elements.present(keys)
        model.spend_on_members(len(places))
        for group, cells in table.by_group(places):
            if not table.solid[group]:
                others.append(cells)
                continue
            faces.append(_labelled(table, cells, label))
            if name.rpartition(".")[2].startswith("_"):
                helpers.setdefault(scope.prefix + name, []).append(faces[-1])
    return _of_faces(faces, others)


def surfaces_of(model: Model, table: Table, mesh: SourceMesh) -> dict[str, Group]:
    surfaces: dict[str, Group] = {}
    helpers: dict[str, list[np.ndarray]] = {}
    for card, scope in model.kept:
        if card.keyword == "SURFACE":
            with card.blamed():
                name = scope.prefix + card.name("NAME")
                try:
                    kind = card.choice("TYPE", "ELEMENT")
                    if kind not in ("ELEMENT", "NODE") or card.options.keys() & {"COMBINE", "CROP"}:
                        raise InputError("is not a list of element faces or of nodes")
                    surfaces[name] = _surface(model, table, card, scope, helpers)
                except InputError as error:  # which matters only to a study that picks it
                    model.spend(0)
                    mesh.refused[name] = f"cannot be used, as its {card} {error.problem}"
                    mesh.unused.append(str(card))
    return {name: _of_faces(faces, []) for name, faces in helpers.items()} | surfaces


def _one_to_one(table: Table, first: Group, second: Group) -> np.ndarray | None:
    """For each node of a surface, the other's at the same place, if their meshes match."""
    if len(first.nodes) != len(second.nodes):
        return None
    gaps, nearest = KDTree(table.points[second.nodes]).query(table.points[first.nodes])
    size = np.ptp(table.points[second.nodes], axis=0).max()
    if gaps.max() > 1e-5 * size or len(np.unique(nearest)) < len(nearest):
        return None
    twins = second.nodes[nearest]
    if first.faces is None or second.faces is None:
        return twins if table.dimension == 2 else None
    faces = twins[np.searchsorted(first.nodes, first.faces)], second.faces
    ours, theirs = (set(map(frozenset, each.tolist())) for each in faces)
    return twins if ours == theirs else None


def tied_nodes(
    model: Model, table: Table, surfaces: dict[str, Group], mesh: SourceMesh
) -> np.ndarray:
    """The pairs of nodes that *TIE cards join."""
    pairs = [np.empty((0, 2), np.int64)]
    for card, scope in model.kept:
        for line in card.data if card.keyword == "TIE" else ():
            sides = [surfaces.get(scope.prefix + name) for name in fields(line.upper())]
            meshed = [each for each in sides if each and table.in_body[each.nodes].any()]
            if len(meshed) != 2 or card.options.keys() & {"CYCLICSYMMETRY", "MULTISTAGE"}:
                mesh.warnings.append(f"{card} is left out, so its surfaces are free")
                continue
            with card.blamed():
                model.spend(len(meshed[0].nodes))
                if (twins := _one_to_one(table, *meshed)) is None:
                    raise InputError(
                        "joins surfaces whose element faces do not match one to one, which is "
                        "not solved; mesh the parts as one, or to match"
                    )
            pairs.append(np.column_stack([meshed[0].nodes, twins]))
    return np.vstack(pairs)


def _groups(model: Model, table: Table, surfaces: dict[str, Group]) -> dict[str, Group]:
    """Of those that share a name, a node set comes first, then a surface, then an element set."""
    groups = dict(surfaces)
    for (kind, name), members in model.sets.items():
        keys = np.concatenate(members)
        if kind == "NSET":
            groups[name] = Group(table.nodes.present(keys))
            if name in surfaces:
                groups[f"SURFACE:{name}"] = surfaces[name]
        elif name not in surfaces and ("NSET", name) not in model.sets:
            found = table.by_group(table.elements.present(keys))
            nodes = _of_faces([], [cells for _, cells in found]).nodes
            groups[name] = Group(nodes, bulk=any(table.solid[group] for group, _ in found))
    return groups


def _differ(table: Table, one: Group, other: Group) -> bool:
    corners = (each.nodes[table.is_corner[each.nodes]] for each in (one, other))
    return not np.array_equal(*corners)


def _add_short_names(
    model: Model, table: Table, groups: dict[str, Group], mesh: SourceMesh
) -> None:
    """An instance's set also goes by its own name, where no other has that."""
    owners: dict[str, list[str]] = {}
    for name in groups:
        for at in (i for i, letter in enumerate(name[:200]) if letter == "."):
            if name[:at] in model.instances:
                owners.setdefault(name[at + 1 :], []).append(name)
        if (twin := groups.get(f"SURFACE:{name}")) and _differ(table, twin, groups[name]):
            mesh.doubts[name] = f'is taken as the node set; the surface is "surface:{name}"'
    for short, names in owners.items():
        if short in groups:
            if others := [name for name in names if _differ(table, groups[name], groups[short])]:
                mesh.doubts[short] = (
                    f"is taken as the assembly's set; the part's is \"{others[0]}\""
                )
        elif len(names) > 1:
            mesh.refused[short] = f"is in several instances; use one of {', '.join(names[:9])}"
        elif short not in mesh.refused:
            groups[short] = groups[names[0]]
            if names[0] in mesh.doubts:
                mesh.doubts[short] = mesh.doubts[names[0]]


def _off_the_body(model: Model) -> str:
    links = (
        "COUPLING",
        "KINEMATICCOUPLING",
        "DISTRIBUTINGCOUPLING",
        "RIGIDBODY",
        "MPC",
        "EQUATION",
    )
    cards = [str(card) for card, _ in model.kept if card.keyword in links]
    unsolved = f", and {', '.join(cards[:3])} is not solved" if cards else ""
    return (
        f"holds only nodes on no solved element, such as a reference point{unsolved}; pick the "
        "surface or the nodes that it stands for"
    )


def add_names(model: Model, table: Table, surfaces: dict[str, Group], mesh: SourceMesh) -> None:
    groups, off_the_body = _groups(model, table, surfaces), _off_the_body(model)
    _add_short_names(model, table, groups, mesh)
    for name, group in groups.items():
        mesh.sets[name] = group.nodes[table.in_body[group.nodes]]
        mesh.refused.pop(name, None)
        if len(group.nodes) and not len(mesh.sets[name]):
            mesh.refused[name] = off_the_body
        if group.faces is not None:
            mesh.faces[name] = group.faces
        if group.bulk:
            mesh.element_sets.append(name)
    for card, keys in model.listed:
        index = table.nodes if card.keyword == "NSET" else table.elements
        for key in keys[index.find(keys) < 0][:1]:
            mesh.warnings.append(f"{card} lists number {key % SPAN}, which is not defined")
