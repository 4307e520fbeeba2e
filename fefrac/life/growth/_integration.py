"""Growth without load interaction, at a cost that does not depend on the life.

The path of the crack is cut into thin cells, each with the rates at its middle. Within a cell
whole passes of the spectrum are skipped by division and the rest is followed block by block, so
the order of the blocks counts exactly.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import brentq

from fefrac.life.growth._crack import FAILURES, Crack
from fefrac.life.growth._growth import Stop
from fefrac.life.growth._path import Path

_CELL = 2e-3  # in ln a
_FEWEST_CELLS = 500
_LARGEST_JUMP = 0.02  # of the growth per pass, across a cell
_THINNEST_CELL = 1e-9
_MOST_EXTREMES = 32
_CHUNK = 200_000  # (cell, block) pairs evaluated at once


def extreme_blocks(levels: np.ndarray) -> np.ndarray:
    """The few blocks with the largest or smallest peak, range and ratio."""
    high, low = levels[:2]
    ratio = low / np.where(high > 0, high, np.inf)
    ranges = [high - low, high - low.clip(min=0), high.clip(max=0) - low]
    picks = [measure.argmax() for measure in (high, -low, ratio, -ratio, *ranges)]
    picks += [np.where(measure > 0, measure, np.inf).argmin() for measure in ranges]
    # A limit that depends on R is first reached by a block that none other encloses.
    order = np.lexsort((low, -high))
    outer = order[low[order] < np.append(np.inf, np.minimum.accumulate(low[order])[:-1])]
    return levels[:, np.union1d(picks, outer[:: 1 + len(outer) // _MOST_EXTREMES])]


def _chunks(values: np.ndarray, levels: np.ndarray) -> list[np.ndarray]:
    step = max(1, min(1024, _CHUNK // levels.shape[1]))
    return [values[start : start + step] for start in range(0, len(values), step)]


def _first_failure(
    crack: Crack, edges: np.ndarray, levels: np.ndarray
) -> tuple[float, Stop] | None:
    """The smallest size at which some block ends the life, and how."""
    extremes = extreme_blocks(levels)

    def margin(a: float) -> float:
        return float(crack.utilisation(np.array([a]), extremes).max()) - 1

    for sizes in _chunks(np.arange(len(edges)), extremes):
        for index in sizes[crack.utilisation(edges[sizes], extremes).max(axis=(0, 2)) >= 1]:
            a = brentq(margin, edges[index - 1], edges[index], xtol=1e-18) if index else edges[0]
            return a, FAILURES[crack.utilisation(np.array([a]), extremes).max(axis=(1, 2)).argmax()]
    return None


def _resolved(crack: Crack, edges: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """`edges` with cells halved wherever the rate jumps, as it does at a threshold."""

    def per_pass(sizes: np.ndarray) -> np.ndarray:
        parts = [crack.rates(part, levels) @ levels[2] for part in _chunks(sizes, levels)]
        return np.concatenate(parts).clip(max=1e300)

    growth = per_pass(edges)
    while True:
        jumps = np.abs(np.diff(growth)) > _LARGEST_JUMP * np.maximum(growth[1:], growth[:-1])
        split = np.flatnonzero(jumps & (np.diff(edges) > _THINNEST_CELL * edges[1:]))
        if not len(split):
            return edges
        middles = (edges[split] + edges[split + 1]) / 2
        edges, growth = (
            np.insert(edges, split + 1, middles),
            np.insert(growth, split + 1, per_pass(middles)),
        )


def _cells(
    crack: Crack, edges: np.ndarray, levels: np.ndarray, safe_below: float
) -> Iterator[tuple[float, np.ndarray, np.ndarray | None]]:
    """Each cell's width, the growth up to each block of a pass, and the utilisations."""
    for cells in _chunks(np.arange(len(edges) - 1), levels):
        middles = (edges[cells] + edges[cells + 1]) / 2
        growth = (crack.rates(middles, levels) * levels[2]).clip(max=1e300 / levels.shape[1])
        cumulative = np.pad(growth.cumsum(axis=1), ((0, 0), (1, 0)))
        used = crack.utilisation(middles, levels) if middles[-1] > safe_below else None
        for row, cell in enumerate(cells):
            risk = used[:, row] if used is not None and middles[row] > safe_below else None
            yield edges[cell + 1] - edges[cell], cumulative[row], risk


def integrate(
    crack: Crack, levels: np.ndarray, start: float, end: float, stop: Stop, most_cycles: float
) -> Path:
    """Grow from `start`; `stop` is the reason to give if the crack reaches `end`."""
    edges = np.geomspace(start, end, max(_FEWEST_CELLS, math.ceil(math.log(end / start) / _CELL)))
    knots = crack.factor.knots
    edges = np.union1d(edges.clip(start, end), knots[(knots > start) & (knots < end)])
    critical, failure = _first_failure(crack, edges, levels) or (end, stop)
    before = _resolved(crack, np.append(edges[edges < critical], critical), levels)
    edges = np.concatenate([before, edges[edges > critical]])
    broken_at = critical if critical < end and failure != "out-of-range" else None

    block_starts = np.append(0, levels[2].cumsum())
    length, spent = block_starts[-1], [0.0]
    passes, phase = 0.0, 0.0  # whole passes done, and cycles into the next

    def ended(a: float, cycles: float, why: Stop) -> Path:
        sizes, counts = np.append(edges[: len(spent)], a), np.append(spent, cycles)
        if cycles > most_cycles:
            a, why = float(np.interp(most_cycles, counts, sizes)), "limit"
            kept = counts < most_cycles
            sizes, counts = np.append(sizes[kept], a), np.append(counts[kept], most_cycles)
        passed = broken_at if broken_at and a >= broken_at else None
        return Path.of(crack, sizes[:, None], counts, why, passed)

    for cell, (width, growth, risk) in enumerate(_cells(crack, edges, levels, critical)):
        grown = float(np.interp(phase, block_starts, growth))
        if risk is not None and len(failing := np.flatnonzero(risk.max(axis=0) >= 1)):
            ahead = failing[block_starts[failing + 1] > phase]
            block, wrap = (ahead[0], 0) if len(ahead) else (failing[0], 1)
            until = max(wrap * growth[-1] + growth[block] - grown, 0.0)
            if until < width:
                cycles = max((passes + wrap) * length + block_starts[block], spent[-1])
                return ended(edges[cell] + until, cycles, FAILURES[risk[:, block].argmax()])
        if growth[-1] < 1e-250:
            return ended(edges[cell], spent[-1], "arrest")
        whole, rest = divmod(grown + width, growth[-1])
        if rest == 0:
            whole, rest = whole - 1, growth[-1]
        block = growth.searchsorted(rest) - 1
        share = (rest - growth[block]) / (growth[block + 1] - growth[block])
        passes, phase = passes + whole, block_starts[block] + share * levels[2, block]
        spent.append(passes * length + phase)
        if spent[-1] > most_cycles:
            break
    return ended(edges[len(spent) - 1], spent[-1], stop)
