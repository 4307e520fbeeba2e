"""Lines and points on one pair of axes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fefrac.report.charts._scale import Scale, Ticks
from fefrac.report.charts._svg import element, image, rule, text, text_width

Stroke = Literal["solid", "dashed", "dotted", "thin"]
Marker = Literal["dot", "circle", "cross"]

_WIDTH, _HEIGHT, _TOP, _BOTTOM = 702, 481, 12, 416
_FONT, _LEGEND_FONT, _LEGEND_ROW, _KEY = 18, 15, 23, 34
_COLOURS = ("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#7f7f7f")
_DASHES = {"dashed": "10 4.5", "dotted": "2.7 4.5"}
_GRID = "#e5e7eb"


@dataclass(frozen=True)
class _Series:
    """With no `x`, a level across the whole chart."""

    x: np.ndarray | None
    y: np.ndarray
    colour: str
    stroke: Stroke | None
    marker: Marker | None
    label: str

    def line(self, points: np.ndarray) -> str:
        """Through (point, axis) in pixels, with a gap at each one that is not finite."""
        if self.stroke is None:
            return ""
        finite = np.isfinite(points).all(axis=1)
        joined = np.append(False, finite[:-1])[finite]
        steps = zip(joined.tolist(), points[finite].tolist(), strict=True)
        return element(
            "path",
            d="".join(f"{'ML'[join]}{x:.1f} {y:.1f}" for join, (x, y) in steps),
            fill="none",
            stroke=self.colour,
            stroke_width=1.4 if self.stroke == "thin" else 2.7,
            stroke_dasharray=_DASHES.get(self.stroke),
            stroke_linejoin="round",
        )

    def markers(self, points: np.ndarray) -> Iterator[str]:
        for x, y in points[np.isfinite(points).all(axis=1)].tolist() if self.marker else ():
            if self.marker == "cross":
                arms = f"M{x - 7:.1f} {y - 7:.1f}l14 14m0 -14l-14 14"
                yield element("path", d=arms, stroke=self.colour, stroke_width=6)
            else:
                radius = 3.6 if self.marker == "dot" else 6.3
                yield element("circle", cx=x, cy=y, r=radius, fill=self.colour)


@dataclass
class Chart:
    """`add` its series, then take its `svg`. Those with labels are listed in a legend."""

    x_label: str
    y_label: str
    log_x: bool = False
    log_y: bool = False
    y_from_zero: bool = False
    _series: list[_Series] = field(default_factory=list)
    _colours_used: int = 0

    def add(
        self,
        x: ArrayLike | None,
        y: ArrayLike,
        colour: str | None = None,
        *,
        stroke: Stroke | None = "solid",
        marker: Marker | None = None,
        label: str = "",
    ) -> str:
        """Give the series' colour, by default the next one. With no `x`, y is a level."""
        if colour is None:
            colour = _COLOURS[self._colours_used % len(_COLOURS)]
            self._colours_used += 1
        along = None if x is None else np.array(x, float, ndmin=1)
        values = np.array(y, float, ndmin=1)
        if along is not None:  # a point with no value takes no room on the axis
            along[~np.isfinite(values)] = np.nan
        self._series.append(_Series(along, values, colour, stroke, marker, label))
        return colour

    def svg(self) -> bytes:
        xs = np.concatenate([[], *(each.x for each in self._series if each.x is not None)])
        ys = np.concatenate([[], *(each.y for each in self._series)])
        x, y = Scale.around(xs, self.log_x), Scale.around(ys, self.log_y, self.y_from_zero)
        y_ticks = y.ticks(9)
        left = 48 + _widest(y_ticks)
        x_ticks = next(
            ticks
            for most in range(9, 1, -1)
            if (ticks := x.ticks(most))
            and (most == 2 or len(ticks) * (_widest(ticks) + 12) < _WIDTH - left)
        )
        last, label = x_ticks[-1]
        overhang = text_width(label, _FONT) / 2 - (1 - last) * (_WIDTH - left)
        frame = _Frame(left, _WIDTH - 8 - max(overhang, 0))
        curves = [
            frame.pixels(np.array([0, 1]), y.shares(each.y).repeat(2))
            if each.x is None
            else frame.pixels(x.shares(each.x), y.shares(each.y))
            for each in self._series
        ]
        parts = [*frame.axes(x_ticks, y_ticks, self.x_label, self.y_label)]
        for each, points in zip(self._series, curves, strict=True):
            parts += [each.line(points), *each.markers(points)]
        parts += frame.legend([each for each in self._series if each.label], curves)
        return image(_WIDTH, _HEIGHT, _FONT, parts)


def _widest(ticks: Ticks) -> float:
    return max((text_width(label, _FONT) for _, label in ticks), default=0.0)


def _sampled(points: np.ndarray) -> np.ndarray:
    """Points all along a curve, however few its own."""
    along = np.linspace(0, len(points) - 1, 200)
    return np.column_stack([np.interp(along, np.arange(len(points)), axis) for axis in points.T])


@dataclass(frozen=True)
class _Frame:
    """The part of the image that holds the data."""

    left: float
    right: float

    def pixels(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """(point, axis), from shares of the axes."""
        size = self.right - self.left, _TOP - _BOTTOM
        return (self.left, _BOTTOM) + np.column_stack([x, y]) * size

    def axes(self, x_ticks: Ticks, y_ticks: Ticks, x_label: str, y_label: str) -> Iterator[str]:
        for share, label in x_ticks:
            x = self.pixels(share, 0)[0, 0]
            yield rule(x, _TOP, x, _BOTTOM, _GRID) + rule(x, _BOTTOM, x, _BOTTOM + 6)
            yield text(label, x, _BOTTOM + 21)
        for share, label in y_ticks:
            y = self.pixels(0, share)[0, 1]
            yield rule(self.left, y, self.right, y, _GRID) + rule(self.left - 6, y, self.left, y)
            yield text(label, self.left - 11, y, "end")
        yield rule(self.left, _TOP, self.left, _BOTTOM)
        yield rule(self.left, _BOTTOM, self.right, _BOTTOM)
        yield text(x_label, (self.left + self.right) / 2, _BOTTOM + 48)
        yield text(y_label, -(_TOP + _BOTTOM) / 2, 16, transform="rotate(-90)")

    def legend(self, listed: list[_Series], curves: list[np.ndarray]) -> Iterator[str]:
        """Where it covers the least of the curves; in columns if it is long."""
        if not listed:
            return
        columns = -(-len(listed) // ((_BOTTOM - _TOP - 20) // _LEGEND_ROW))
        rows = -(-len(listed) // columns)
        column = _KEY + 20 + max(text_width(each.label, _LEGEND_FONT) for each in listed)
        size = np.array([columns * column, rows * _LEGEND_ROW])
        first, last = np.array([self.left + 12, _TOP + 6]), (self.right, _BOTTOM - 10) - size
        corners = [first + (last - first) * (x, y) for y, x in product((0, 1, 0.5), (1, 0, 0.5))]
        drawn = np.vstack([np.empty((0, 2)), *(_sampled(each) for each in curves if len(each))])
        corner = min(
            corners, key=lambda at: ((drawn > at - 6) & (drawn < at + size + 6)).all(axis=1).sum()
        )
        for index, each in enumerate(listed):
            x, y = corner + np.array([index // rows * column, (index % rows + 0.5) * _LEGEND_ROW])
            yield each.line(np.array([[x, y], [x + _KEY, y]]))
            yield from each.markers(np.array([[x + _KEY / 2, y]]))
            yield text(each.label, x + _KEY + 10, y, "start", font_size=_LEGEND_FONT)
