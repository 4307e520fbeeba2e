"""Abaqus and CalculiX decks, and CalculiX results, which meshio does not read whole."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fefrac._files import read_text
from fefrac._places import at_key
from fefrac.errors import InputError
from fefrac.geometry.files._source_mesh import SourceMesh

LARGEST_MESH = 512 * 2**20
_ELEMENT = re.compile(r"D?C(?:(3D)|PS|PE|AX|2D)(\d+)[A-Z]*")
_STRUCTURE = {"HEADING", "PREPRINT", "PART", "END PART", "ASSEMBLY", "END ASSEMBLY", "END INSTANCE"}

Card = tuple[str, dict[str, str], list[str], int]


def _cards(path: Path, depth: int = 0) -> Iterator[Card]:
    """Each keyword with its options, its data lines and its line number."""
    text = re.sub(r"(?m)^\s*?\*\*.*$", "", read_text(path, LARGEST_MESH))
    line = 1
    for card in re.split(r"(?m)^(?=[ \t]*\*)", text):
        head, *data = card.strip().split("\n")
        if head.startswith("*"):
            keyword, *options = (each.strip() for each in head[1:].split(","))
            pairs = {
                key.strip().upper(): value.strip().strip('"')
                for key, _, value in (o.partition("=") for o in options)
            }
            if keyword.upper() == "INCLUDE" and depth < 5:
                yield from _cards(path.parent / pairs.get("INPUT", ""), depth + 1)
            else:
                yield keyword.upper(), pairs, [each for each in data if each.strip()], line
        line += card.count("\n")


def _fields(lines: list[str]) -> list[str]:
    return ",".join(lines).replace(",", " ").split()


def _rows(lines: list[str], width: int, kind: type) -> np.ndarray:
    try:
        return np.array(_fields(lines), kind).reshape(-1, width)
    except ValueError:
        raise InputError(
            f"its rows do not each hold {width} numbers; the file may be cut off"
        ) from None


def _members(options: dict[str, str], data: list[str], known: dict[str, np.ndarray]) -> np.ndarray:
    if "GENERATE" in options:
        ranges = [[*_rows([line], 1, int)[:, 0], 1] for line in data]
        return np.concatenate(
            [[], *(np.arange(row[0], min(row[1], 10**8) + 1, row[2] or 1) for row in ranges)]
        )
    try:
        return np.concatenate(
            [[], *([int(x)] if x.isdigit() else known[x.upper()] for x in _fields(data))]
        )
    except KeyError as name:
        raise InputError(f"names the set {name}, which is not defined before it") from None


def _positions(ids: np.ndarray, wanted: np.ndarray, what: str) -> np.ndarray:
    order = ids.argsort()
    found = order[np.searchsorted(ids, wanted, sorter=order).clip(max=len(ids) - 1)]
    for missing in np.asarray(wanted)[ids[found] != wanted][:1]:
        raise InputError(f"uses {what} {missing:g}, which it does not define; it may be cut off")
    return found


def read_deck(path: Path) -> SourceMesh:
    nodes, elements, instances = [], [], 0
    unused: dict[str, None] = {}
    sets: dict[str, dict[str, np.ndarray]] = {"NSET": {}, "ELSET": {}}
    open_parts = 0
    for keyword, options, data, line in _cards(path):
        with at_key(f"line {line}, *{keyword}"):
            open_parts += (keyword in ("PART", "ASSEMBLY")) - (
                keyword in ("END PART", "END ASSEMBLY")
            )
            members = None
            if keyword == "NODE" and data:
                rows = _rows(data, len(_fields(data[:1])), float)
                nodes.append(np.pad(rows[:, :4], ((0, 0), (0, max(4 - rows.shape[1], 0)))))
                members = rows[:, 0]
            elif keyword == "ELEMENT":
                if not (kind := _ELEMENT.fullmatch(options.get("TYPE", "").upper())):
                    raise InputError(
                        f"{options.get('TYPE')} is not a plane or solid continuum "
                        "element; remove it"
                    )
                elements.append((3 if kind[1] else 2, _rows(data, int(kind[2]) + 1, int)))
                members = elements[-1][1][:, 0]
            elif keyword in sets:
                members = _members(options, data, sets[keyword])
            elif keyword == "INSTANCE":
                if data or (instances := instances + 1) > 1:
                    raise InputError("a moved or second instance is not read; export the deck flat")
            elif keyword not in _STRUCTURE:
                unused[f"*{keyword}"] = None
            for group in sets.keys() & options.keys() if members is not None else ():
                name = options[group].upper()
                sets[group][name] = np.union1d(sets[group].get(name, []), members)  # type: ignore[arg-type]
    if not (nodes and elements) or open_parts:
        raise InputError("lacks its nodes, its elements or the end of a part; it may be cut off")
    table = np.vstack(nodes)
    mesh = SourceMesh(table[:, 1:], unused=list(unused))
    mesh.blocks = [
        (dimension, _positions(table[:, 0], rows[:, 1:], "node")) for dimension, rows in elements
    ]
    for name, ids in sets["NSET"].items():
        mesh.add_set(name, np.flatnonzero(np.isin(table[:, 0], ids)))
    for name in sets["ELSET"].keys() - mesh.sets.keys():
        for (_, rows), (_, cells) in zip(elements, mesh.blocks, strict=True):
            mesh.add_set(name, cells[np.isin(rows[:, 0], sets["ELSET"][name])])
    return mesh


def read_frd(path: Path) -> SourceMesh:
    """The nodes of a CalculiX result, and the last step of each nodal array."""
    lines = read_text(path, LARGEST_MESH).split("\n")
    blocks: dict[str, list[list[float]]] = {}
    name = None
    for number, line in enumerate(lines, 1):
        if line.startswith(("    2C", " -4")):
            name = "" if line[4] == "2" else line[5:13].strip()
            blocks[name] = []
        elif line.startswith(" -3"):
            name = None
        elif line.startswith(" -1") and name is not None:
            try:
                blocks[name].append(
                    [
                        float(line[3:13]),
                        *(float(line[i : i + 12]) for i in range(13, len(line.rstrip()), 12)),
                    ]
                )
            except ValueError:
                raise InputError(
                    "is not a row of numbers; write the result as text", f"line {number}"
                ) from None
    if name is not None or not blocks.get(""):
        raise InputError("ends inside a block, or has no nodes; it may be cut off")
    table = np.array(blocks.pop(""))
    mesh = SourceMesh(table[:, 1:4])
    for name, rows in blocks.items():
        values = np.array(rows)
        mesh.arrays[name] = np.full((len(table), values.shape[1] - 1), np.nan)
        mesh.arrays[name][_positions(table[:, 0], values[:, 0], "node")] = values[:, 1:]
    return mesh
