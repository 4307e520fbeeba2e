"""The nodes, elements and components of an ANSYS model, as its archives and results hold them."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._numbered import Cells, Nodes, grouped, numbered_mesh
from fefrac.geometry.files._source_mesh import SourceMesh

Arrays = dict[str, np.ndarray]

# By ANSYS's element number: the dimension, the corners and the nodes.
_SHAPES = {
    **dict.fromkeys((13, 42, 55, 182, 222, 292), (2, 4, 4)),
    **dict.fromkeys((77, 82, 183, 223, 293), (2, 4, 8)),
    **dict.fromkeys((2, 35), (2, 3, 6)),
    **dict.fromkeys((5, 45, 65, 70, 185, 225, 278), (3, 8, 8)),
    **dict.fromkeys((90, 95, 186, 226, 279), (3, 8, 20)),
    **dict.fromkeys((87, 92, 98, 187, 227, 291), (3, 4, 10)),
    285: (3, 4, 4),
}
_MESH200 = {4: (2, 3, 3), 5: (2, 3, 6), 6: (2, 4, 4), 7: (2, 4, 8), 8: (3, 4, 4), 9: (3, 4, 10)}
_MESH200 |= {10: (3, 8, 8), 11: (3, 8, 20)}
SHELLS = {41: (2, 4, 4), 63: (2, 4, 4), 181: (2, 4, 4), 93: (2, 4, 8), 281: (2, 4, 8)}
_NO_STIFFNESS = {21, 71, 151, 152, 153, 154, 156, 200, 201, 251, 252}  # masses, loads and marks
_STATES = {0: "plane-stress", 1: "axisymmetric", 2: "plane-strain", 3: "plane-stress"}
_STRUCTURAL_PLANES = {2, 42, 82, 182, 183, 222, 223}
# With repeated corners: which are the same, and the corners and nodes that are left.
_DEGENERATE = {
    (3, 8): [
        ("23 45 56 67", 4, [0, 1, 2, 4, 8, 9, 11, 16, 17, 18]),
        ("45 56 67", 5, [0, 1, 2, 3, 4, 8, 9, 10, 11, 16, 17, 18, 19]),
        ("23 67", 6, [0, 1, 2, 4, 5, 6, 8, 9, 11, 12, 13, 15, 16, 17, 18]),
    ],
    (2, 4): [("23", 3, [0, 1, 2, 4, 5, 7])],
}
_MATERIAL, _TYPE, _DEAD, _NUMBER, _HEAD = 0, 1, 5, 8, 10  # the words before an element's nodes
_SECONDS, _SECONDS_A_MB = 120, 2


def arrays_of(path: Path, array: str = "", step: int = 0) -> Arrays:
    """What `_child.py` reads from the file."""
    script, limit = Path(__file__).with_name("_child.py"), path.stat().st_size / 2**20
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "arrays.npz")
        try:
            done = subprocess.run(
                [sys.executable, "-P", script, path, output, array, str(step)],
                capture_output=True,
                stdin=subprocess.DEVNULL,
                timeout=_SECONDS + _SECONDS_A_MB * limit,
            )
        except subprocess.TimeoutExpired:
            raise InputError("stalls ANSYS's reader; it may be damaged") from None
        if done.returncode:
            said = done.stderr.decode(errors="replace").strip().splitlines()
            reason = said[-1][:120] if said and done.returncode == 1 else "it crashed"
            raise InputError(f"cannot be read by ANSYS's reader ({reason}); it may be damaged")
        with np.load(output) as arrays:
            return dict(arrays)


def _undegenerated(cells: Cells) -> list[Cells]:
    groups, left = [], np.ones(len(cells.nodes), bool)
    whole = ("", cells.corners, list(range(cells.nodes.shape[1])))
    for pairs, corners, kept in (*_DEGENERATE.get((cells.dimension, cells.corners), ()), whole):
        these = left.copy()
        for first, second in (map(int, pair) for pair in pairs.split()):
            these &= cells.nodes[:, first] == cells.nodes[:, second]
        left &= ~these
        if these.any():
            nodes = cells.nodes[these][:, [i for i in kept if i < cells.nodes.shape[1]]]
            labels = {name: each[these] for name, each in cells.labels.items()}
            groups.append(Cells(cells.dimension, corners, cells.numbers[these], nodes, labels))
    return groups


class Model:
    """`groups` are the live plane or solid elements, with any repeated corners as in the file.

    `kinds` has each group's element number, and its key options 1 and 3.
    """

    def __init__(self, arrays: Arrays) -> None:
        self.arrays, self.nodes = arrays, Nodes(arrays["numbers"], arrays["points"])
        words, lengths = arrays["elements"], arrays["lengths"].astype(int)
        starts = (np.cumsum(lengths) - lengths)[lengths > 0]
        lengths = lengths[lengths > 0]
        alive = words[starts + _DEAD] == 0
        self.dead, starts, lengths = int((~alive).sum()), starts[alive], lengths[alive]
        types = {row[0]: row[1:] for row in arrays["types"].tolist()}
        self.groups: list[Cells] = []
        self.kinds: list[list[int]] = []
        self.left_out: dict[int, None] = {}
        for number, members in grouped(words[starts + _TYPE]):
            if number not in types:
                raise InputError(f"has elements of type {number}, which no ET command defines")
            kind, option, _ = types[number]
            shape = _MESH200.get(option) if kind == 200 else (_SHAPES | SHELLS).get(kind)
            if not shape:
                self.left_out[kind] = None
                continue
            dimension, corners, count = shape
            if kind in (183, 223, 293) and option == 1:
                corners, count = 3, 6
            places = starts[members, None] + _HEAD + np.arange(count)
            given = places < (starts + lengths)[members, None]
            nodes = np.where(given, words[places.clip(max=len(words) - 1)], 0)
            labels = {"material": words[starts[members] + _MATERIAL], "type": 0 * members + number}
            numbers = words[starts[members] + _NUMBER]
            self.groups.append(Cells(dimension, corners, numbers, nodes, labels))
            self.kinds.append(types[number])

    @property
    def cells(self) -> list[Cells]:
        return [each for group in self.groups for each in _undegenerated(group)]

    @property
    def body(self) -> list[tuple[Cells, list[int]]]:
        """The groups of the highest dimension, each with its kind."""
        top = max((each.dimension for each in self.groups), default=0)
        if not top:
            kinds = ", ".join(map(str, self.left_out))
            raise InputError("holds no plane or solid elements" + (kinds and f", only ET {kinds}"))
        pairs = zip(self.groups, self.kinds, strict=True)
        return [(group, kind) for group, kind in pairs if group.dimension == top]

    def mesh(self) -> SourceMesh:
        body, named = self.body, [(*key.partition(" ")[::2], v) for key, v in self.arrays.items()]
        sets = (
            [(name.strip(), each) for of, name, each in named if of == wanted and name]
            for wanted in ("nodes", "elements")
        )
        mesh = numbered_mesh(self.nodes, self.cells, *sets)
        lower = [kind for kind, _, _ in self.kinds if kind not in [each[0] for _, each in body]]
        if stiff := sorted({*self.left_out, *lower} - _NO_STIFFNESS):
            listed = ", ".join(map(str, stiff))
            mesh.warnings.append(f"these carry load in ANSYS, but are left out here: ET {listed}")
        mesh.unused += [f"the elements ET {each}" for each in self.left_out if each not in stiff]
        if self.dead:
            mesh.warnings.append(f"its {self.dead} killed elements are left out")
        if len(np.unique(np.concatenate([group.labels["material"] for group, _ in body]))) > 1:
            mesh.warnings.append("it has several materials, but the study's one is used")
        for _, (kind, _, option) in body:
            if kind in _STRUCTURAL_PLANES and option in _STATES:
                mesh.states.setdefault(_STATES[option], f"PLANE{kind} with KEYOPT(3) = {option}")
            elif kind in _STRUCTURAL_PLANES:
                mesh.warnings.append(f"KEYOPT(3) = {option} is solved in the study's state")
            if kind in SHELLS or (kind in _STRUCTURAL_PLANES and option == 3):
                mesh.warnings.append(f"ET {kind} has its own thickness, but the study's is used")
        return mesh
