"""A mesh from Nastran bulk data."""

import re
from array import array
from collections import defaultdict
from pathlib import Path

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._numbered import Cells, Nodes, edges_of, numbered_mesh
from fefrac.geometry.files._source_mesh import LARGEST_MESH, SourceMesh
from fefrac.geometry.files.nastran._cards import Card, Deck
from fefrac.geometry.files.nastran._elements import ELEMENTS
from fefrac.geometry.files.nastran._systems import System, in_basic

_BLANK = -1
_GMSH_PYRAMID = [5, 8, 10, 6, 7, 9, 11, 12]
_OTHER_CONTINUUM = re.compile(r"C(I?HEX|I?PENT|TET|PYR|QUAD|TRIA|TRAX|WEDGE|SHEAR|G?PLST|QD).*")
_MOVES_NODES = {"SELOC", "SEMPLN", "MDLOC", "INSTNCE", "RELOC", "CYAX", "AXIC"}
_MASSLESS = re.compile(r"C(ONM|MASS|DAMP|VISC|HBDY|ONV|AERO|ORD|SET).*")
_STIFFENS = re.compile(r"C.*|R(BE|BAR|ROD|SPLINE|SSCON|TRPLT|JOINT).*|MPC|GENEL|DMIG|B[CG].*|BOLT")
# The field of a plane element from which its own thicknesses follow.
_THICKNESSES = {"CTRIA3": 10, "CTRIAR": 10, "CQUAD4": 10, "CQUADR": 10, "CTRIA6": 10, "CQUAD8": 10}
_ANISOTROPIC = ("MAT2", "MAT3", "MAT8", "MAT9", "MAT11", "MAT12", "MATORT", "MAT9ORT")
_SPRINGS = ("CBUSH", "CBUSH1D", "CGAP")  # these mark sets too, where they join two grids


class _Model:
    """What the cards say, gathered in any order."""

    def __init__(self) -> None:
        self.grids, self.coordinates = array("q"), array("d")
        self.usual_system = 0
        self.systems: dict[int, System] = {}
        self.elements: dict[str, array] = defaultdict(lambda: array("q"))
        self.properties: dict[int, Card] = {}
        self.sets: list[Card] = []
        self.firsts: dict[str, str] = {}  # where each kind of card is first met
        self.others: dict[str, str] = {}
        self.tapered = ""

    def add(self, card: Card) -> None:
        name = card.name
        self.firsts.setdefault(name, card.place)
        if name in ("GRID", "GRDSET"):
            self._add_grid(card)
        elif name in ELEMENTS or (name in _SPRINGS and card.integer(3, 0)):
            self._add_element(card)
        elif re.fullmatch(r"CORD[12][RCS]", name):
            self._add_systems(card)
        elif name in ("SET1", "SET3"):
            self.sets.append(card)
        elif _OTHER_CONTINUUM.fullmatch(name):
            raise card.error("is not a kind of element that is read; use plane or solid ones")
        elif name in _MOVES_NODES:
            raise card.error("moves or repeats a part, which is not read; export the model flat")
        else:
            self.others.setdefault(name, card.place)
            if name[0] == "P" and name != "PLOTEL" and not name.startswith(("PLOAD", "PARAM")):
                self.properties.setdefault(card.integer(0) if card.text(0).isdecimal() else 0, card)

    def _add_grid(self, card: Card) -> None:
        if card.text(6).strip("0"):
            self.others.setdefault("the held freedoms of GRID", card.place)
        if card.name == "GRDSET":
            if self.firsts["GRDSET"] != card.place and card.integer(1, 0) != self.usual_system:
                raise card.error("differs from an earlier one; keep one")
            self.usual_system = card.integer(1, 0)
        else:
            self.grids.extend((card.integer(0), card.integer(1, _BLANK)))
            self.coordinates.extend((card.real(2), card.real(3), card.real(4)))

    def _add_element(self, card: Card) -> None:
        kind, number = ELEMENTS.get(card.name, ELEMENTS["CROD"]), card.integer(0)
        grids = [card.integer(2 + i, 0) for i in range(len(kind.order))]
        if not all(grids[i] for i in kind.order[: kind.corners]):
            raise card.error("lacks a corner; check its columns and its continuation lines")
        self.elements[card.name].extend((number, card.integer(1, number), *grids))
        if card.name in _THICKNESSES and not self.tapered:
            own = card.fields[_THICKNESSES[card.name] :][: kind.corners]
            self.tapered = f"{card.name} ({card.place})" if any(own) else ""

    def _add_systems(self, card: Card) -> None:
        kind, place = card.name[-1], f"{card.place}, {card.name}"
        if card.name[4] == "2":
            if len(card.fields) <= 8:
                raise card.error("lacks its third point; check its continuation line")
            nine = tuple(card.real(i) for i in range(2, 11))
            found = [(card.integer(0), System(kind, place, (), card.integer(1, 0), nine))]
        else:
            rows = [[card.integer(i + j) for j in range(4)] for i in (0, 4) if card.text(i)]
            found = [(number, System(kind, place, tuple(grids))) for number, *grids in rows]
        for number, system in found:
            if number < 1 or self.systems.setdefault(number, system) != system:
                raise card.error(f"defines system {number} again; give it another number")

    def nodes(self) -> Nodes:
        if not self.grids:
            raise InputError("holds no GRID cards, so it is not a Nastran mesh")
        numbers, given_in = np.array(self.grids).reshape(-1, 2).T
        given_in = np.where(given_in == _BLANK, self.usual_system, given_in)
        return in_basic(numbers, given_in, np.array(self.coordinates).reshape(-1, 3), self.systems)

    def cells(self) -> dict[str, Cells]:
        found = {}
        for name, flat in self.elements.items():
            kind = ELEMENTS.get(name, ELEMENTS["CROD"])
            found[name] = kind.cells(np.array(flat).reshape(-1, 2 + len(kind.order)))
        return found


