"""The cards of Nastran bulk data, in small, large or free fields, with their includes.

meshio and pyyeti each return only the cards that they know or are asked for, with no line numbers.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from fefrac._files import read_text
from fefrac.errors import InputError
from fefrac.geometry.files._includes import included_file

_MOST_INCLUDES, _DEEPEST = 2000, 20
_INCLUDE = re.compile(r"\s*INCLUDE\b\s*(.*)", re.IGNORECASE)
_BEGIN = re.compile(r"\s*BEGIN\b\s*(.*)")
_FREE = re.compile(r"\s*+[^,\s]*+\s*+,")
_NAME = re.compile(r"[A-Z][A-Z0-9_]*")
_REAL = re.compile(r"([+-]?(?:\d++\.?\d*+|\.\d++))(?:[ED]([+-]?\d+)|([+-]\d+))?")


@dataclass(slots=True)
class Card:
    """`fields` follow the name, eight to a line. `tail` labels the line that continues it."""

    name: str
    place: str
    fields: list[str] = field(default_factory=list)
    tail: str = ""

    def error(self, problem: str) -> InputError:
        return InputError(problem, f"{self.place}, {self.name}")

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def integer(self, index: int, blank: int | None = None) -> int:
        text = self.text(index)
        if not text and blank is not None:
            return blank
        if len(text) < 18 and (text[1:] if text[:1] in "+-" else text).isdecimal():
            return int(text)
        raise self._misfit(index, "a whole number")

    def real(self, index: int) -> float:
        """Nastran also writes 1.5E-3 as 1.5-3 and 1.5D-3. A blank is zero."""
        if not (match := _REAL.fullmatch(self.text(index) or "0")):
            raise self._misfit(index, "a number")
        value = float(f"{match[1]}E{match[2] or match[3] or 0}")
        if abs(value) > 1e30:
            raise self._misfit(index, "a number of a usual size")
        return value

    def _misfit(self, index: int, wanted: str) -> InputError:
        text = self.text(index)
        if text.startswith(("=", "*")):
            return self.error("replication with = and * is not read; export the deck in full")
        held = f'holds "{text[:20]}"' if text else "is blank"
        return self.error(f"data field {index + 1} {held}, and needs {wanted}; check its columns")


class Deck:
    """A file and those that it includes, of at most `largest` bytes in all."""

    def __init__(self, path: Path, largest: int) -> None:
        self.path, self.largest = path, largest
        self.included: list[tuple[str, int]] = []  # each file's name and size
        self.warnings: list[str] = []

    def _lines(self, path: Path, within: tuple[Path, ...] = ()) -> Iterator[tuple[str, str]]:
        """The place and text of each line, in capitals and without comments."""
        label = f"{path.name}, line" if within else "line"
        lines = enumerate(read_text(path, self.largest).split("\n"), 1)
        for number, whole in lines:
            if include := _INCLUDE.match(whole):
                name, place = include[1].strip(), f"{label} {number}, INCLUDE"
                while name[:1] in ("'", '"') and name[0] not in name[1:]:
                    if len(name) > 4096 or (more := next(lines, None)) is None:
                        raise InputError("its file's name has no closing quote", place)
                    name += more[1].strip()
                chain = (*within, path.resolve())
                yield from self._lines(self._found(name, chain, place), chain)
            elif (line := whole.partition("$")[0].rstrip()) and not line.startswith(("#", "//")):
                yield f"{label} {number}", line.upper()

    def _found(self, name: str, chain: tuple[Path, ...], place: str) -> Path:
        quoted = name[:1] in ("'", '"')
        name = name[1:].partition(name[0])[0] if quoted else name.partition("$")[0]
        name = name.strip().replace("\\", "/")
        # Solvers differ on whether a nested name starts from the deck's folder or its own file's.
        folders = (self.path.parent, chain[-1].parent)
        files = {file.resolve() for each in folders if (file := included_file(each, name))}
        if not files:
            raise InputError(f'"{name[:200]}" is missing; check its path', place)
        if len(files) > 1:
            raise InputError(f'"{name}" is beside both this file and the deck; rename one', place)
        (file,) = files
        if file in chain or len(chain) > _DEEPEST:
            raise InputError(f'"{name}" includes itself, or lies over {_DEEPEST} deep', place)
        self.included.append((file.name, file.stat().st_size))
        size = self.path.stat().st_size + sum(size for _, size in self.included)
        if size > self.largest or len(self.included) > _MOST_INCLUDES:
            limit = f"{self.largest // 2**20} MB or {_MOST_INCLUDES} files"
            raise InputError(f"takes the deck over the limit of {limit}", place)
        return file

    def _bulk(self) -> Iterator[tuple[str, str]]:
        lines = self._lines(self.path)
        for place, line in lines:
            if begun := _BEGIN.match(line):
                _check_section(begun[1], place)
                break
        else:
            begun, self.included, lines = None, [], self._lines(self.path)
        for place, line in lines:
            if line.lstrip().startswith("ENDDATA"):
                if not place.startswith("line") and (after := _next_card(lines)):
                    self.warnings.append(f"ENDDATA ({place}) ends the deck before {after}")
                return
            if again := _BEGIN.match(line):
                _check_section(again[1], place)
            else:
                yield place, line
        if begun:
            raise InputError("has BEGIN BULK but no ENDDATA; it may be cut off")
        self.warnings.append("it has no ENDDATA, so nothing shows that it is whole")

    def cards(self) -> Iterator[Card]:
        """Each whole card. One whose labelled continuation lies further on waits for it."""
        waiting: dict[str, Card] = {}
        strays: dict[str, str] = {}
        card = None
        for place, line in self._bulk():
            head, fields, tail = _split(line, place)
            label, continues = head[1:].strip(), head[:1] in ("", "+", "*")
            in_turn = card and continues and (not label or label == card.tail)
            if not in_turn and (not continues or label in waiting):
                earlier = waiting.pop(label) if continues else _begun(head, place)
                if card and card.tail:
                    card = _parked(card, waiting)
                if card:
                    yield card
                card = earlier
            elif not card or (card.tail and not in_turn):
                raise InputError("continues no card before it; put it after its own", place)
            elif not in_turn:
                strays[label] = place
            if len(fields) != 4:  # only a large line takes up half a row
                card.fields += [""] * (-len(card.fields) % 8)
            card.fields += fields
            card.tail = tail.lstrip("+*").strip()
        for each in (*waiting.values(), *([card] if card else [])):
            if each.tail in strays:
                raise InputError("continues a later card; put it after that", strays[each.tail])
            yield each


def _parked(card: Card, waiting: dict[str, Card]) -> Card | None:
    """Sets a card to wait for its continuation, in place of any earlier one with that label."""
    replaced, waiting[card.tail] = waiting.get(card.tail), card
    return replaced


def _check_section(words: str, place: str) -> None:
    if words != "BULK":
        raise InputError(
            f"BEGIN {words[:40]} starts a superelement or module, which is not read; export the "
            "model as one part",
            place,
        )


def _next_card(lines: Iterator[tuple[str, str]]) -> str | None:
    place, line = next(lines, ("", "ENDDATA"))
    return None if line.lstrip().startswith("ENDDATA") else place


def _begun(head: str, place: str) -> Card:
    if head.startswith("="):
        raise InputError("replication with = and * is not read; export the deck in full", place)
    if not _NAME.fullmatch(name := head.rstrip("* ")):
        raise InputError(
            f'"{head[:20]}" is not the name of a Nastran card; fields are 8 columns wide, or '
            "parted by commas",
            place,
        )
    return Card(name, place)


def _split(line: str, place: str) -> tuple[str, list[str], str]:
    """A line's first field, its data fields, and its label for a continuation."""
    if not _FREE.match(line):
        line = line.expandtabs(8)
        width = 16 if "*" in line[:8] else 8
        fields = [line[start : start + width].strip() for start in range(8, 72, width)]
        return line[:8].strip(), fields, line[72:80].strip()
    head, *fields = (each.strip() for each in line.split(","))
    count, tail = 4 if "*" in head else 8, ""
    while fields and not fields[-1]:
        fields.pop()
    if fields and (
        fields[-1] in ("+", "*")
        or (len(fields) == count + 1 and fields[-1][0] not in "-.0123456789")
    ):
        tail = fields.pop()
    if len(fields) > count and fields[count][:1] in ("+", "*"):
        raise InputError("has data after its continuation mark; start a new line there", place)
    return head, fields + [""] * (-len(fields) % count or count * (not fields)), tail
