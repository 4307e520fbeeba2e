"""Abaqus and CalculiX decks, and CalculiX results, which meshio does not read whole."""

from pathlib import Path

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._frd import read_frd
from fefrac.geometry.files._source_mesh import LARGEST_MESH, SourceMesh
from fefrac.geometry.files.decks import _left_out, _names
from fefrac.geometry.files.decks._assembly import assemble
from fefrac.geometry.files.decks._cards import Card, CardReader
from fefrac.geometry.files.decks._elements import dimension_of
from fefrac.geometry.files.decks._model import Model
from fefrac.geometry.files.decks._table import Table

__all__ = ["LARGEST_MESH", "read_deck", "read_frd"]


def _check_has_a_body(model: Model, cards: list[Card]) -> None:
    if not cards:
        raise InputError("has no keyword such as *NODE, so it is no Abaqus or CalculiX deck")
    if not (model.nodes and model.elements):
        lacking = "*ELEMENT" if model.nodes else "*NODE"
        at_the_end = cards[-1].keyword == "NODE" or cards[-1].ends_abruptly
        advice = "it may be cut off" if at_the_end else "give the deck that holds the mesh"
        raise InputError(f"has no {lacking} data; {advice}")
    if not any(dimension_of(each.type) for each in model.elements):
        first = model.elements[0]
        raise InputError(
            f"has no plane, axisymmetric or solid elements, but only such as {first.type[:20]} "
            f"({first.card.line}); shells and beams are not solved"
        )


def read_deck(path: Path) -> SourceMesh:
    reader = CardReader(path)
    model, idle_parts = assemble(reader.cards)
    _check_has_a_body(model, reader.cards)
    table = Table(model)
    mesh = SourceMesh(table.points, unused=[f"{card} with no instance" for card in idle_parts])
    solids = [cells for cells, solid in zip(table.cells, table.solid, strict=True) if solid]
    mesh.blocks = [(table.dimension, cells) for cells in solids]
    surfaces = _names.surfaces_of(model, table, mesh)
    mesh.joined = _names.tied_nodes(model, table, surfaces, mesh)
    _names.add_names(model, table, surfaces, mesh)
    _left_out.note_states(table, mesh)
    _left_out.note_other_elements(table, _left_out.note_sections(model, table, mesh), mesh)
    _left_out.note_keywords(model, mesh)
    if loose := np.count_nonzero(~table.in_body):
        mesh.unused.append(f"{loose} of its nodes that no solved element has")
    for what, names in (("instances", model.instances), ("included files", reader.included)):
        if names:
            mesh.read.append(f"the {what} {', '.join(list(dict.fromkeys(names))[:20])}")
    if len(mesh.joined):
        mesh.read.append(f"{len(mesh.joined)} pairs of tied nodes")
    return mesh