def _members(card: Card, start: int, known: np.ndarray) -> np.ndarray:
    """The numbers in a list, where `1 THRU 9` takes those that are `known`, which is sorted."""
    fields = [i for i in range(start, len(card.fields)) if card.fields[i]]
    found = [np.array([card.integer(i) for i in fields if card.fields[i] != "THRU"], int)]
    for before, at, after in zip(fields, fields[1:], fields[2:], strict=False):
        if card.fields[at] == "THRU":
            found.append(known[slice(*known.searchsorted([*map(card.integer, (before, after))]))])
    return np.concatenate(found)


def _sets(model: _Model, nodes: Nodes, groups: list[Cells]) -> list[list[tuple[str, np.ndarray]]]:
    """The sets of grids, and those of elements. SET1 does not say which; it is taken for grids."""
    elements = np.unique(np.concatenate([np.empty(0, int), *(each.numbers for each in groups)]))
    of_grids, of_elements = [], []
    for card in model.sets:
        name = f"{card.name.lower()}={card.text(0)}"
        if card.name == "SET1" and card.text(1) != "SKIN":
            of_grids.append((name, _members(card, 1, nodes.numbers)))
        elif card.text(1) == "GRID":
            of_grids.append((name, _members(card, 2, nodes.numbers)))
        elif card.text(1) == "ELEM":
            of_elements.append((name, _members(card, 2, elements)))
        else:
            model.others.setdefault(f"{card.name} of {card.text(1)[:8]}", card.place)
    return [of_grids, of_elements]


