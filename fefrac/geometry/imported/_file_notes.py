"""What a mesh file says of its own state and thickness, and what a run tells of the file."""

from collections import Counter
from collections.abc import Iterable

from fefrac._selection import Selection
from fefrac.errors import InputError
from fefrac.geometry.files._source_mesh import CORNERS, SourceMesh

_SHAPES = {(2, 3): "triangles", (2, 4): "quadrilaterals", (3, 4): "tetrahedra"}
_SHAPES |= {(3, 5): "pyramids", (3, 6): "wedges", (3, 8): "hexahedra"}


def _states(source: SourceMesh) -> str:
    return " and ".join(f"its {named} are {state}" for state, named in source.states.items())


def implied_state(source: SourceMesh) -> str | None:
    if len(source.states) > 1:
        raise InputError(f"is needed, as the file mixes them: {_states(source)}; add it", "state")
    return next(iter(source.states), None)


def _listed(name: str, source: SourceMesh) -> str:
    counts: Counter[str] = Counter()
    for cells in source.solid_blocks:
        shape = _SHAPES[source.dimension, CORNERS[source.dimension, cells.shape[1]]]
        counts[f"{cells.shape[1]}-node {shape}"] += len(cells)
    sets = sum(len(nodes) > 0 for nodes in source.sets.values())
    read = [f"{len(source.points)} nodes", *(f"{n} {kind}" for kind, n in counts.items())]
    return f"{name}: read {', '.join([*read, f'{sets} sets', *source.read])}."


def remarks_on(name: str, source: SourceMesh, state: str | None) -> list[str]:
    remarks = [_listed(name, source)]
    if unused := [*source.unused, *(f"the array {each}" for each in source.arrays)]:
        remarks.append(f"{name}: only the mesh and its sets are used, not {', '.join(unused)}.")
    if state and source.states:
        remarks.append(f"{name}: {_states(source)}, and it is solved as {state}.")
    if source.thickness:
        remarks.append(f"{name}: its {source.thickness[1]} is {source.thickness[0]:g} thick.")
    return remarks


def warnings_on(
    name: str, source: SourceMesh, state: str | None, thickness: float | None
) -> list[str]:
    """`thickness` is in the file's unit. Preprocessors write plane stress and 1 by default."""
    warnings = [f"{name}: {each}." for each in dict.fromkeys(source.warnings)]
    if state and (len(source.states) > 1 or source.states.keys() - {state, "plane-stress"}):
        warnings.append(f"{name}: {_states(source)}, but geometry.state makes it {state}.")
    if thickness and source.thickness:
        own, section = source.thickness
        if own != 1 and abs(thickness / own - 1) > 1e-3:
            warnings.append(
                f"{name}: its {section} is {own:g} thick, but geometry.thickness makes it "
                f"{thickness:g}."
            )
    return warnings


def warnings_on_sets(
    name: str, source: SourceMesh, named: Iterable[Selection | None], acted_on: Iterable[Selection]
) -> list[str]:
    """Of the sets that a study has `named`, and those that loads and supports have `acted_on`."""
    loaded = [part.set.upper() for part in acted_on if part.set]
    used = [*(part.set.upper() for part in named if part and part.set), *loaded]
    return [
        *(f'{name}: "{each}" {source.doubts[each]}.' for each in used if each in source.doubts),
        *(
            f'{name}: "{each}" is a set of elements, so a load acts on every outer face that its '
            "nodes span, and a support holds them all. To pick one side, use a surface or at."
            for each in loaded
            if each in source.element_sets
        ),
    ]
