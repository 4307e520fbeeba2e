"""One channel of a binary recording, chosen as a column of a table is."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fefrac._notes import Notes
from fefrac._places import at_key
from fefrac._quantities import LARGEST_VALUE
from fefrac.errors import InputError
from fefrac.loading.files._history import (
    CHOOSE,
    TIME,
    VALUE,
    Gaps,
    Piece,
    kind_named,
    sole_load,
    spans,
)
from fefrac.tabular import listed
from fefrac.tabular._columns import NO_UNIT

LARGEST_RECORDING = 2**30
MOST_SAMPLES = 100_000_000


@dataclass(frozen=True)
class Channel:
    """`group` ends in its separator, so that the whole name is `group + name`."""

    group: str
    name: str
    unit: str
    length: int
    read: Callable[[], np.ndarray]

    @property
    def title(self) -> str:
        return self.group + self.name


@contextmanager
def through_library(format_name: str) -> Iterator[None]:
    """Inside, a library that is absent, or that fails on a damaged file, is an InputError."""
    try:
        yield
    except ImportError:
        raise InputError(
            f"is in {format_name} format, which needs an extra; in a clone of fefrac, run "
            'pip install ".[histories]"'
        ) from None
    except InputError:
        raise
    except Exception as error:  # each library lets the errors of its own parsing through
        words = re.sub(r"[^ -~]", " ", str(error)[:2000]).split()  # it may quote the file's bytes
        cause = " ".join(words)[:200].rstrip(".") or type(error).__name__
        raise InputError(f"cannot be read as {format_name} ({cause}); export it again") from None


def _matching(channels: list[Channel], column: str | None) -> list[Channel]:
    if column is None:
        named = [each for each in channels if VALUE.unit_in(each.name) is not None]
        sole = sole_load([each.name for each in channels])
        return named or [each for each in channels if each.name == sole]
    wanted = VALUE.headed(column)
    name = wanted.choice[0]
    if exact := [each for each in channels if {each.title, each.name} & {column, name}]:
        return exact
    if name.isdecimal() and len(name) < 6:
        return channels[int(name) - 1 : int(name)]
    return [
        each
        for each in channels
        if any(wanted.unit_in(text) is not None for text in (each.title, each.name))
    ]


def _conversion(channel: Channel, column: str | None) -> tuple[str, float, str]:
    """The kind of quantity, the factor to internal units, and any unit that is no load's."""
    wanted = VALUE.headed(column or channel.name)
    unit, apart = channel.unit.strip() or wanted.unit_of(channel.name), wanted.choice[1]
    if apart == "-":
        return "fraction", 1.0, ""
    if unit.lower() not in NO_UNIT and not (apart or wanted.takes(unit)):
        return "fraction", 1.0, unit
    kind, scale, _ = wanted.resolved(unit)
    return kind_named(kind, channel.name, unit or apart), scale, ""


def _check_times(channels: list[Channel], chosen: Channel) -> None:
    for each in channels:
        beside = each is not chosen and (each.group, each.length) == (chosen.group, chosen.length)
        if beside and TIME.unit_in(each.name) is not None:
            time = each.read()
            if time.dtype.kind == "M":
                time = (time - time[0]) / np.timedelta64(1, "s")
            if time.dtype.kind in "iuf" and np.isfinite(time).all():
                gaps = Gaps("sample")
                for span in spans(len(time)):
                    part = time[span].astype(float)
                    gaps.check(part, span.start + 1 + np.arange(len(part)))


def channel_pieces(
    path: Path, channels: list[Channel], column: str | None, notes: Notes
) -> Iterator[Piece]:
    if not channels:
        raise InputError("holds no list of numbers; save the history as a plain vector")
    if len(found := _matching(channels, column)) != 1:
        problem = f'has {len(found) or "no"} channels "{column}"' if column else "has no one load"
        raise InputError(f"{problem}; {CHOOSE} among {listed([c.title for c in channels], 40)}")
    (chosen,) = found
    with at_key(f'channel "{chosen.title[:100]}"'):
        if not 0 < chosen.length <= MOST_SAMPLES:
            raise InputError(f"has {chosen.length:,} samples; it needs 1 to {MOST_SAMPLES:,}")
        kind, scale, foreign = _conversion(chosen, column)
        _check_times(channels, chosen)
        values = chosen.read()
        if values.dtype.kind not in "iuf":
            raise InputError("does not hold real numbers; choose another")
        for span in spans(len(values)):
            with np.errstate(invalid="ignore"):
                part = values[span].astype(float)
            for at in np.flatnonzero(~(np.abs(part) <= LARGEST_VALUE))[:1]:
                where = f"sample {span.start + at + 1}"
                raise InputError(f"{where} is {part[at]:g}; count each side of a gap")
            yield Piece(scale * part, kind, chosen.title, foreign)
    others = [each.title for each in channels if each is not chosen]
    notes.assume(
        f'{path.name}: read {len(values):,} samples of "{chosen.title}"'
        + (f" in {chosen.unit}" if chosen.unit not in ("", "-") else "")
        + (f", and left out {listed(others)}." if others else ".")
    )
