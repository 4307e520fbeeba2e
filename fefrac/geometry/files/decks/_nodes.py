"""The cards that define, generate and move nodes."""

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files.decks._cards import Card, fields, real, whole
from fefrac.geometry.files.decks._model import Model

WRITE_OUT = "import the deck into a preprocessor, and write it out with every node and element"


def _unit(vector: np.ndarray) -> np.ndarray:
    if not (length := np.linalg.norm(vector)) > 1e-30:
        raise InputError("has points that coincide or lie on one line, so they give no axis")
    return vector / length


def _triad(first: np.ndarray, in_plane: np.ndarray) -> np.ndarray:
    third = _unit(np.cross(_unit(first), in_plane))
    return np.array([_unit(first), np.cross(third, _unit(first)), third])


def _turned(offsets: np.ndarray, axis: np.ndarray, angle: float | np.ndarray) -> np.ndarray:
    """Rodrigues' rotation about a unit `axis`."""
    along = (offsets @ axis)[..., None] * axis
    return along + (offsets - along) * np.cos(angle) + np.cross(axis, offsets) * np.sin(angle)


def rotated(points: np.ndarray, row: np.ndarray) -> np.ndarray:
    """By a `row` of two points on an axis, and an angle in degrees."""
    if not row[6]:
        return points
    return row[:3] + _turned(points - row[:3], _unit(row[3:6] - row[:3]), np.radians(row[6]))


def _cartesian(points: np.ndarray, system: str) -> np.ndarray:
    if system == "R":
        return points
    if system not in ("C", "S"):
        raise InputError(f"has SYSTEM={system[:20]}; use R, C or S")
    radius, around, height = points[:, 0], np.radians(points[:, 1]), points[:, 2]
    if system == "S":
        radius, height = radius * np.cos(np.radians(height)), radius * np.sin(np.radians(height))
    return np.column_stack([radius * np.cos(around), radius * np.sin(around), height])


def _in_global_axes(model: Model, card: Card, points: np.ndarray) -> np.ndarray:
    points = _cartesian(points, card.choice("SYSTEM", "R").replace("RC", "R"))
    return points if model.axes is None else model.axes[0] + points @ model.axes[1]


def set_system(model: Model, card: Card) -> None:
    origin, on_x = card.row(0, 6).reshape(2, 3)
    if len(card.data) > 1:
        model.axes = origin, _triad(on_x - origin, card.row(1, 3) - origin)
    elif card.data and len(fields(card.data[0])) > 3 and (on_x != origin).any():
        x = (on_x - origin) * [1, 1, 0]
        model.axes = origin, _triad(x, np.cross([0, 0, 1], x))
    else:
        model.axes = (origin, np.eye(3)) if card.data else None


def define_nodes(model: Model, card: Card) -> None:
    keys, points = [], np.zeros((len(card.data), 3))
    for index, line in enumerate(card.data):
        number, *given = fields(line) or [""]
        if not given and "," not in line:
            raise InputError(f'has a line with no coordinates, "{line[:60]}"; part them by commas')
        keys.append(model.scope.base + whole(number))
        points[index, : len(given)] = [real(each) for each in given[:3]]
    model.place(keys, _in_global_axes(model, card, points))
    model.add("NSET", card.options.get("NSET"), keys)


def _arc(ends: np.ndarray, centre: np.ndarray, normal: np.ndarray, at: np.ndarray) -> np.ndarray:
    first, last = ends - centre
    radii = np.linalg.norm([first, last], axis=1)
    if np.ptp(radii) > 1e-3 * radii.max():
        raise InputError("has an arc whose ends are not equally far from its centre")
    across = np.cross(_unit(first), _unit(last))
    if not normal.any() and np.linalg.norm(across) < 1e-9:
        raise InputError("has an arc of 180° with no normal to its plane; add it")
    axis = _unit(normal if normal.any() else across)
    angle = np.arctan2(across @ axis, _unit(first) @ _unit(last)) % (2 * np.pi) or 2 * np.pi
    return centre + _turned(first, axis, angle * at) * (1 + at * (radii[1] / radii[0] - 1))


