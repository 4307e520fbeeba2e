"""A DXF file as an ezdxf document, with the line on which each entity starts."""

import io
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fefrac._files import read_text, readable
from fefrac.errors import InputError

_LARGEST_FILE = 64 * 2**20
DRAWN = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE", "INSERT")
_REAL_CODES = {str(code) for code in (*range(10, 60), 210, 220, 230)}
_LOST = re.compile(r"(?:Removed|Deleted)(?: entity)? (\w+)\(#(\w+)\) (with.*?)\.?$")


@dataclass
class Document:
    """`lines` gives, by type and handle, where each entity of a text file starts."""

    dxf: Any = None
    lines: dict[tuple[str, str], int] = field(default_factory=dict)

    def place(self, entity: Any) -> str:
        kind, layer = entity.dxftype(), attribute(entity, "layer", "0")
        line = self.lines.get((kind, str(entity.dxf.handle).upper()))
        return f'the {kind[:40]} on layer "{layer[:60]}"' + (f" at line {line}" if line else "")


def attribute(entity: Any, name: str, default: Any) -> Any:
    """Also of an entity whose type ezdxf does not know."""
    if entity.dxf.is_supported(name):
        return entity.dxf.get(name, default)
    known = entity.graphic_properties() if hasattr(entity, "graphic_properties") else {}
    return known.get(name, default)


@contextmanager
def as_input_error(problem: str) -> Iterator[None]:
    """ezdxf raises errors of every type on damaged data."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"{problem} ({reason}); save the drawing again as DXF") from None


def _scan(lines: list[str], offset: int) -> dict[tuple[str, str], int]:
    """Where entities start. Their numbers are checked, as ezdxf would guess at a bad one."""
    starts, kind, start = {}, "", 0
    for index in range(0, len(lines) - 1, 2):
        code, value = lines[index].strip(), lines[index + 1].strip()
        if code == "0":
            kind, start = value.upper(), offset + index + 2
            lines[index + 1] = kind
        elif code == "5":
            starts[kind, value.upper()] = start
        elif code in _REAL_CODES:
            lines[index + 1] = number = value.replace(",", ".")
            try:
                is_sound = math.isfinite(float(number)) and abs(float(number)) < 1e30
            except ValueError:
                is_sound = False
            if not is_sound and kind in (*DRAWN, "VERTEX", "BLOCK"):
                problem = f'the {kind} needs a number here, not "{value[:40]}"'
                raise InputError(problem, f"line {offset + index + 2}")
    return starts


def _from_text(text: str) -> Document:
    from ezdxf import recover
    from ezdxf.audit import AuditError

    lines = [line.rstrip() for line in text.strip().split("\n")]
    if lines == [""]:
        raise InputError("is empty; export the drawing again")
    if not lines[0].isdigit():
        raise InputError("is not a DXF file; export the drawing as DXF")
    if "EOF" not in (line.strip().upper() for line in lines[-3:]):
        raise InputError("does not end as a DXF file does; it may be cut off")
    starts = _scan(lines, text.count("\n", 0, len(text) - len(text.lstrip())))
    plain = re.sub(r"[^\x00-\x7f]", lambda c: rf"\U+{ord(c[0]):04X}", "\n".join([*lines, ""]))
    dxf, audit = recover.read(io.BytesIO(plain.encode()))
    for fix in audit.fixes:  # ezdxf drops what it cannot use
        if fix.code == AuditError.UNDEFINED_LINETYPE and fix.entity and fix.entity.is_alive:
            fix.entity.dxf.unprotected_set("linetype", fix.data)  # its name still tells its use
        lost = _LOST.match(fix.message)
        if lost and lost[1] in ("INSERT", "SPLINE") and "any points" not in lost[3]:
            line = starts.get((lost[1], lost[2].upper()))
            problem = f"holds a damaged {lost[1]}, {lost[3]}; mend or delete it"
            raise InputError(problem, f"line {line}" if line else "")
    return Document(dxf, starts)


def load(path: Path) -> Document:
    from ezdxf.filemanagement import readfile

    with readable(path), path.open("rb") as stream:
        start, size = stream.read(18), path.stat().st_size
    if re.match(rb"AC10\d\d\0", start):
        raise InputError("is a DWG file; export the drawing as DXF")
    with as_input_error("cannot be read as DXF"):
        if start == b"AutoCAD Binary DXF" and size <= _LARGEST_FILE:
            return Document(readfile(path))
        return _from_text(read_text(path, _LARGEST_FILE))
