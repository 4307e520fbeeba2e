"""The mesh, stresses and temperatures of a Nastran OP2 file, from the records that pyyeti gives."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._extras import require_extra
from fefrac.geometry.files._nodal_results import (
    NodalResult,
    averaged,
    chosen_step,
    completed,
    name_and_step,
)
from fefrac.geometry.files._numbered import Cells, Nodes, numbered_mesh
from fefrac.geometry.files._source_mesh import SourceMesh
from fefrac.geometry.files.nastran._elements import ELEMENTS
from fefrac.geometry.files.nastran._systems import System, in_basic

# A geometry record starts with its card's code.
_GRID, _END = 4501, 65535
_CORD1 = {1801: "R", 1701: "C", 1901: "S"}
_CORD2 = {2101: "R", 2001: "C", 2201: "S"}
_ELEMENTS = {  # with the words to an element, which differ between versions
    5508: ("CTETRA", (12,)),
    4108: ("CPENTA", (17,)),
    7308: ("CHEXA", (22,)),
    17200: ("CPYRAM", (16, 15)),
    2958: ("CQUAD4", (14, 15)),
    5959: ("CTRIA3", (13, 14)),
    4701: ("CQUAD8", (17, 18, 16)),
    4801: ("CTRIA6", (14, 15, 13)),
}
_STIFF = {2408: "CBAR", 5408: "CBEAM", 3001: "CROD", 1601: "CONROD", 2608: "CBUSH", 1908: "CGAP"}
_STIFF |= {601: "CELAS1", 701: "CELAS2", 801: "CELAS3", 901: "CELAS4", 3701: "CTUBE"}
_RIGID = {6608: "RBAR", 6808: "RBE1", 6908: "RBE2", 7108: "RBE3", 6508: "RROD", 4901: "MPC"}
_HARMLESS = {201, 301, 401, 501, 1001, 1101, 1201, 1301, 1401, 1501, 5201, 5551, 10808, 10908, 8308}
_SOLID_CORNERS = {39: 4, 255: 5, 68: 6, 67: 8}  # by the element's type in a stress table
_HEADER_WORDS, _POINT_WORDS = 146, 21
_TENSOR_WORDS = [1, 9, 15, 2, 10, 16]  # xx, yy, zz, xy, yz, zx among a point's words
_IN_TIME = (1, 6, 10)  # the approach codes of statics, transients and nonlinear statics


def _word_of(path: Path) -> np.dtype:
    """The file's integer type, once each record is seen to be whole: pyyeti does not look."""
    with path.open("rb") as stream:
        start = stream.read(4)
        kinds = {struct.pack(f"{o}i", n): (o, n) for o in "<>" for n in (4, 8)}
        if start not in kinds:
            raise InputError("is not a binary OP2 file; write one with PARAM,POST,-1")
        stream.seek(0)
        (order, size), last = kinds[start], b"?"
        while mark := stream.read(4):
            length = int.from_bytes(mark, "little" if order == "<" else "big")
            stream.seek(max(length - size, 0), 1)
            last = stream.read(min(length, size))
            if stream.read(4) != mark:
                raise InputError("has a broken record; it may be cut off")
    if any(last):
        raise InputError("ends inside a table; it may be cut off")
    return np.dtype(f"{order}i{size}")


def _tables(path: Path, prefixes: tuple[str, ...]) -> Iterator[tuple[str, list[np.ndarray]]]:
    """Each table's name, with its records if the name has one of the `prefixes`."""
    require_extra("pyyeti", "nastran")
    word = _word_of(path)
    from pyyeti.nastran.op2 import OP2

    with OP2(str(path)) as file:
        for table in file.dblist:
            records = []
            if table.name.startswith(prefixes) and not table.dbtype:
                file.set_position(table.start)
                file.rdop2nt()
                while (record := file.rdop2record("bytes")) is not None:
                    records.append(np.frombuffer(record, word))
            yield table.name, records


def _reals(words: np.ndarray, size: int | None = None) -> np.ndarray:
    kind = f"{words.dtype.str[0]}f{size or words.itemsize}"
    return np.ascontiguousarray(words).view(kind).astype(float)


def _rows(words: np.ndarray, widths: tuple[int, ...], name: str, filled: int = 1) -> np.ndarray:
    """A card's entries, at the one width where their numbers rise and `filled` are positive."""
    for width in widths:
        if len(words) % width == 0:
            rows = words.reshape(-1, width)
            if (np.diff(rows[:, 0]) > 0).all() and (rows[:, :filled] > 0).all():
                return rows
    raise InputError(f"holds {name} in a layout that is not known; use the bulk data file")


def _cards(tables: list[tuple[str, list[np.ndarray]]], name: str) -> dict[int, np.ndarray]:
    """The words of each card in the geometry tables of this name."""
    cards: dict[int, np.ndarray] = {}
    for record in (each for table, records in tables if table.startswith(name) for each in records):
        code, words = int(record[0]), record[3:]
        if code != _END and not np.array_equal(cards.setdefault(code, words), words):
            raise InputError("holds several models or superelements; solve the part as one")
    return cards


def _nodes(cards: dict[int, np.ndarray]) -> Nodes:
    if _GRID not in cards:
        raise InputError("holds no grid points; write it with PARAM,POST,-1 and PARAM,OGEOM,YES")
    systems = {}
    for code, kind in _CORD1.items():
        for row in _rows(cards[code], (6,), f"CORD1{kind}", 6).tolist() if code in cards else ():
            systems[row[0]] = System(kind, f"CORD1{kind} {row[0]}", tuple(row[3:]))
    for code, kind in _CORD2.items():
        for row in _rows(cards[code], (13, 22), f"CORD2{kind}", 3) if code in cards else ():
            nine = tuple(_reals(row[4:], 8 if len(row) == 22 else None))
            systems[int(row[0])] = System(kind, f"CORD2{kind} {row[0]}", (), int(row[3]), nine)
    rows = _rows(cards[_GRID], (8, 11), "GRID")
    given = _reals(rows[:, 2:-3], 8 if rows.shape[1] == 11 else None)
    return in_basic(rows[:, 0].astype(int), rows[:, 1].astype(int), given, systems)


