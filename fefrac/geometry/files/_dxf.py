"""Outlines from DXF drawings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fefrac._places import in_file
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.geometry._section import Arc, Curve, Line, Point
from fefrac.geometry.files.drawings._loading import Document, as_input_error, load
from fefrac.geometry.files.drawings._part import Part, Stroke, part_of
from fefrac.geometry.files.drawings._strokes import is_sloping, strokes
from fefrac.geometry.files.drawings._walking import Walk
from fefrac.geometry.outlines._drafting import Loop, bulged, polygon

# $INSUNITS: the unit in m
_UNITS = {
    1: 0.0254, 2: 0.3048, 4: 1e-3, 5: 1e-2, 6: 1.0, 7: 1e3, 8: 2.54e-8, 9: 2.54e-5, 10: 0.9144,
    12: 1e-9, 13: 1e-6, 14: 0.1,
}  # fmt: skip
MOST_CURVES = 2000
_MOST_ON_A_SHEET = 20_000
_MOST_LISTED = 8


@dataclass(frozen=True)
class DrawnPart:
    """The outline and then its holes, in m. `warnings` name what may have been meant as an edge."""

    loops: list[Loop]
    remarks: list[str]
    warnings: list[str]
    is_framed: bool


def _scaled(curve: Curve, start: Point, end: Point, unit: float) -> Curve:
    """In m, and drawn between exactly these ends."""
    bulge = math.tan((curve.last_angle - curve.first_angle) / 4) if isinstance(curve, Arc) else 0.0
    return bulged((start[0] * unit, start[1] * unit), (end[0] * unit, end[1] * unit), bulge)


def _closed(loop: Loop, unit: float) -> Loop:
    pairs = zip(loop, loop[1:] + loop[:1], strict=True)
    return tuple(_scaled(c, c.start, after.start, unit) for c, after in pairs)


def _listed(items: Sequence[str]) -> str:
    more = f", and {len(items) - _MOST_LISTED:,} more" * (len(items) > _MOST_LISTED)
    return ", ".join(items[:_MOST_LISTED]) + more


def _strokes(document: Document, walk: Walk) -> tuple[list[Stroke], list[str]]:
    """With the places of the straight ones that slope out of the plane."""
    found, sloping, count = [], [], 0
    for entity, matrix in walk.shown():
        place = document.place(entity)
        with as_input_error(f"{place} is damaged"):
            try:
                for curves in strokes(entity, matrix):
                    found += [Stroke(curves, place)] if any(c.length for c in curves) else []
                    if (count := count + len(curves)) > _MOST_ON_A_SHEET:
                        break
            except InputError as error:
                raise InputError(f"{place} {error.problem}") from None
            sloping += [place] * bool(is_sloping(entity, matrix))
        if count > _MOST_ON_A_SHEET:
            raise InputError(
                f"has over {_MOST_ON_A_SHEET:,} lines and arcs; name the part's layers in "
                "geometry.layer"
            )
    if not found:
        others = [*(f"{n} {kind}" for kind, n in walk.left_out.items()), *walk.broken]
        rest = f"; it holds only {_listed(others)}" * bool(others)
        raise InputError(f"has no visible, continuous curves in model space{rest}")
    return found, sloping


def _warnings(part: Part, broken: list[str], sloping: list[str]) -> list[str]:
    kinds = {
        "left out, as their line type is not continuous": broken,
        "left out as centre lines": part.centre_lines,
        "left out as a sheet frame, since the crack lies in a loop inside": part.frames,
        "left out, as they lie outside the part": part.outside,
        "not in the x-y plane, and taken as seen from above": sloping,
    }
    return [f"{why}: {_listed([*dict.fromkeys(each)])}" for why, each in kinds.items() if each]


def _contents(loops: list[Loop], unit: float) -> str:
    outer, *holes = map(polygon, loops)
    left, bottom, right, top = (each / unit for each in outer.bounds)
    middles = (
        [round(each / unit, 9) + 0.0 for each in hole.centroid.coords[0]]
        for hole in holes
        if not hole.is_empty
    )
    places = [f"{number} at ({x:.5g}, {y:.5g})" for number, (x, y) in enumerate(middles, 1)]
    numbered = f"the holes {_listed(places)}" if places else "no holes"
    return f"read an outline of {right - left:.4g} by {top - bottom:.4g}, with {numbered}"


def read_dxf(path: Path, layers: Sequence[str], unit: float, crack: Line) -> DrawnPart:
    """The part on these `layers`, or on all, that a `crack` (in `unit`) runs into."""
    with in_file(path):
        document = load(path)
        with as_input_error("cannot be read as DXF"):
            walk = Walk(document, layers)
            found, sloping = _strokes(document, walk)
            declared = _UNITS.get(document.dxf.units, unit)
        part = part_of(found, crack)
        if (count := sum(map(len, part.loops))) > MOST_CURVES:
            raise InputError(f"has {count:,} lines and arcs; it needs 1 to {MOST_CURVES:,}")
    outer, *holes = (_closed(loop, unit) for loop in part.loops)
    loops = [outer, *sorted(holes, key=lambda loop: -polygon(loop).area)]
    remarks = [f"{path.name}: {_contents(loops, unit)}."]
    if walk.left_out:
        left_out = ", ".join(f"{n} {kind}" for kind, n in walk.left_out.items())
        remarks.append(f"{path.name}: not used: {left_out}.")
    warnings = [f"{path.name}: {each}." for each in _warnings(part, walk.broken, sloping)]
    if not math.isclose(declared, unit):
        # ezdxf declares metres unless it is told otherwise.
        (remarks if declared == 1 else warnings).append(
            f"{path.name} declares a unit of {in_mm(declared)}, but geometry.unit, {in_mm(unit)}, "
            "is assumed to be right."
        )
    return DrawnPart(loops, remarks, warnings, bool(part.frames))
