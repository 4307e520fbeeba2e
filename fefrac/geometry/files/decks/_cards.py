"""A deck's text as cards: each keyword with its options and data, and includes in their place."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fefrac._files import read_text
from fefrac.errors import InputError
from fefrac.geometry.files._includes import included_file
from fefrac.geometry.files._source_mesh import LARGEST_MESH

_DEEPEST = 10
_MOST_FILES = 2000
_CONTINUATION = re.compile(r"[A-Za-z][\w ]*=|(gen\w*|internal|unsorted|shift)\s*(,|$)", re.I)
_FIELD = re.compile(r'(?:"[^"]*"|[^,])+')
_TAKE_INPUT = ("NODE", "ELEMENT", "NSET", "ELSET")


@dataclass
class Card:
    """Its `keyword` and the keys of its `options` are in capitals with no spaces."""

    keyword: str
    title: str
    options: dict[str, str]
    line: str
    data: list[str] = field(default_factory=list)
    ends_abruptly: bool = False

    def __str__(self) -> str:
        return f"*{self.title} ({self.line})"

    def name(self, option: str) -> str:
        if not self.options.get(option):
            raise InputError(f"lacks its {option}=; add it")
        return self.options[option].upper()

    def choice(self, option: str, default: str) -> str:
        return self.options.get(option, default).upper().replace(" ", "")

    def row(self, index: int, width: int) -> np.ndarray:
        """A data line as `width` numbers; those left out are zero."""
        given = fields(self.data[index]) if index < len(self.data) else []
        if len(given) > width:
            raise InputError(f"has {len(given)} values on a line that takes {width}")
        return np.array([*map(real, given), *[0.0] * (width - len(given))])

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Place any InputError raised inside at this card."""
        try:
            yield
        except InputError as error:
            hint = "; the file ends in mid-line, so it may be cut off" * self.ends_abruptly
            raise InputError(error.problem + hint, f"{self.line}, *{self.title}") from None


def fields(line: str) -> list[str]:
    """The values of a data line. An empty one keeps its place, unless it is last."""
    if '"' in line:
        return [each.replace('"', "").strip() for each in _FIELD.findall(line)]
    line = line.rstrip(", \t")
    return [each.strip() for each in line.split(",")] if "," in line else line.split()


def _not_a(kind: str, text: str) -> InputError:
    if text.startswith("<"):
        return InputError(
            f"uses the parameter {text[:40]}, which is not evaluated; use the .pes file that "
            "Abaqus writes with the values in place, renamed to .inp"
        )
    return InputError(f'has "{text[:40]}" where {kind} belongs')


def real(text: str) -> float:
    try:
        value = float(text.upper().replace("D", "E") or 0)
    except ValueError:
        raise _not_a("a number", text) from None
    if not (math.isfinite(value) and abs(value) < 1e30):
        raise _not_a("a finite number", text)
    return value


def is_whole(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= 10


def whole(text: str, default: int | None = None) -> int:
    if not text and default is not None:
        return default
    if not is_whole(text[text.startswith(("+", "-")) :]):
        raise _not_a("a whole number", text)
    return int(text)


def _card(text: str, line: str) -> Card:
    title, _, rest = text[1:].partition(",")
    pairs = (each.partition("=") for each in _FIELD.findall(rest) if each.strip())
    options = {"".join(k.upper().split()): v.strip().strip("\"'") for k, _, v in pairs}
    words = title[:60].upper().split()
    return Card("".join(words), " ".join(words), options, line)


def _beside(folders: list[Path], name: str) -> Path:
    for folder in folders:
        if path := included_file(folder, name):
            return path
    raise InputError(f'names the file "{name[:200]}", which is missing; put it beside the deck')


class CardReader:
    """The `cards` of a deck, and the names of the files `included` in it."""

    def __init__(self, path: Path) -> None:
        self.cards: list[Card] = []
        self.included: list[str] = []
        self._bytes = 0
        self._read([path])

    def _read(self, chain: list[Path]) -> None:
        """The last of a `chain` of files, each of which includes the next."""
        text = read_text(chain[-1], LARGEST_MESH)
        self._bytes += len(text)
        of_file = f" of {chain[-1].name}" * (len(chain) > 1)
        head: list[str] = []
        start = ""
        for number, line in enumerate(map(str.strip, text.split("\n")), 1):
            if not line or line.startswith("**"):
                continue
            if head and head[-1].endswith(",") and _CONTINUATION.match(line):
                head.append(line)
                continue
            if head:
                self._open(_card("".join(head), start), chain)
                head = []
            if line.startswith("*"):
                head, start = [line], f"line {number}{of_file}"
            elif self.cards:
                self.cards[-1].data.append(line)
        if head:
            self._open(_card("".join(head), start), chain)
        if self.cards and len(chain) == 1:
            self.cards[-1].ends_abruptly = not text.rstrip(" \t").endswith("\n")

    def _open(self, card: Card, chain: list[Path]) -> None:
        if card.keyword != "INCLUDE":
            self.cards.append(card)
            if card.keyword not in _TAKE_INPUT or "INPUT" not in card.options:
                return
        with card.blamed():
            card.name("INPUT")
            path = _beside([chain[-1].parent, chain[0].parent], card.options["INPUT"])
            if len(chain) > _DEEPEST or any(map(path.samefile, chain)):
                raise InputError(f"includes itself, or files more than {_DEEPEST} deep")
            if len(self.included) >= _MOST_FILES:
                raise InputError(f"is past the limit of {_MOST_FILES} included files")
            if self._bytes + path.stat().st_size > LARGEST_MESH:
                raise InputError(f"takes the deck over the limit of {LARGEST_MESH // 2**20} MB")
        self.included.append(path.name)
        self._read([*chain, path])
