"""What a deck holds beside its mesh: what that implies, and what a reader must be told of it."""

import re

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._source_mesh import SourceMesh
from fefrac.geometry.files.decks._cards import Card, fields, real
from fefrac.geometry.files.decks._elements import MARKERS, state_of
from fefrac.geometry.files.decks._model import Model, Scope
from fefrac.geometry.files.decks._table import Table

# Keywords that are read elsewhere, or that change no solution.
_SILENT = re.compile(
    r"SURFACE|TIE|SOLIDSECTION|HEADING|PREPRINT|RESTART|MONITOR|FILEFORMAT|END(STEP|LOADCASE)"
    r"|\w*(OUTPUT|PRINT|FILE)"
)
# Materials, loads and procedures, in whose place a study gives its own.
_REPLACED = re.compile(
    r"MATERIAL|ELASTIC|PLASTIC|DEFORMATIONPLASTICITY|CYCLICHARDENING|CREEP|DENSITY|EXPANSION"
    r"|CONDUCTIVITY|SPECIFICHEAT|DAMPING|DEPVAR|USERMATERIAL|PHYSICALCONSTANTS|PARAMETER"
    r"|STEP|STATIC|VISCO|DYNAMIC|FREQUENCY|BUCKLE|HEATTRANSFER|(UN)?COUPLEDTEMPERATURE-DISPLACEMENT"
    r"|CONTROLS|SOLVERCONTROLS|SECTIONCONTROLS|HOURGLASSSTIFFNESS|BULKVISCOSITY|TIMEPOINTS"
    r"|BOUNDARY|[CD]LOAD|DSLOAD|[CD]FLUX|DSFLUX|[CS]?FILM|[CS]?RADIATE|TEMPERATURE|AMPLITUDE"
    r"|LOADCASE|CONTOURINTEGRAL|ORIENTATION|SURFACEINTERACTION|SURFACEBEHAVIOR|FRICTION"
    r"|KINEMATIC|DISTRIBUTING"
)
_CONSEQUENCES = {
    "TRANSFORM": "so the study's loads and supports act along the global axes",
    "INITIALCONDITIONS": "so the body starts with no stress or strain",
}
_MOST_NAMED = 3


def _named(cards: list[Card]) -> str:
    """A keyword with the first of its lines."""
    lines = list(dict.fromkeys(card.line for card in cards))
    more = f" and {len(lines) - _MOST_NAMED} more" * (len(lines) > _MOST_NAMED)
    return f"*{cards[0].title} ({', '.join(lines[:_MOST_NAMED])}{more})"


def note_keywords(model: Model, mesh: SourceMesh) -> None:
    harmless: dict[str, list[Card]] = {}
    weighty: dict[str, list[Card]] = {}
    for card, _ in model.kept:
        if not _SILENT.fullmatch(card.keyword):
            is_heat = (card.keyword, card.choice("TYPE", "")) == (
                "INITIALCONDITIONS",
                "TEMPERATURE",
            )
            group = harmless if is_heat or _REPLACED.fullmatch(card.keyword) else weighty
            group.setdefault(card.keyword, []).append(card)
    mesh.unused += map(_named, harmless.values())
    _note_anisotropy(model, mesh)
    for keyword, cards in weighty.items():
        consequence = _CONSEQUENCES.get(keyword, "and K may differ without it")
        mesh.warnings.append(f"{_named(cards)} is left out, {consequence}")


def _section_groups(model: Model, table: Table, card: Card, scope: Scope) -> list[int]:
    try:
        keys = model.members("ELSET", card.name("ELSET"), scope)
    except InputError:  # a section of a set that the file lacks is that of no element
        model.spend(0)
        return []
    return [group for group, _ in table.by_group(table.elements.present(keys))]


def _elastic_constants(model: Model) -> dict[str, str]:
    constants, material = {}, ""
    for card, _ in model.kept:
        if card.keyword == "MATERIAL":
            material = card.options.get("NAME", "").upper()
        elif card.keyword == "ELASTIC":
            constants[material] = str([_value(x) for line in card.data for x in fields(line)])
    return constants


def _note_anisotropy(model: Model, mesh: SourceMesh) -> None:
    elastic = (card for card, _ in model.kept if card.keyword == "ELASTIC")
    if cards := [card for card in elastic if not card.choice("TYPE", "ISO").startswith("ISO")]:
        mesh.warnings.append(f"{_named(cards)} is not isotropic, but the study's material is")


def _value(text: str) -> float | None:
    try:
        return real(text)
    except InputError:  # such as a parameter
        return None


def note_sections(model: Model, table: Table, mesh: SourceMesh) -> set[int]:
    """Takes the thickness. Returns the groups of elements that have a solid section."""
    constants, stiff = _elastic_constants(model), set()
    thicknesses: dict[float | None, Card] = {}
    materials: dict[str, Card] = {}
    for card, scope in model.kept:
        groups = (
            _section_groups(model, table, card, scope) if card.keyword == "SOLIDSECTION" else []
        )
        stiff.update(groups)
        if any(table.solid[group] for group in groups):
            name = card.options.get("MATERIAL", "").upper()
            materials.setdefault(constants.get(name, name), card)
            given = [*(fields(card.data[0]) if card.data else ()), ""][0]
            thicknesses.setdefault(_value(given) or None, card)
    if len(materials) > 1:
        mesh.warnings.append(
            f"{_named([*materials.values()])} gives parts of the body different materials, but "
            "all of it is solved with the study's"
        )
    if table.dimension == 2 and "axisymmetric" not in mesh.states and thicknesses:
        if len({each or 1.0 for each in thicknesses}) > 1:
            mesh.warnings.append(
                f"{_named([*thicknesses.values()])} gives parts of the body different "
                "thicknesses, but all of it is solved with the study's. An outline takes regions"
            )
        elif (thickness := next(iter(thicknesses))) and thickness > 0:
            mesh.thickness = thickness, str(thicknesses[thickness])
    return stiff


def _first_of_each_type(table: Table, among: np.ndarray) -> dict[str, str]:
    named: dict[str, str] = {}
    for group in (table.groups[index] for index in np.flatnonzero(among)):
        named.setdefault(group.type, f"{group.type[:20]} elements ({group.card.line})")
    return named


def note_states(table: Table, mesh: SourceMesh) -> None:
    for kind, named in _first_of_each_type(table, np.array(table.solid)).items():
        if state := state_of(kind):
            mesh.states.setdefault(state, named)
        if kind.startswith(("CPEG", "CGAX")):
            mesh.warnings.append(f"the {named} lose their freedom to stretch or twist out of plane")


def note_other_elements(table: Table, stiff: set[int], mesh: SourceMesh) -> None:
    others = ~np.array(table.solid)
    marking = np.array(
        [i not in stiff and bool(MARKERS.fullmatch(g.type)) for i, g in enumerate(table.groups)]
    )
    for named in _first_of_each_type(table, others & marking).values():
        mesh.unused.append(f"the {named} other than as sets")
    for named in _first_of_each_type(table, others & ~marking).values():
        mesh.warnings.append(f"the {named} are left out, with any stiffness or mass")
