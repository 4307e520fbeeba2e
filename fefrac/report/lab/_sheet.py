"""What every laboratory result is shown as."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fefrac.lab import Check
from fefrac.report._parts import Answer, Chapter, Grid


@dataclass(frozen=True)
class Sheet:
    """`chapters` and `files` are made only when they are written."""

    title: str
    answers: Sequence[Answer]
    inputs: Sequence[tuple[str, str]] = ()
    chapters: Callable[[], list[Chapter]] = list
    files: Callable[[], dict[str, str]] = dict
    warnings: Sequence[str] = field(default=())
    assumptions: Sequence[str] = field(default=())


def verdict(passed: bool | None) -> str:
    return {True: "yes", False: "NO", None: "not known"}[passed]


def check_grid(named: Iterable[tuple[str, Sequence[Check]]]) -> Grid:
    rows = [
        (name, c.requirement, verdict(c.passed), c.found) for name, checks in named for c in checks
    ]
    return Grid(("Test", "Requirement", "Met", "Found"), rows, numeric=False)


def dots(index: int) -> dict[str, Any]:
    return {"marker": "os^vD"[index % 5], "markersize": 3.5, "linestyle": "", "fillstyle": "none"}


def plain_ticks(axis: Any) -> None:
    """1, 2, 5, 10 on a logarithmic axis that spans few decades."""
    from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    if high < 300 * low:
        steps = (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 4, 5, 6, 8)
        axis.set_major_locator(LogLocator(subs=steps))
        axis.set_major_formatter(FormatStrFormatter("%g"))
        axis.set_minor_formatter(NullFormatter())
