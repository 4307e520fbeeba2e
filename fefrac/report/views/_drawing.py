"""A drawing of the user's own plane body, with its supports, loads and crack."""

from pathlib import Path
from typing import Any

import numpy as np

from fefrac._files import StrPath, staged
from fefrac._quantities import scale_and_zero
from fefrac._schema import given_keys
from fefrac.report._display import Display
from fefrac.report._parts import Chapter, Picture
from fefrac.report._plotting import BLUE, ORANGE, axes, figure, png
from fefrac.study import Result
from fefrac.study._result import sketch_in
from fefrac.study._sketch import Sketch

_CRACK, _LOADS = "#c81e1e", (BLUE, ORANGE, "#7c3aed", "#0e7490", "#a16207")
_ARROWS_ACROSS = 40


def _spread(points: np.ndarray, spacing: float) -> np.ndarray:
    """The indices of some of `points`, about `spacing` apart."""
    left, kept = np.lexsort(points.T), []
    while len(left):
        kept.append(left[0])
        left = left[np.hypot(*(points[left] - points[left[0]]).T) > spacing]
    return np.array(kept, int)


def _arrows(sketch: Sketch, forces: np.ndarray, size: float) -> tuple[np.ndarray, np.ndarray]:
    """Places and lengths of arrows, in proportion to the force per length of edge."""
    starts, middles, ends = sketch.edges.T
    lengths = np.hypot(*(sketch.points[ends] - sketch.points[starts]).T)
    at, vectors = sketch.points[middles], forces[middles] / lengths[:, None]
    if not vectors.any():  # a force on single nodes
        at, vectors = sketch.points, forces
    strength = np.hypot(*vectors.T)
    acting = strength > 0.02 * strength.max()
    at, vectors = at[acting], vectors[acting] * 0.07 * size / (strength.max() or 1.0)
    shown = _spread(at, size / _ARROWS_ACROSS)
    return at[shown], vectors[shown]


def _body(plot: Any, sketch: Sketch, display: Display) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    levels = np.unique(sketch.thickness)
    for level, grey in zip(levels, np.linspace(0.92, 0.7, len(levels)), strict=True):
        label = f"{display.text(level, 'length')} thick" if len(levels) > 1 else None
        cells = list(sketch.points[sketch.triangles[sketch.thickness == level]])
        plot.add_collection(PolyCollection(cells, color=str(grey), lw=0.3, label=label))
    edges, cracks = (list(sketch.points[nodes]) for nodes in (sketch.edges, sketch.cracks))
    plot.add_collection(LineCollection(edges, color="black", lw=1))
    plot.add_collection(LineCollection(cracks, color=_CRACK, lw=2, label="crack"))
    plot.plot(*sketch.tip, "o", color=_CRACK, ms=4)


def _drawn(result: Result, sketch: Sketch, display: Display) -> bytes:
    span = np.ptp(sketch.points, axis=0)
    size = span.max()
    page = figure(9, float(np.clip(1.5 + 6 * span[1] / span[0], 3.2, 7)))
    plot = axes(f"x [{sketch.unit}]", f"y [{sketch.unit}]", page.add_subplot(aspect="equal"))
    plot.set_axisbelow(True)
    _body(plot, sketch, display)
    if result.path:
        path = np.array(result.path) / scale_and_zero(sketch.unit, "length")[0]
        plot.plot(*path.T, "--", color=_CRACK, lw=1.2, label="its path")
    for axis, marker in enumerate((">", "^")):
        held = sketch.points[sketch.held[:, axis]]
        if len(held):
            held = held[_spread(held, size / _ARROWS_ACROSS)]
            plot.plot(
                *held.T, marker, color="#15803d", ms=7, mfc="none", label=f"{'xy'[axis]} held"
            )
    for index, (name, forces) in enumerate(sketch.forces.items()):
        at, vectors = _arrows(sketch, forces, size)
        net = forces.sum(axis=0) * (np.abs(forces.sum(axis=0)) > 1e-4 * np.abs(forces).sum())
        label = f"{name}: {', '.join(display.text(each, 'force') for each in net)}"
        style = {"color": _LOADS[index % len(_LOADS)], "width": 0.004, "zorder": 3}
        plot.quiver(*at.T, *vectors.T, angles="xy", scale_units="xy", scale=1, label=label, **style)
    load = result.study.load
    unseen = given_keys(load, "crack_pressure", "spin", "tip_field") + given_keys(
        result.study, "temperature"
    )
    plot.set_title(f"Also acting: {', '.join(unseen)}" if unseen else "", fontsize=9)
    low, high = sketch.points.min(axis=0) - 0.1 * size, sketch.points.max(axis=0) + 0.1 * size
    plot.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    page.legend(loc="outside right upper", frameon=False, fontsize=8.5)
    return png(plot)


def chapters(result: Result, display: Display) -> list[Chapter]:
    if (sketch := sketch_in(result)) is None:
        return []
    caption = "The body as it is solved. Each load is listed with its total in x and y."
    picture = Picture(_drawn(result, sketch, display), caption, wide=True)
    return [Chapter("Body and loads", pictures=[picture])]


def draw(result: Result, path: StrPath) -> Path | None:
    """Write a PNG of an outline or a plane mesh, from `check` or `run`; None for other bodies."""
    if (sketch := sketch_in(result)) is None:
        return None
    file = Path(path)
    image = _drawn(result, sketch, Display(result.study.units))
    with staged(file.parent) as scratch:
        (scratch / file.name).write_bytes(image)
    return file
