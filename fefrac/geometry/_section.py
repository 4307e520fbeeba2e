"""A plane section: loops of lines and arcs, lines inside them, and the tips of its cracks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

Point = tuple[float, float]
CRACKS = ("crack", "other-crack")


def as_point(values: np.ndarray) -> Point:
    return float(values[0]), float(values[1])


@dataclass(frozen=True)
class Line:
    start: Point
    end: Point
    name: str = "free"

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    def at(self, fraction: np.ndarray) -> np.ndarray:
        return self.start + np.reshape(fraction, (-1, 1)) * np.subtract(self.end, self.start)

    def tangent(self, fraction: float) -> np.ndarray:
        return np.subtract(self.end, self.start) / self.length

    def nearest(self, points: np.ndarray) -> np.ndarray:
        """The fraction of the way along that is nearest to each point."""
        return np.clip((points - self.start) @ self.tangent(0) / self.length, 0, 1)

    def part(self, first: float, last: float) -> "Line":
        start, end = self.at(np.array([first, last]))
        return Line(as_point(start), self.end if last == 1 else as_point(end), self.name)

    def mirrored(self, x: float) -> "Line":
        """The mirror image about `x`, still run anticlockwise."""
        (x0, y0), (x1, y1) = self.start, self.end
        return replace(self, start=(2 * x - x1, y1), end=(2 * x - x0, y0))


@dataclass(frozen=True)
class Arc:
    centre: Point
    radius: float
    first_angle: float
    last_angle: float
    name: str = "free"

    @property
    def length(self) -> float:
        return self.radius * abs(self._sweep)

    @property
    def _sweep(self) -> float:
        return self.last_angle - self.first_angle

    @cached_property
    def start(self) -> Point:
        return as_point(self.at(np.zeros(1))[0])

    @cached_property
    def end(self) -> Point:
        return as_point(self.at(np.ones(1))[0])

    def at(self, fraction: np.ndarray) -> np.ndarray:
        angle = self.first_angle + fraction * self._sweep
        return self.centre + self.radius * np.column_stack([np.cos(angle), np.sin(angle)])

    def tangent(self, fraction: float) -> np.ndarray:
        angle = self.first_angle + fraction * self._sweep
        return np.sign(self._sweep) * np.array([-math.sin(angle), math.cos(angle)])

    def nearest(self, points: np.ndarray) -> np.ndarray:
        x, y = (points - self.centre).T
        middle = self.first_angle + self._sweep / 2
        off_middle = (np.arctan2(y, x) - middle + math.pi) % math.tau - math.pi
        return np.clip(0.5 + off_middle / self._sweep, 0, 1)

    def part(self, first: float, last: float) -> "Arc":
        first, last = (self.first_angle + each * self._sweep for each in (first, last))
        return replace(self, first_angle=first, last_angle=last)

    def mirrored(self, x: float) -> "Arc":
        return replace(
            self,
            centre=(2 * x - self.centre[0], self.centre[1]),
            first_angle=math.pi - self.last_angle,
            last_angle=math.pi - self.first_angle,
        )


Curve = Line | Arc


def distance(curve: Curve, points: np.ndarray | Point) -> np.ndarray:
    points = np.atleast_2d(points)
    return np.hypot(*(points - curve.at(curve.nearest(points))).T)


@dataclass(frozen=True)
class Tip:
    """A tip at `point`, in a disc of radius `clearance` that holds no other curve.

    `behind` is the crack's last line. `ahead` is the ligament of a half model, which has half a
    disc.
    """

    point: Point
    direction: Point
    clearance: float
    behind: Line
    ahead: Line | None = None


def _apart(tip: Tip, tips: list[Tip]) -> Tip:
    """With its disc reaching at most halfway to any other tip."""
    gaps = [math.dist(tip.point, other.point) / 2 for other in tips if other is not tip]
    return replace(tip, clearance=min([tip.clearance, *gaps]))


@dataclass(frozen=True)
class Section:
    """A plane body, or the half of one above its crack plane y = 0.

    `outer` runs anticlockwise. `inner` curves are interfaces, and the cracks of a whole body; they
    meet other curves only at their ends. Curve names carry meaning: "crack" (the one reported),
    "other-crack", "ligament", "mirror-x" (a plane of symmetry), "end" and "pin" (loaded).
    `element_scale` bounds elements far from any tip. With `features`, elements also shrink in thin
    necks and towards the `corners`. `thickness` gives each point's, relative to the body's.
    Each of the inner `points` gets a node.
    """

    outer: tuple[Curve, ...]
    element_scale: float
    holes: tuple[tuple[Curve, ...], ...] = ()
    inner: tuple[Curve, ...] = ()
    features: bool = False
    corners: tuple[Point, ...] = ()
    thickness: Callable[[np.ndarray], np.ndarray] | None = None
    points: tuple[Point, ...] = ()

    @property
    def curves(self) -> list[Curve]:
        return [curve for loop in (self.outer, *self.holes, self.inner) for curve in loop]

    @cached_property
    def tips(self) -> list[Tip]:
        """Where a crack meets a ligament, or ends inside the body; the reported tip is first."""
        tips = []
        for crack in self.curves:
            if not (isinstance(crack, Line) and crack.name in CRACKS):
                continue
            others = [curve for curve in self.curves if curve is not crack]
            joints = {end for c in others if c.name == crack.name for end in (c.start, c.end)}
            for point, sign in ((crack.end, 1), (crack.start, -1)):
                if point in joints:
                    continue
                gaps = np.array([distance(curve, point)[0] for curve in others])
                touching = gaps < 1e-7 * crack.length
                met = [curve for curve, touches in zip(others, touching, strict=True) if touches]
                if [curve.name for curve in met] in ([], ["ligament"]):
                    to_points = [math.dist(point, each) for each in self.points]
                    clearance = min(float(gaps[~touching].min()), crack.length, *to_points)
                    ahead = met[0] if met and isinstance(met[0], Line) else None
                    tips.append(
                        Tip(point, as_point(sign * crack.tangent(0)), clearance, crack, ahead)
                    )
        tips = [tip if tip.ahead else _apart(tip, tips) for tip in tips]
        return sorted(
            tips, key=lambda tip: (tip.behind.name != "crack", tip.point != tip.behind.end)
        )

    def unfolded(self, cracked: bool = True) -> "Section":
        """Both sides of the "mirror-x" edge; the far side is `cracked` too, or all ligament."""
        index, mirror = next(each for each in enumerate(self.outer) if each[1].name == "mirror-x")
        kept = self.outer[index + 1 :] + self.outer[:index]
        images: list[Curve] = []
        for image in (curve.mirrored(mirror.start[0]) for curve in reversed(kept)):
            if image.name != "crack":
                images.append(image)
            elif cracked:
                images.append(replace(image, name="other-crack"))
            else:
                images[-1] = Line(images[-1].start, image.end, "ligament")
        return replace(self, outer=(*kept, *images))


def path(start: Point, *steps: tuple[Point, str]) -> tuple[Line, ...]:
    """Lines from `start` through each (point, name of the line that reaches it)."""
    starts = [start, *(point for point, _ in steps)]
    return tuple(Line(a, b, name) for a, (b, name) in zip(starts, steps, strict=False))
