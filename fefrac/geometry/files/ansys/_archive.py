"""A mesh from an ANSYS archive, as CDWRITE or Workbench writes it.

mapdl-archive reads the blocks, and passes over every other command in silence. So each command is
judged here first, and the library gets only the blocks, whole and in the form that it expects.
"""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from fefrac._files import read_text
from fefrac.errors import InputError
from fefrac.geometry.files._extras import require_extra
from fefrac.geometry.files._source_mesh import LARGEST_MESH, SourceMesh
from fefrac.geometry.files.ansys._model import Model, arrays_of

_COMMAND = re.compile(r"^[ \t]*+([A-Z/*][^\n!]*).*", re.MULTILINE)
_CHANGES_MESH = re.compile(
    r"N|E|EN|(NMOD|EMOD|NDEL|EDEL|NGEN|EGEN|ENGE|NSYM|ESYM|ENSY|NSCA|NUMM|NUMC|NREA|EREA|CDRE|EKIL"
    r"|ETCH|UPGE|UPCO|TRANSF|MODM|EMID|EREF|NREF|/INP|\*USE|[VA]MES|VSWE)\w*"
)
_STIFFENS = {"CE", "CP", "CERIG", "RBE3", "CEINTF", "CPINTF", "CECYC", "CPCYC", "CYCLIC"}
_HARMLESS = re.compile(r"[/*].*|FINI.*|NUMOFF|CSYS|DOF|EXTOPT|TYPE|MAT|REAL|SECNUM|ESYS")


@dataclass
class _Commands:
    types: list[str] = field(default_factory=list)
    nodes: list[str] = field(default_factory=list)
    elements: list[str] = field(default_factory=list)
    components: list[str] = field(default_factory=list)
    others: dict[str, int] = field(default_factory=dict)  # the first line of each


def _commands(text: str) -> Iterator[tuple[int, list[str], str]]:
    """Each command's line number and fields, and the lines of numbers that follow it."""
    found = list(_COMMAND.finditer(text))
    line, at = 1, 0
    for command, after in zip(found, [*found[1:], None], strict=False):
        line, at = line + text.count("\n", at, command.start()), command.start()
        data = text[command.end() : after.start() if after else None]
        is_text = command[1].startswith(("/COM", "/TIT", "/STI", "/SYS", "C***"))
        for each in [command[1]] if is_text else command[1].split("$"):
            yield line, [field.strip() for field in each.split(",")], data


def _block(fields: list[str], data: str, place: str) -> tuple[list[str], bool]:
    """A block's format and rows, and whether -1 closes them."""
    rows = [row for row in data.split("\n") if row.strip() and not row.lstrip().startswith("!")]
    if not rows or not rows[0].lstrip().startswith("("):
        raise InputError(f"{fields[0]} has no format line; it may be cut off", place)
    ends = [i for i, row in enumerate(rows) if row.strip() == "-1"]
    if ends and fields[0] != "CMBLOCK":
        return [rows[0].strip().lower(), *rows[1 : ends[0]]], True
    return [rows[0].strip().lower(), *rows[1:]], False


def _judged(text: str) -> _Commands:
    found, system, unclosed = _Commands(), "0", ""
    for line, fields, data in _commands(text):
        name, place = fields[0], f"line {line}"
        if name in ("N", "EN") and fields[2:4] in (["LOC", "-1"], ["ATTR", "-1"]):
            unclosed = ""
        elif name in ("NBLOCK", "EBLOCK", "ETBLOCK", "CMBLOCK"):
            rows, closed = _block(fields, data, place)
            unclosed = unclosed or ("" if closed or name == "CMBLOCK" else f"{place}, {name}")
            _add_block(found, fields, rows, place)
            if name == "NBLOCK" and system.strip("0"):
                raise InputError(f"has nodes under CSYS,{system}; write it with CDWRITE", place)
        elif name == "ET" or name.startswith("KEYO"):
            found.types += _type_lines(fields, place, found.others)
        elif name == "CSYS":
            system = "".join(fields[1:2])
        elif _CHANGES_MESH.fullmatch(name):
            raise InputError(
                f"{name} changes the mesh, and only blocks are read; write the model with "
                "CDWRITE,DB in its blocked form",
                place,
            )
        elif not _HARMLESS.fullmatch(name) and re.fullmatch(r"[A-Z]\w{0,11}", name):
            found.others.setdefault(name, line)
    if unclosed:
        raise InputError("has no end; the file may be cut off", unclosed)
    if not (found.nodes and found.elements):
        raise InputError("has no NBLOCK or no EBLOCK of elements; write it with CDWRITE,DB")
    return found


