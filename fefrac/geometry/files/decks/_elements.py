"""The cards that define elements and sets, and what an element's type implies."""

import re

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files._source_mesh import CORNERS
from fefrac.geometry.files.decks._cards import Card, fields, whole
from fefrac.geometry.files.decks._model import SPAN, Elements, Model

_CONTINUUM = re.compile(r"(?:DC?|Q)?(C3D|M3D|CPS|CPEG?|CG?AX|C2D)(\d\d?)[A-Z]*")
_STATES = {"CPS": "plane-stress", "M3D": "plane-stress", "CAX": "axisymmetric"}
_STATES |= {"CPE": "plane-strain", "CPEG": "plane-strain", "CGAX": "axisymmetric"}
# Lines and skins, which meshers also write just to mark a set; and what else leaves no hole.
MARKERS = re.compile(r"(T[23]D\d|B[23]\d|D?S\d|STRI\d|SFM|M3D|CPS)\w*")
_ATTACHED = re.compile(
    r"(MASS|ROTARYI|HEATCAP|SPRING|DASHPOT|CONN[23]D|JOINT|R[23]D|RAX|RB[23]D|DCOUP|D?GAP|PIPE"
    r"|ELBOW|FRAME|D?SAX|MG?AX|ITS|F[23]D|FAX)\w*"
)


def dimension_of(kind: str) -> int:
    """That of a continuum element; 0 for any other."""
    found = _CONTINUUM.fullmatch(kind)
    return 0 if not found else 3 if found[1] == "C3D" else 2


def state_of(kind: str) -> str | None:
    found = _CONTINUUM.fullmatch(kind)
    return _STATES.get(found[1]) if found else None


def _continuum_rows(card: Card, kind: str, count: int) -> np.ndarray:
    if (dimension_of(kind), count) not in CORNERS:
        raise InputError(f"{kind} is not a linear or quadratic element that is known")
    values = ",".join(card.data).replace(",", " ").split()
    try:
        numbers = np.array(values, np.int64)
    except (ValueError, OverflowError):
        numbers = np.array([whole(each) for each in values], np.int64)
    # An element may go on over several lines, but each starts a line of its own.
    ends = np.cumsum([len(line.replace(",", " ").split()) for line in card.data])
    wanted = np.arange(count + 1, len(numbers) + count + 1, count + 1)
    for end in wanted[~np.isin(wanted, ends)][:1]:
        raise InputError(f"element {numbers[end - count - 1]} does not have {count} nodes")
    if ((numbers < 0) | (numbers >= SPAN // 2)).any():
        raise InputError("has a number that is negative or too large")
    return numbers.reshape(-1, count + 1)


def _other_rows(model: Model, card: Card) -> list[np.ndarray]:
    """The keys in each line, by its length. A connector's ground is no node."""
    rows: dict[int, list[list[int]]] = {}
    for line in card.data:
        given = [each for each in fields(line) if each not in ("", "0")]
        row = [model.key(each, model.scope) for each in given]
        if keys := [key for key in row if key is not None]:
            rows.setdefault(len(keys), []).append(keys)
    return [np.array(each) for each in rows.values()]


def define_elements(model: Model, card: Card) -> None:
    kind = card.name("TYPE")
    if found := _CONTINUUM.fullmatch(kind):
        tables = [model.scope.base + _continuum_rows(card, kind, int(found[2]))]
    elif MARKERS.fullmatch(kind) or _ATTACHED.fullmatch(kind):
        tables = _other_rows(model, card)
    else:
        raise InputError(
            f"{kind[:40]} elements are not solved, and the body would differ without them; "
            "use plane, axisymmetric or solid continuum elements"
        )
    for rows in tables:
        model.add("ELSET", card.options.get("ELSET"), rows[:, 0])
        if len(rows):
            model.elements.append(Elements(kind, card, rows[:, 0], rows[:, 1:]))


def _elements_in(model: Model, keys: np.ndarray) -> list[tuple[Elements, np.ndarray]]:
    model.spend_on_members(sum(len(each.keys) // 20 + 20 for each in model.elements))
    found = [(each, each.nodes[np.isin(each.keys, keys)]) for each in model.elements]
    return [(each, nodes) for each, nodes in found if len(nodes)]


def generate_elements(model: Model, card: Card) -> None:
    for line in card.data:
        given = [*fields(line), *[""] * 10]
        keys = np.array([model.scope.base + whole(given[0])])
        if not (masters := _elements_in(model, keys)):
            raise InputError(f"copies element {given[0]}, which is not defined before it")
        master, nodes = masters[0][0], masters[0][1][:1]
        for start in (1, 4, 7):  # along a row, from row to row, from layer to layer
            count, node_step, step = (whole(each, 1) for each in given[start : start + 3])
            model.spend((max(count, 1) - 1) * len(keys))
            places = np.arange(max(count, 1))[:, None]
            keys = (keys + step * places).ravel()
            nodes = (nodes + node_step * places[..., None]).reshape(len(keys), nodes.shape[1])
        if len(keys) > 1:
            model.elements.append(Elements(master.type, card, keys[1:], nodes[1:]))
        model.add("ELSET", card.options.get("ELSET"), keys)


def _range(model: Model, line: str) -> np.ndarray:
    given = [*fields(line), "", "", ""]
    first, last, step = whole(given[0]), whole(given[1]), whole(given[2], 1) or 1
    if first < 0 or last < first or step < 0:
        raise InputError(f"cannot count from {first} to {last} in steps of {step}")
    if (last - first) // step > 10**7:  # a range that is meant to take in everything
        model.spend(len(model.nodes) / 20)
        greatest = [*model.nodes, *(int(each.keys.max()) for each in model.elements)]
        last = min(last, max((key % SPAN for key in greatest), default=last))
    model.spend_on_members(max(last - first, 0) // step)
    return np.arange(first, last + 1, step)


def define_set(model: Model, card: Card) -> None:
    kind, scope, name = card.keyword, model.scope, card.name(card.keyword)
    if "INSTANCE" in card.options:
        if card.name("INSTANCE") not in model.instances:
            raise InputError(f"names the instance {card.name('INSTANCE')}, which is not defined")
        scope = model.instances[card.name("INSTANCE")]
    if "UNSORTED" in card.options:
        model.unsorted.add(model.scope.prefix + name)
    model.add(kind, name, [])
    if kind == "NSET" and "ELSET" in card.options:
        for _, nodes in _elements_in(model, model.members("ELSET", card.name("ELSET"), scope)):
            model.spend_on_members(nodes.size)
            model.add(kind, name, np.unique(nodes))
    if any(len(option) > 2 and "GENERATE".startswith(option) for option in card.options):
        for line in card.data:
            model.add(kind, name, scope.base + _range(model, line))
        return
    keys, listed = [], []
    for text in (each for line in card.data for each in fields(line) if each):
        if (key := model.key(text, scope)) is None:
            keys += model.members(kind, text, scope).tolist()
        else:
            keys.append(key)
            listed.append(key)
    model.add(kind, name, keys)
    model.listed.append((card, np.array(listed, np.int64)))
