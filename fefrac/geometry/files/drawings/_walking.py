"""The entities that a drawing shows, through its blocks, arrays, layers and line types."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fefrac._places import suggest
from fefrac.errors import InputError
from fefrac.geometry.files.drawings._loading import DRAWN, Document, attribute

_MOST_ENTITIES = 100_000  # with blocks and arrays expanded
_DEEPEST = 32
_ANNOTATIONS = {
    "ACAD_TABLE", "ARC_DIMENSION", "ATTDEF", "ATTRIB", "DIMENSION", "HATCH", "IMAGE",
    "LARGE_RADIAL_DIMENSION", "LEADER", "LIGHT", "MLEADER", "MPOLYGON", "MTEXT", "MULTILEADER",
    "OLE2FRAME", "OLEFRAME", "POINT", "RAY", "SHAPE", "SOLID", "TEXT", "TOLERANCE", "VIEWPORT",
    "WIPEOUT", "XLINE", "DGNUNDERLAY", "DWFUNDERLAY", "PDFUNDERLAY", "PDFREFERENCE",
}  # fmt: skip
_BROKEN_NAMES = re.compile("CENT|DASH|DOT|HIDDEN|PHANTOM|DIVIDE|BORDER|ACAD_ISO(?!01)")


@dataclass(frozen=True)
class _Scope:
    """What the entities of a block take from the INSERTs that place it."""

    matrix: Any = None
    layer: str = "0"
    linetype: str = "CONTINUOUS"
    chosen: bool = False
    blocks: tuple[str, ...] = ()


class Walk:
    """`left_out` counts entities by type and reason; `broken` names the dashed ones."""

    def __init__(self, document: Document, layers: Sequence[str]) -> None:
        self._document, self._wanted = document, {name.casefold(): name for name in layers}
        self._layers = {each.dxf.name.casefold(): each for each in document.dxf.layers}
        self._patterns = {
            each.dxf.name.upper(): any(tag.code == 49 and tag.value < 0 for tag in tags)
            for each in document.dxf.linetypes
            if (tags := each.pattern_tags.tags)
        }
        self._met: dict[str, str] = {}
        self._visits = 0
        self.left_out: Counter[str] = Counter()
        self.broken: list[str] = []

    def shown(self) -> list[tuple[Any, Any]]:
        """Each curve's entity, and the matrix that places it, or None outside any block."""
        found = list(self._entities(self._document.dxf.modelspace(), _Scope()))
        for key, name in self._wanted.items():
            if key not in self._met:
                advice = suggest(name, sorted(self._met.values()))
                raise InputError(f'has no layer "{name}" with anything on it; {advice}')
        for layout in self._document.dxf.layouts:
            kinds = (each.dxftype() for each in (layout if layout.is_any_paperspace else ()))
            self.left_out.update(f"{kind} in paper space" for kind in kinds if kind in DRAWN)
        return found

    def _count(self, visits: int) -> None:
        self._visits += visits
        if self._visits > _MOST_ENTITIES:
            raise InputError(
                f"has over {_MOST_ENTITIES:,} entities, with its blocks expanded; export the "
                "part alone"
            )

    def _hidden(self, entity: Any, name: str, chosen: bool) -> str:
        """Why the entity is not drawn, if it is not. A layer asked for by name always is."""
        layer, is_block = self._layers.get(name.casefold()), entity.dxftype() == "INSERT"
        if attribute(entity, "invisible", 0):
            return "marked invisible"
        if name.casefold() in self._wanted:
            return ""
        if layer is not None and layer.is_frozen():
            return f'on the frozen layer "{name}"'
        if is_block:  # its entities may have layers of their own
            return ""
        if (layer is not None and layer.is_off()) or name.casefold() == "defpoints":
            return f'on the hidden layer "{name}"'
        return "" if chosen else f'on layer "{name}"'

    def _linetype(self, entity: Any, name: str, scope: _Scope) -> str:
        own = attribute(entity, "linetype", "BYLAYER").upper()
        if own != "BYLAYER":
            return scope.linetype if own == "BYBLOCK" else own
        layer = None if name.casefold() in self._wanted else self._layers.get(name.casefold())
        return "CONTINUOUS" if layer is None else layer.dxf.linetype.upper()

    def _entities(self, entities: Iterable[Any], scope: _Scope) -> Iterator[tuple[Any, Any]]:
        for entity in entities:
            self._count(1)
            kind, name = entity.dxftype(), attribute(entity, "layer", "0")
            name = scope.layer if name == "0" else name
            self._met.setdefault(name.casefold(), name)
            chosen = scope.chosen or not self._wanted or name.casefold() in self._wanted
            linetype = self._linetype(entity, name, scope)
            if kind in _ANNOTATIONS:
                self.left_out[kind] += 1
            elif reason := self._hidden(entity, name, chosen):
                self.left_out[f"{kind} {reason}"] += 1
            elif kind == "INSERT":
                inner = replace(scope, layer=name, linetype=linetype, chosen=chosen)
                yield from self._inserted(entity, inner)
            elif kind not in DRAWN:
                raise InputError(
                    f"cannot use {self._document.place(entity)}; explode it into curves, or name "
                    "the part's layers in geometry.layer"
                )
            elif self._patterns.get(linetype) or _BROKEN_NAMES.match(linetype):
                self.broken.append(f"{self._document.place(entity)} ({linetype})")
            else:
                yield entity, scope.matrix

    def _inserted(self, insert: Any, scope: _Scope) -> Iterator[tuple[Any, Any]]:
        block, name = insert.block(), insert.dxf.name.casefold()
        place = self._document.place(insert)
        if block is None or name in scope.blocks or len(scope.blocks) >= _DEEPEST:
            raise InputError(
                f"{place} names a block that is missing, holds itself, or lies over {_DEEPEST} deep"
            )
        is_clipped = insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict()
        if scope.chosen and (is_clipped or block.block.is_xref or block.block.is_xref_overlay):
            raise InputError(
                f"{place} is clipped, or refers to another file; bind and explode it, or name "
                "the part's layers in geometry.layer"
            )
        self._count(max(insert.dxf.row_count, 1) * max(insert.dxf.column_count, 1))
        insert.dxf.zscale = abs(insert.dxf.xscale) or 1.0  # 2D programs save a zero
        for each in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = each.matrix44() if scope.matrix is None else each.matrix44() @ scope.matrix
            inner = replace(scope, matrix=matrix, blocks=(*scope.blocks, name))
            yield from self._entities(block, inner)
