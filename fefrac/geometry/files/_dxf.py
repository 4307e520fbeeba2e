"""Outlines from DXF drawings."""

import io
import math
import re
import struct
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from fefrac._files import read_text, readable
from fefrac._places import in_file, suggest
from fefrac.errors import InputError
from fefrac.geometry._section import Arc, Curve, Line, Point
from fefrac.geometry.outlines._drafting import Loop, bulged, chained, polygon

# $INSUNITS: the unit in m
_UNITS = {1: 0.0254, 2: 0.3048, 4: 1e-3, 5: 1e-2, 6: 1.0, 13: 1e-6}
_ANNOTATIONS = {"TEXT", "MTEXT", "DIMENSION", "HATCH", "POINT", "LEADER", "MULTILEADER", "VIEWPORT"}
MOST_CURVES = 2000
_LARGEST_FILE = 64 * 2**20


def _curves(entity: Any) -> list[Curve]:
    kind = entity.dxftype()
    if kind in ("LWPOLYLINE", "POLYLINE", "INSERT"):
        parts = (each for each in entity.virtual_entities() if each.dxftype() not in _ANNOTATIONS)
        return [curve for part in parts for curve in _curves(part)]
    if kind == "LINE":
        start, end = ((point.x, point.y) for point in (entity.dxf.start, entity.dxf.end))
        return [Line(start, end)] if start != end else []
    if kind not in ("ARC", "CIRCLE"):
        raise InputError(
            f'holds a {kind} on layer "{entity.dxf.layer}"; redraw it with lines and '
            "arcs, or choose a layer"
        )
    first = entity.dxf.start_angle if kind == "ARC" else 0.0
    sweep = (entity.dxf.end_angle - first) % 360 or 360 if kind == "ARC" else 360
    start, middle, end = (
        (each.x, each.y) for each in entity.vertices(first + sweep * np.array([0, 0.5, 1]))
    )
    bulge = math.copysign(math.tan(math.radians(sweep) / 8), entity.dxf.extrusion.z)
    return [bulged(start, middle, bulge), bulged(middle, end, bulge)]


def _scaled(curve: Curve, start: Point, end: Point, unit: float) -> Curve:
    """In m, and drawn between exactly these ends."""
    bulge = math.tan((curve.last_angle - curve.first_angle) / 4) if isinstance(curve, Arc) else 0.0
    return bulged((start[0] * unit, start[1] * unit), (end[0] * unit, end[1] * unit), bulge)


def _drawing(path: Path) -> Any:
    from ezdxf import DXFError, recover
    from ezdxf.filemanagement import readfile

    with readable(path), path.open("rb") as stream:
        binary = stream.read(18) == b"AutoCAD Binary DXF" and path.stat().st_size <= _LARGEST_FILE
    if not binary:
        lines = [line.rstrip() for line in read_text(path, _LARGEST_FILE).strip().split("\n")]
        if "EOF" not in lines[-3:]:
            raise InputError("does not end as a DXF file does; it may be cut off")
        text = re.sub(r"[^\x00-\x7f]", lambda c: rf"\U+{ord(c[0]):04X}", "\n".join([*lines, ""]))
    try:
        return readfile(path) if binary else recover.read(io.BytesIO(text.encode()))[0]
    except (OSError, DXFError, ValueError, StopIteration, IndexError, struct.error) as error:
        raise InputError(f"cannot be read as DXF ({error}); it may be cut off") from None


def read_dxf(path: Path, layer: str | None, unit: float) -> tuple[list[Loop], list[str]]:
    """The closed loops in m, largest first, and remarks on what was left out."""
    with in_file(path):
        drawing = _drawing(path)
        entities = list(drawing.modelspace())
        layers = {entity.dxf.layer for entity in entities}
        if layer is not None and layer not in layers:
            raise InputError(f'has no layer "{layer}"; {suggest(layer, sorted(layers))}')
        used = [
            e for e in entities if layer in (None, e.dxf.layer) and e.dxftype() not in _ANNOTATIONS
        ]
        curves = list(dict.fromkeys(curve for entity in used for curve in _curves(entity)))
        if not 0 < len(curves) <= MOST_CURVES:
            raise InputError(f"has {len(curves):,} lines and arcs; it needs 1 to {MOST_CURVES:,}")
        loops = chained(curves, 1e-5 * np.ptp([curve.start for curve in curves], axis=0).max())
    left = Counter(entity.dxftype() for entity in entities) - Counter(
        entity.dxftype() for entity in used
    )
    remarks = (
        [f"{path.name}: not used: {', '.join(f'{n} {kind}' for kind, n in left.items())}."]
        if left
        else []
    )
    if not math.isclose(_UNITS.get(drawing.units, unit), unit):
        remarks.append(
            f"{path.name} declares another unit than geometry.unit, which is assumed to be right."
        )
    closed = [
        tuple(
            _scaled(c, c.start, after.start, unit)
            for c, after in zip(loop, loop[1:] + loop[:1], strict=True)
        )
        for loop in loops
    ]
    return sorted(closed, key=lambda loop: -polygon(loop).area), remarks