def _review(model: _Model, cells: dict[str, Cells], mesh: SourceMesh) -> None:
    """Says what the file's own model has, that would change K, and that ours lacks."""
    stiff = {
        name: place
        for name, place in model.others.items()
        if _STIFFENS.fullmatch(name) and not _MASSLESS.fullmatch(name)
    }
    used: list[Card] = []
    for name, group in cells.items():
        numbers = np.unique(group.labels["property"]).tolist()
        cards = [model.properties[each] for each in numbers if each in model.properties]
        if name == "CTRIAX6":  # it names a material, not a property
            if len(numbers) > 1:
                mesh.warnings.append("its CTRIAX6 differ in material, but the study's is used")
        elif group.dimension == mesh.dimension:
            used += cards
        elif cards:
            stiff[name] = model.firsts[name]
        else:  # with no property it is only a mesher's mark of a set
            mesh.unused.append(f"the stiffness of {name} ({model.firsts[name]})")
    if stiff:
        listed = ", ".join(f"{name} ({place})" for name, place in stiff.items())
        mesh.warnings.append(f"these carry load in Nastran, but are left out here: {listed}")
    mesh.unused += [f"{name} ({at})" for name, at in model.others.items() if name not in stiff]
    mesh.warnings += [
        f"{name} ({model.others[name]}) is not isotropic, but the study's material is"
        for name in _ANISOTROPIC
        if name in model.others
    ]
    _review_properties(used, mesh)
    if mesh.dimension == 2:
        if model.tapered:
            mesh.warnings.append(f"{model.tapered} has its own thickness, but the study's is used")
        for name in (name for name in cells if name in ELEMENTS):
            if family := ELEMENTS[name].family:
                mesh.states.setdefault(family, f"{name} elements ({model.firsts[name]})")


def _review_properties(used: list[Card], mesh: SourceMesh) -> None:
    plates = [each for each in used if each.name in ("PSHELL", "PPLANE") and each.text(2)]
    thicknesses = {each.real(2): each for each in plates}
    materials = {each.text(1): each for each in used if not each.name.startswith("PCOMP")}
    for what, cards in (
        ("material", [*materials.values()]),
        ("thickness", [*thicknesses.values()]),
    ):
        if len(cards) > 1:
            first, second = (f"{each.name} ({each.place})" for each in cards[:2])
            mesh.warnings.append(f"{first} and {second} differ in {what}, but the study's is used")
    for card in used:
        if card.name.startswith("PCOMP"):
            mesh.warnings.append(f"{card.name} ({card.place}) is solved as one material")
        elif card.name == "PSHELL":
            state = "plane-strain" if card.text(3) == "-1" else "plane-stress"
            mesh.states.setdefault(state, f"elements with PSHELL ({card.place})")
    if len(thicknesses) == 1 and plates[0].real(2) > 0:
        mesh.thickness = plates[0].real(2), f"{plates[0].name} ({plates[0].place})"


def _mend_pyramids(pyramids: Cells, nodes: Nodes) -> None:
    """Gmsh writes a CPYRAM's midside grids in its own order, as their places show."""
    if pyramids.nodes.all():
        points = nodes.points[nodes.places(pyramids.nodes)]
        halfway = points[:, edges_of(3, 5)].mean(axis=2)
        nastran, gmsh = (
            np.abs(points[:, order] - halfway).sum() for order in (slice(5, None), _GMSH_PYRAMID)
        )
        if gmsh < nastran:
            pyramids.nodes[:, 5:] = pyramids.nodes[:, _GMSH_PYRAMID]


def read_bulk(path: Path) -> SourceMesh:
    deck, model = Deck(path, LARGEST_MESH), _Model()
    for card in deck.cards():
        model.add(card)
    nodes, cells = model.nodes(), model.cells()
    if "CPYRAM" in cells:
        _mend_pyramids(cells["CPYRAM"], nodes)
    groups, warnings = list(cells.values()), deck.warnings
    plane = [ELEMENTS[name] for name, each in cells.items() if each.dimension > 1]
    if plane and all(each.family for each in plane) and not nodes.points[:, 1].any():
        nodes.points = nodes.points[:, [0, 2, 1]]
        warnings.append("its elements lie in the x-z plane, so its z is the study's y")
    mesh = numbered_mesh(nodes, groups, *_sets(model, nodes, groups))
    mesh.warnings += warnings
    mesh.read += [f"{len(model.systems)} coordinate systems"] if model.systems else []
    mesh.read += [f"the file {name}" for name in dict(deck.included)][:20]
    _review(model, cells, mesh)
    return mesh