def generate_nodes(model: Model, card: Card) -> None:
    shape = card.choice("LINE", "L")
    if shape not in ("L", "C", "P"):
        raise InputError(f"has LINE={shape[:20]}; use C or P")
    for index, line in enumerate(card.data):
        given, row = [*fields(line), "", "", "", ""], card.row(index, 10)
        first, last, step = whole(given[0]), whole(given[1]), whole(given[2], 1) or 1
        count, rest = divmod(last - first, step)
        if rest or count < 1:
            raise InputError(f"cannot go from node {first} to {last} in steps of {step}")
        model.spend(count)
        keys = model.scope.base + first + step * np.arange(count + 1)
        ends, at = model.points(keys[[0, -1]]), np.linspace(0, 1, count + 1)[1:-1, None]
        points = ends[0] + at * (ends[1] - ends[0])
        if shape != "L":
            (extra,) = _in_global_axes(model, card, row[None, 4:7])
            if number := whole(given[3], 0):
                (extra,) = model.points(model.scope.base + number)
            if shape == "P":
                points += 4 * at * (1 - at) * (extra - ends.mean(axis=0))
            else:
                points = _arc(ends, extra, row[7:] @ (model.axes or (0, np.eye(3)))[1], at)
        model.place(keys[1:-1], points)
        model.add("NSET", card.options.get("NSET"), keys)


def _spacing(card: Card, count: int) -> np.ndarray:
    """Where the filled nodes lie, from 0 at the first bound to 1 at the second."""
    if "SINGULAR" in card.options:
        squares = np.linspace(0, 1, count + 1) ** 2
        return 1 - squares[::-1] if card.options["SINGULAR"] == "2" else squares
    if (bias := real(card.options.get("BIAS", "1"))) <= 0:
        raise InputError("has a BIAS that is not above zero")
    powers = -np.log(bias) * (np.arange(count) // (1 + ("TWOSTEP" in card.options)))
    lengths = np.exp(powers - powers.max())
    return np.append(0, lengths.cumsum()) / lengths.sum()


def fill_nodes(model: Model, card: Card) -> None:
    for line in card.data:
        given = [*fields(line), "", "", "", ""]
        first, last = (model.members("NSET", name, model.scope) for name in given[:2])
        count, step = whole(given[2]), whole(given[3], 1) or 1
        if len(first) != len(last) or count < 1:
            raise InputError("needs two sets of as many nodes, and at least one interval")
        model.spend(count * (len(first) + 1))
        keys = first + step * np.arange(count)[:, None]
        start, at = model.points(first), _spacing(card, count)[1:-1, None, None]
        model.place(keys[1:], start + at * (model.points(last) - start))
        model.add("NSET", card.options.get("NSET"), np.append(keys, last))


def _reflected(points: np.ndarray, card: Card) -> np.ndarray:
    (a, b), kind = card.row(0, 6).reshape(2, 3), card.choice("REFLECT", "")
    if kind == "POINT":
        return 2 * a - points
    if kind == "LINE":
        return rotated(points, np.array([*a, *b, 180]))
    if kind != "MIRROR":
        raise InputError(f"is read only with SHIFT or REFLECT; {WRITE_OUT}")
    normal = _triad(b - a, card.row(1, 3) - a)[2]
    return points - 2 * np.outer((points - a) @ normal, normal)


def copy_nodes(model: Model, card: Card) -> None:
    keys = model.members("NSET", card.name("OLDSET"), model.scope)
    points, change = model.points(keys), whole(card.name("CHANGENUMBER"))
    copies = whole(card.options.get("MULTIPLE", ""), 1)
    model.spend(abs(copies) * (len(keys) + 50))
    for copy in range(1, copies + 1):
        if "SHIFT" in card.options:
            new = rotated(points + card.row(0, 3), card.row(1, 7) * [1, 1, 1, 1, 1, 1, copy])
        else:
            new = _reflected(points, card)
        model.place(keys + copy * change, new)
        model.add("NSET", card.options.get("NEWSET"), keys + copy * change)


def _mapped(points: np.ndarray, card: Card) -> np.ndarray:
    kind, (a, b) = card.name("TYPE"), card.row(0, 6).reshape(2, 3)
    second, third = card.row(1, 3), card.row(2, 3)
    if kind == "TRANSLATION":
        return points + second[0] * _unit(b - a)
    if kind == "ROTATION":
        return rotated(points, np.array([*second, *(second + b - a), third[0]]))
    if kind == "SCALE":
        return a + (points - a) * np.where(second, second, 1)
    points = points * np.where(third, third, 1)
    if kind == "CYLINDRICAL":
        return a + _cartesian(points, "C") @ _triad(b - a, second - a)[[1, 2, 0]]
    is_shift = not card.data or len(fields(card.data[0])) <= 3
    return a + (points if is_shift else points @ _triad(b - a, second - a))


def map_nodes(model: Model, card: Card) -> None:
    kinds = ("RECTANGULAR", "CYLINDRICAL", "TRANSLATION", "ROTATION", "SCALE")
    if card.name("TYPE") not in kinds or card.choice("DEFINITION", "") == "NODES":
        raise InputError(f"is read only by coordinates, as {', '.join(kinds)}; {WRITE_OUT}")
    keys = np.unique(model.members("NSET", card.name("NSET"), model.scope))
    model.spend(len(keys) / 4)
    model.place(keys, _mapped(model.points(keys), card))