def _groups(cards: dict[int, np.ndarray]) -> list[Cells]:
    groups = []
    for code, (name, widths) in _ELEMENTS.items():
        if code in cards:
            rows = _rows(cards[code], widths, name, 2 + ELEMENTS[name].corners)
            groups.append(ELEMENTS[name].cells(rows.astype(int)))
    return groups


def read_op2_mesh(path: Path) -> SourceMesh:
    tables = list(_tables(path, ("GEOM",)))
    nodes, elements = _nodes(_cards(tables, "GEOM1")), _cards(tables, "GEOM2")
    for code in elements.keys() - {*_ELEMENTS, *_STIFF, *_HARMLESS}:
        raise InputError(f"has elements that are not read (record {code}); use the bulk data file")
    groups = _groups(elements)
    mesh = numbered_mesh(nodes, groups)
    stiff = [_STIFF[code] for code in elements if code in _STIFF]
    rigid = {int(each[0]) for name, records in tables if "GEOM4" in name for each in records}
    stiff += [name for code, name in _RIGID.items() if code in rigid]
    stiff += ["the shells"] * any(each.dimension < mesh.dimension for each in groups)
    if stiff:
        listed = ", ".join(stiff)
        mesh.warnings.append(f"these carry load in Nastran, but are left out here: {listed}")
    if len({int(each) for group in groups for each in np.unique(group.labels["property"])}) > 1:
        mesh.warnings.append("it has several properties, but the study's one material is used")
    others = dict.fromkeys(name for name, _ in tables if not name.startswith(("GEOM1", "GEOM2")))
    mesh.unused += [f"the table {name}" for name in others]
    return mesh


Output = tuple[np.ndarray, np.ndarray]  # a header, and the words that follow it


def _outputs(tables: list[tuple[str, list[np.ndarray]]]) -> dict[str, list[Output]]:
    """The real results that are sorted by subcase, as Nastran's SORT1."""
    found = defaultdict(list)
    for name, records in tables:
        for header, words in zip(records[::2], records[1::2], strict=False):
            if len(header) != _HEADER_WORDS or name.startswith(("GEOM", "OESNL")):
                continue
            if header[1] == 5 and name.startswith("OES") and not header[10] & 0b1010:  # not strain
                found["stress"].append((header, words))
            elif header[1] == 1 and header[22] == 1:  # the "displacements" of a heat transfer run
                found["temperature"].append((header, words))
    return found


def _corner_stresses(outputs: list[Output]) -> tuple[np.ndarray, np.ndarray]:
    """The grids and tensors of every solid element's corners."""
    found = []
    for header, words in outputs:
        if corners := _SOLID_CORNERS.get(int(header[2])):
            if header[9] != 4 + _POINT_WORDS * (corners + 1):
                raise InputError("has no stresses at its corners; ask for STRESS(CORNER)")
            rows = words.reshape(-1, header[9])
            for number, system in rows[rows[:, 1] != 0][:1, :2]:
                axes = f"system {system}" if system > 0 else "the element's own axes"
                raise InputError(
                    f"gives the stress of element {number // 10} in {axes}; solve with CORDM = 0 "
                    "on each PSOLID, for the basic system"
                )
            found.append(rows[:, 4 + _POINT_WORDS :].reshape(-1, _POINT_WORDS))  # after the centre
    if not found:
        raise InputError(
            "has no stresses of CTETRA, CPENTA, CPYRAM or CHEXA elements, and those of others are "
            "in each element's own axes; export the stress along the line as a table"
        )
    points = np.vstack(found).astype(found[0].dtype)
    return points[:, 0], _reals(points[:, _TENSOR_WORDS])


def read_op2_result(path: Path, array: str) -> NodalResult:
    tables = list(_tables(path, ("GEOM1", "GEOM2", "OES", "OUG", "BOUG", "TOUG")))
    nodes, outputs = _nodes(_cards(tables, "GEOM1")), _outputs(tables)
    name, wanted = name_and_step(array, outputs)
    in_time = [each for each in outputs[name] if each[0][0] // 10 in _IN_TIME]
    if not in_time:
        raise InputError(f"has the {name} of modes or frequencies only; use a static result")
    subcases = sorted({int(header[3]) for header, _ in in_time})
    subcase, warnings = chosen_step(name, wanted, subcases, "subcase")
    chosen = [each for each in in_time if each[0][3] == subcase]
    last = [each for each in chosen if each[0][4] == chosen[-1][0][4]]
    if len(last) < len(chosen):
        warnings.append(f"the last of the times or load steps in subcase {subcase} is used")
    if name == "stress":
        grids, values = _corner_stresses(last)
    else:
        rows = np.vstack([words.reshape(-1, 8) for _, words in last]).astype(last[0][1].dtype)
        rows = rows[np.isin(rows[:, 0] // 10, nodes.numbers)]  # not the scalar points
        grids, values = rows[:, 0] // 10, _reals(rows[:, 2:3])
    values = averaged(len(nodes.points), nodes.places(grids), values)
    read = f"the {name} of subcase {subcase}" + (", averaged at the nodes" * (name == "stress"))
    result = NodalResult(nodes.points, values, read, warnings)
    return completed(result, nodes, _groups(_cards(tables, "GEOM2")))
