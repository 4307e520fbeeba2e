"""The nodes, elements and sets of a deck so far, with each instance's numbers kept apart."""

from dataclasses import dataclass, field

import numpy as np

from fefrac.errors import InputError
from fefrac.geometry.files.decks._cards import Card, is_whole

# A node's or an element's key is its number plus its instance's multiple of this.
SPAN = 2**40
_MOST_GENERATED = 5_000_000
_MEMBERS_PER_NODE = 20  # the members of sets that take as much memory as one node


@dataclass(frozen=True)
class Scope:
    """An instance, or with no `prefix` the assembly. Its keys start at `base`."""

    prefix: str = ""
    base: int = 0


@dataclass(frozen=True)
class Elements:
    """Some of one `type`: their `keys`, and the keys of their `nodes`."""

    type: str
    card: Card
    keys: np.ndarray
    nodes: np.ndarray


@dataclass
class Model:
    """The names of `sets` start with their scope's prefix, as in "PLATE-1.TIP".

    `axes` are the origin and unit vectors that *SYSTEM has set. `listed` holds the members that
    cards name one by one, and `kept` the cards that are read once the mesh is whole.
    """

    nodes: dict[int, tuple[float, ...]] = field(default_factory=dict)
    elements: list[Elements] = field(default_factory=list)
    sets: dict[tuple[str, str], list[np.ndarray]] = field(default_factory=dict)
    unsorted: set[str] = field(default_factory=set)
    instances: dict[str, Scope] = field(default_factory=dict)
    assembly: str = ""
    scope: Scope = Scope()
    axes: tuple[np.ndarray, np.ndarray] | None = None
    listed: list[tuple[Card, np.ndarray]] = field(default_factory=list)
    kept: list[tuple[Card, Scope]] = field(default_factory=list)
    generated: float = 0

    def spend(self, count: float) -> None:
        """Bound what a few lines can ask for."""
        self.generated += count
        if self.generated > _MOST_GENERATED:
            raise InputError(
                f"takes the deck over the limit of {_MOST_GENERATED:,} generated or copied nodes "
                "and elements"
            )

    def spend_on_members(self, count: int) -> None:
        self.spend(count / _MEMBERS_PER_NODE)

    def _local(self, text: str) -> str:
        return text.upper().removeprefix(f"{self.assembly}.") if self.assembly else text.upper()

    def key(self, text: str, scope: Scope) -> int | None:
        """That of a number such as "7" or "PLATE-1.7"; None for a name."""
        if is_whole(text):
            return scope.base + int(text)
        for name in (text.upper(), self._local(text)):
            instance, _, number = name.rpartition(".")
            if instance in self.instances and is_whole(number):
                return self.instances[instance].base + int(number)
        return None

    def members(self, kind: str, text: str, scope: Scope) -> np.ndarray:
        """The keys that a number or a set's name stands for. `kind` is "NSET" or "ELSET"."""
        if (key := self.key(text, scope)) is not None:
            return np.array([key])
        for name in (scope.prefix + text.upper(), self._local(text)):
            if (kind, name) in self.sets:
                keys = np.concatenate(self.sets[kind, name])
                self.spend_on_members(len(keys))
                return keys if kind == "NSET" and name in self.unsorted else np.unique(keys)
        raise InputError(f'names the set "{text[:80]}", which is not defined before it')

    def add(self, kind: str, name: str | None, keys: object) -> None:
        if name:
            members = self.sets.setdefault((kind, self.scope.prefix + name.upper()), [])
            members.append(np.asarray(keys, np.int64))

    def points(self, keys: object) -> np.ndarray:
        try:
            return np.array([self.nodes[k] for k in np.ravel(np.asarray(keys))]).reshape(-1, 3)
        except KeyError as key:
            raise InputError(
                f"uses node {key.args[0] % SPAN}, which is not defined before it"
            ) from None

    def place(self, keys: object, points: np.ndarray) -> None:
        if not (np.abs(points) < 1e30).all():
            raise InputError("puts nodes at no finite place; check its values")
        numbers = np.ravel(np.asarray(keys)).tolist()
        self.nodes.update(zip(numbers, map(tuple, points.reshape(-1, 3).tolist()), strict=True))
