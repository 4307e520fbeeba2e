"""An input deck for CalculiX or Abaqus, in mm, N and MPa."""

import itertools
import re
from collections.abc import Iterable, Iterator

import numpy as np

from fefrac._curves import columns, evaluate
from fefrac.fe._conditions import Conditions
from fefrac.fe._hooke import Elastic
from fefrac.geometry._cracked_mesh import CrackedMesh

_ELEMENTS = {"plane-stress": "CPS6", "plane-strain": "CPE6", "axisymmetric": "CAX6", None: "C3D10"}
_MM, _NEWTONS = 1e3, 1e6


def _line(*values: object) -> str:
    """Both codes read at most 20 characters of a number."""
    return ", ".join(f"{each:.12e}" if isinstance(each, float) else str(each) for each in values)


def _set(kind: str, name: str, nodes: np.ndarray) -> Iterator[str]:
    yield f"*{kind}, {kind}={name.upper().replace('-', '_')}"
    yield from (_line(*(nodes[start : start + 10] + 1)) for start in range(0, len(nodes), 10))


def _equation(terms: Iterable[tuple[int, int, float]]) -> Iterator[str]:
    """Σ coefficient × displacement = 0, over (node, axis, coefficient)."""
    lines = [_line(node + 1, axis + 1, float(factor)) for node, axis, factor in terms]
    yield from ("*EQUATION", str(len(lines)), *lines)


def _material(elastic: Elastic, temperature: np.ndarray | None) -> Iterator[str]:
    yield from ("*MATERIAL, NAME=MATERIAL", "*ELASTIC")
    if temperature is None or elastic.curves is None:
        yield _line(elastic.modulus, elastic.poisson)
        return
    curves = elastic.curves
    listed = np.concatenate(
        [columns(each)[0] for each in (curves.modulus, curves.poisson, curves.expansion)]
    )
    points = np.unique(listed)
    law = elastic.at(points)
    yield from map(_line, law.modulus, law.poisson, points)
    yield f"*EXPANSION, ZERO={curves.expansion_reference:.12g}"
    yield from map(_line, evaluate(curves.expansion, points), points)
    yield from ("*INITIAL CONDITIONS, TYPE=TEMPERATURE", _line("NALL", float(curves.stress_free)))


def _model(mesh: CrackedMesh, elastic: Elastic, temperature: np.ndarray | None) -> Iterator[str]:
    yield "*NODE, NSET=NALL"
    yield from (_line(index, *point) for index, point in enumerate(mesh.points * _MM, 1))
    yield f"*ELEMENT, TYPE={_ELEMENTS[elastic.state]}, ELSET=EALL"
    yield from (_line(index, *cell) for index, cell in enumerate(mesh.cells + 1, 1))
    for name in mesh.faces:
        yield from _set("NSET", name, mesh.nodes(name))
    yield from _set("NSET", "front", mesh.front.nodes)
    yield from _material(elastic, temperature)
    thickness = mesh.cell_thickness
    for number, own in enumerate(np.unique(thickness), 1):
        yield from _set("ELSET", f"region-{number}", np.flatnonzero(thickness == own))
        yield f"*SOLID SECTION, ELSET=REGION_{number}, MATERIAL=MATERIAL"
        if elastic.state in ("plane-stress", "plane-strain"):
            yield _line(own * _MM)


def _loading(mesh: CrackedMesh, loads: Conditions) -> Iterator[str]:
    moved = loads.tied
    if loads.stroke is None:
        for node in loads.tied[1:]:
            yield from _equation([(node, 1, 1.0), (loads.tied[0], 1, -1.0)])
    elif not len(moved):
        # A pin's displacement is the weighted mean over its seat, carried by one more node.
        moved, shares = np.array([len(mesh.points)]), loads.axial / loads.axial_force
        terms = [(*place, shares[tuple(place)]) for place in np.argwhere(np.abs(shares) > 1e-12)]
        yield from ("*NODE, NSET=PIN_POINT", _line(moved[0] + 1, 0.0, 0.0, 0.0))
        yield from _equation([*sorted(terms, key=lambda term: -abs(term[2])), (moved[0], 1, -1.0)])
    yield from ("*STEP", "*STATIC", "*BOUNDARY")
    for node, axis in np.argwhere(loads.held):
        yield _line(node + 1, axis + 1, axis + 1, loads.imposed[node, axis] * _MM)
    if loads.stroke is not None:
        yield from (_line(node + 1, 2, 2, loads.stroke * _MM) for node in moved)
    if (forces := loads.dead * _NEWTONS).any():
        yield "*CLOAD"
        yield from (_line(*(place + 1), forces[tuple(place)]) for place in np.argwhere(forces))


def deck(
    title: str,
    mesh: CrackedMesh,
    elastic: Elastic,
    loads: Conditions,
    temperature: np.ndarray | None,
) -> str:
    """One static step that prints and stores the displacements. The title is only a comment."""
    comment = re.sub(r"[^ -~]+", " ", title)[:120]
    lines = [
        f"** {comment}",
        "** Written by fefrac, format 1. Units: mm, N, MPa, degrees C.",
        *_model(mesh, elastic, temperature),
        *_loading(mesh, loads),
        *(
            ()
            if temperature is None
            else ("*TEMPERATURE", *map(_line, itertools.count(1), temperature))
        ),
        *("*NODE PRINT, NSET=NALL", "U", "*NODE FILE", "U", "*EL FILE", "S", "*END STEP", ""),
    ]
    return "\n".join(lines)
