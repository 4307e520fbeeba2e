"""A deck's cards in order, with each part read once for each of its instances."""

from collections.abc import Callable, Iterator
from itertools import islice

from fefrac.errors import InputError
from fefrac.geometry.files.decks import _elements, _nodes
from fefrac.geometry.files.decks._cards import Card
from fefrac.geometry.files.decks._model import SPAN, Model, Scope

_SET_OPTIONS = "NSET ELSET INSTANCE GENERATE INTERNAL UNSORTED INPUT"
# What reads each keyword, and the options that it knows.
_READERS: dict[str, tuple[Callable[[Model, Card], None], str]] = {
    "NODE": (_nodes.define_nodes, "NSET SYSTEM INPUT"),
    "SYSTEM": (_nodes.set_system, ""),
    "NGEN": (_nodes.generate_nodes, "NSET LINE SYSTEM"),
    "NFILL": (_nodes.fill_nodes, "NSET BIAS TWOSTEP SINGULAR"),
    "NCOPY": (_nodes.copy_nodes, "OLDSET NEWSET CHANGENUMBER SHIFT MULTIPLE REFLECT"),
    "NMAP": (_nodes.map_nodes, "NSET TYPE DEFINITION"),
    "ELEMENT": (_elements.define_elements, "TYPE ELSET INPUT"),
    "ELGEN": (_elements.generate_elements, "ELSET"),
    "NSET": (_elements.define_set, _SET_OPTIONS),
    "ELSET": (_elements.define_set, _SET_OPTIONS),
}
_MAKE_MESH = (
    "ELCOPY",
    "IMPORT",
    "SYMMETRICMODELGENERATION",
    "IMPERFECTION",
    "PARAMETERSHAPEVARIATION",
)


def _read(model: Model, card: Card) -> None:
    with card.blamed():
        if card.keyword in _MAKE_MESH:
            raise InputError(
                f"makes or moves a part of the mesh, and is not read; {_nodes.WRITE_OUT}"
            )
        if card.keyword not in _READERS:
            model.kept.append((card, model.scope))
            return
        reader, known = _READERS[card.keyword]
        for option in card.options:
            if option not in known.split() and not (
                "GENERATE" in known and len(option) > 2 and "GENERATE".startswith(option)
            ):
                raise InputError(f"has the option {option[:40]}, which is not read; remove it")
        reader(model, card)


def _until_end(opening: Card, cards: Iterator[Card]) -> list[Card]:
    inside: list[Card] = []
    for card in cards:
        if card.keyword == f"END{opening.keyword}":
            return inside
        if card.keyword in ("PART", "INSTANCE", "ASSEMBLY", "ENDASSEMBLY"):
            raise InputError(f"has no *END {opening.title} before {card}; add it")
        inside.append(card)
    raise InputError(f"has no *END {opening.title}; the file may be cut off")


def _add_instance(model: Model, name: str, opening: Card, cards: list[Card]) -> None:
    """Shifted by the first data line of its `opening` card, and then turned by the second."""
    axes, before = model.axes, len(model.nodes)
    model.scope, model.axes = Scope(f"{name}.", SPAN * (len(model.instances) + 1)), None
    model.instances[name] = model.scope
    for card in cards:
        _read(model, card)
    model.scope, model.axes = Scope(), axes
    if opening.data:
        keys = list(islice(reversed(model.nodes), len(model.nodes) - before))
        with opening.blamed():
            shifted = model.points(keys) + opening.row(0, 3)
            model.place(keys, _nodes.rotated(shifted, opening.row(1, 7)))


def assemble(given: list[Card]) -> tuple[Model, list[Card]]:
    """The model, and the cards that open the parts of which it has no instance."""
    model, cards = Model(), iter(given)
    parts: dict[str, tuple[Card, list[Card]]] = {}
    placed: set[str] = set()
    has_instances, assembly = any(card.keyword == "INSTANCE" for card in given), None
    for card in cards:
        if card.keyword in ("ASSEMBLY", "ENDASSEMBLY"):
            assembly = card if card.keyword == "ASSEMBLY" else None
            model.assembly = card.options.get("NAME", model.assembly).upper()
        elif card.keyword in ("PART", "INSTANCE"):
            with card.blamed():
                inside, name = _until_end(card, cards), card.name("NAME")
                if name in (parts if card.keyword == "PART" else model.instances):
                    raise InputError(f"has the name {name} a second time; change it")
                if card.keyword == "INSTANCE":
                    if (part := card.name("PART")) not in parts:
                        raise InputError(f"names the part {part}, which is not defined before it")
                    inside = parts[part][1] + inside
                    model.spend((part in placed) * sum(len(each.data) + 20 for each in inside))
                    placed.add(part)
            if card.keyword == "PART":
                parts[name] = card, inside
            if card.keyword == "INSTANCE" or not has_instances:
                _add_instance(model, name, card, inside)
        else:
            _read(model, card)
    if assembly:
        raise InputError(f"has no end to its {assembly}; it may be cut off")
    return model, [
        card for name, (card, _) in parts.items() if has_instances and name not in placed
    ]