def _type_lines(fields: list[str], place: str, others: dict[str, int]) -> list[str]:
    """ET and KEYOPT in the one form. ET may name its element, and set key options too."""
    numbers = [re.sub(r"^[A-Z]+(?=\d+$)", "", each or "0") for each in fields[1:]]
    if len(numbers) < 2 or not all(re.fullmatch(r"-?\d{1,6}", each) for each in numbers):
        others.setdefault(f"{fields[0]} with parameters", int(place.split()[-1]))
        return []
    if fields[0] != "ET":
        return ["KEYOP," + ",".join([*numbers, "0"][:3])]
    options = (f"KEYOP,{numbers[0]},{i},{each}" for i, each in enumerate(numbers[2:8], 1))
    return [f"ET,{numbers[0]},{numbers[1]}", *options]


def _add_block(found: _Commands, fields: list[str], rows: list[str], place: str) -> None:
    name, (layout, *rows) = fields[0], rows
    if name == "ETBLOCK":
        for row in rows:
            found.types += _type_lines(["ET", *row.split()[:8]], place, found.others)
    elif name == "CMBLOCK":
        if len(fields) < 4 or str(len(" ".join(rows).split())) != fields[3]:
            raise InputError("CMBLOCK does not hold its count of numbers; it may be cut off", place)
        found.components += [",".join(fields[:4]), layout, *rows]
    elif name == "EBLOCK" and fields[2:3] != ["SOLID"]:
        if fields[2:3] not in ([], [""]):
            raise InputError(f"EBLOCK in the {fields[2]} form is not read; use CDWRITE,DB", place)
        found.others.setdefault("a short EBLOCK", int(place.split()[-1]))
    else:
        kept = found.nodes if name == "NBLOCK" else found.elements
        if kept and kept[0] != layout:
            raise InputError(f"{name} differs in format from the first; use CDWRITE,DB", place)
        kept += rows if kept else [layout, *rows]


def _count(elements: list[str]) -> int:
    """The elements in these rows: one of over eight nodes takes a second row."""
    width = re.search(r"i(\d+)", elements[0])
    count, rows, size = 0, iter(elements[1:]), int(width[1]) if width else 9
    for row in rows:
        counted = row[8 * size : 9 * size].strip()
        count, nodes = count + 1, int(counted) if counted.isdecimal() else 0
        if nodes > 8:
            row = row.ljust(19 * size) + next(rows, "")
        if not 0 < nodes <= 27 or len(row.rstrip()) != (11 + nodes) * size:
            number = row[10 * size : 11 * size].strip()
            raise InputError(f"its EBLOCK has a row of the wrong length, at element {number}")
    return count


def read_archive(path: Path) -> SourceMesh:
    require_extra("mapdl-archive", "ansys")
    found = _judged(read_text(path, LARGEST_MESH).upper())
    nodes, elements = len(found.nodes) - 1, _count(found.elements)
    lines = ["/PREP7", *found.types, f"NBLOCK,6,SOLID,{nodes},{nodes}", *found.nodes]
    lines += ["N,R5.3,LOC,       -1,", f"EBLOCK,19,SOLID,{elements},{elements}", *found.elements]
    lines += ["       -1", *found.components, "FINISH", ""]
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "blocks.cdb")
        copy.write_bytes("\n".join(lines).encode("ascii", "replace"))
        arrays = arrays_of(copy)
    if (len(arrays["numbers"]), len(arrays["lengths"])) != (nodes, elements):
        raise InputError("has rows in its NBLOCK or EBLOCK that cannot be read; write it again")
    mesh = Model(arrays).mesh()
    named = {name: f"{name} (line {line})" for name, line in found.others.items()}
    if stiff := [named.pop(name) for name in found.others if name in _STIFFENS or " " in name]:
        listed = ", ".join(stiff)
        mesh.warnings.append(f"these may carry load in ANSYS, but are left out here: {listed}")
    mesh.unused += named.values()
    return mesh
