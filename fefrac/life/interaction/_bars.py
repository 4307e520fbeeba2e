"""The strip-yield model of a centre crack: rigid, perfectly plastic bars in an elastic plate.

After Newman (NASA TM-81941, second-hand). Bars lie along half the crack: first the wake, then the
plastic zone out to d. Lengths of bars and openings are multiplied by E′, which then drops out.
Any other crack is the centre crack of the same size and K. At a hole or a notch its load falls
along its length, so that it has the same K at every size.
"""

import math
from typing import Any

import numpy as np

MOST_BARS = 120
# Newman's ten bars, with the first cut in three to resolve reversed yielding at a high R.
ZONE_EDGES = np.cumsum([0, 0.001, 0.003, 0.006, 0.01, 0.02, 0.04, 0.06, 0.09, 0.12, 0.15, 0.2, 0.3])
ZONE_BARS = len(ZONE_EDGES) - 1
INCREMENT = 0.05  # of the plastic zone: the growth for which an opening stress is held

SIZES = 256  # at which the fall of β is tabulated

_NODES, _WEIGHTS = np.array([0.5 - 0.15**0.5, 0.5, 0.5 + 0.15**0.5]), np.array([5, 8, 5]) / 18
_HIGHEST_SHARE = 0.95
_MOST_SPLITS = 8
_SMALLEST_ZONE = 1e-7  # of the crack
_LAST_BAR = 0.02  # of ρ (1 − R)²: contact is confined to the very tip when R is high


_EDGES = MOST_BARS + 1

# The state, in stresses on the equivalent centre crack of half length `c`. K is a stress times
# `root`, which was found at `size`. Growth that is not yet cut into the wake is `uncut`. Over it
# the highest load was `peak`, with the lowest valley `after` it. `applied_peak` and
# `applied_valley` were last solved for, and the peaks have `varied` since. The arrays hold each
# bar's edges, length and stress; the openings under unit loads; and room to solve.
STRIP = np.dtype(
    [
        *((name, "f8") for name in ("c", "size", "root", "leading_K", "uncut", "cycles", "zone")),
        *((name, "f8") for name in ("peak", "after", "applied_peak", "applied_valley")),
        *((name, "f8") for name in ("alpha", "opening")),
        *((name, "i8") for name in ("wake", "yielded", "varied")),
        *((name, "f8", _EDGES) for name in ("edges", "lengths", "stresses", "remote")),
        *((name, "f8", (_EDGES, _EDGES)) for name in ("influence", "system")),
        ("states", "i8", (2, _EDGES)),
        ("scratch", "f8", (4, _EDGES)),
    ],
    align=True,
)


def _mapped(x: float, width: float) -> float:
    """sin(πx/W) W/π, which turns a plate of finite width into an infinite one."""
    return math.sin(math.pi * x / width) * width / math.pi


def _gradient(constants: Any, size: float) -> float:
    """β of a crack of this size, relative to that of the shortest."""
    place = min(
        max((math.log(size) - constants.ln_shortest) / constants.size_step, 0.0), SIZES - 1.0
    )
    at = min(int(place), SIZES - 2)
    return constants.gradient[at] + (place - at) * (
        constants.gradient[at + 1] - constants.gradient[at]
    )


def _dugdale(c: float, share: float, width: float) -> float:
    sine = math.sin(math.pi * c / width) / math.cos(math.pi / 2 * min(share, _HIGHEST_SHARE))
    return width / math.pi * math.asin(min(sine, 1.0))


def plastic_zone(constants: Any, c: float, share: float) -> float:
    """Dugdale's ρ under `share` of the stress ασ₀; negative if it had to be limited."""
    d = _dugdale(c, share, constants.width)
    if constants.gradient[-1] < 1:
        share, near = share / _gradient(constants, c), c
        for _ in range(16):
            middle = (near + d) / 2
            if _dugdale(c, share * _gradient(constants, middle), constants.width) > middle:
                near = middle
            else:
                d = middle
        share *= _gradient(constants, d)
    largest = c + 0.9 * (constants.width / 2 - c)
    zone = max(min(d, largest) - c, _SMALLEST_ZONE * c)
    return -zone if share > _HIGHEST_SHARE or d > largest else zone


def _remote_in_gradient(strip: Any, constants: Any, wake: int) -> None:
    """Weight each opening by the β of the cracks that it is the sum over (Rice's method)."""
    edges = strip.edges
    d, at_tip = edges[wake + ZONE_BARS], _gradient(constants, edges[wake])
    for i in range(wake + ZONE_BARS):
        x, mean = (edges[i] + edges[i + 1]) / 2, 0.0
        for j in range(len(_NODES)):
            size = math.sqrt(x * x + _NODES[j] * _NODES[j] * (d - x) * (d + x))
            mean += _WEIGHTS[j] * _gradient(constants, size)
        strip.remote[i] *= mean / at_tip


def _influences(strip: Any, count: int, width: float) -> None:
    """The opening at each bar's middle under a unit stress, remote or on each bar."""
    edges, influence = strip.edges, strip.influence
    roots, angles, corrections = strip.scratch[0], strip.scratch[1], strip.scratch[2]
    d = edges[count]
    secant, far, previous = 1 / math.sqrt(math.cos(math.pi * d / width)), _mapped(d, width), 0.0
    for j in range(count + 1):
        roots[j] = math.sqrt((d - edges[j]) * (d + edges[j]))
        angles[j] = math.asin(edges[j] / d)
        finite = math.asin(min(_mapped(edges[j], width) / far, 1.0))
        if j:
            corrections[j - 1] = (
                2 / math.pi * secant * (finite - previous) / (angles[j] - angles[j - 1])
            )
        previous = finite
    for i in range(count):
        x = (edges[i] + edges[i + 1]) / 2
        root = math.sqrt((d - x) * (d + x))
        strip.remote[i], previous = 2 * root * secant, 0.0
        for j in range(1, count + 1):
            b, both = edges[j], d * d + root * roots[j]
            near = (b - x) * math.log(
                (d * (d - b) + b * (d - x) + root * roots[j]) / (d * abs(b - x))
            )
            total = near + (b + x) * math.log((both + b * x) / (d * (b + x))) + 2 * root * angles[j]
            influence[i, j - 1], previous = (total - previous) * corrections[j - 1], total


def _solve_free(strip: Any, count: int, load: float) -> None:
    """The stresses at which the bars that are at neither limit just fill the opening."""
    states, free, system = strip.states[0], strip.states[1], strip.system
    influence, stresses, size = strip.influence, strip.stresses, 0
    for i in range(count):
        if states[i] == 0:
            free[size], stresses[i] = i, 0.0
            size += 1
    for row in range(size):
        i = free[row]
        gap = load * strip.remote[i] - strip.lengths[i]
        for j in range(count):
            gap -= influence[i, j] * stresses[j]
        for column in range(size):
            system[row, column] = influence[i, free[column]]
        system[row, size] = gap
    for pivot in range(size):  # a compliance matrix needs no pivoting
        for row in range(pivot + 1, size):
            factor = system[row, pivot] / system[pivot, pivot]
            for column in range(pivot + 1, size + 1):
                system[row, column] -= factor * system[pivot, column]
    for row in range(size - 1, -1, -1):
        rest = system[row, size]
        for column in range(row + 1, size):
            rest -= system[row, column] * stresses[free[column]]
        stresses[free[row]] = rest / system[row, row]


def apply_load(strip: Any, cut: int, load: float, flow: float, alpha: float, rise: float) -> None:
    """Solve for contact and yielding, and give each bar that yields its new length.

    Stresses lie in [−σ₀, 0] in the first `cut` bars and in [−σ₀, ασ₀] beyond. A bar's state is −1
    or 1 at a limit and 0 between; all wrong states change at once, and later one at a time.
    The sign of `rise`, the load's direction, only sets the first guess.
    """
    states, openings = strip.states[0], strip.scratch[3]
    stresses, lengths = strip.stresses, strip.lengths
    count = cut + ZONE_BARS
    for i in range(count):
        states[i] = 1 if rise > 0 else -1 if cut <= i < cut + 6 else 0
    for attempt in range(40 * count):
        for i in range(count):
            stresses[i] = -flow if states[i] < 0 else 0.0 if i < cut else alpha * flow
        _solve_free(strip, count, load)
        changes = 0
        for i in range(count):
            state, opening = states[i], lengths[i]
            if state == 0:
                upper = 0.0 if i < cut else alpha * flow
                state = -1 if stresses[i] < -flow else 1 if stresses[i] > upper else 0
            else:
                opening = load * strip.remote[i]
                for j in range(count):
                    opening -= strip.influence[i, j] * stresses[j]
                if state * (opening - lengths[i]) < -1e-9 * flow * strip.remote[i]:
                    state = 0
            openings[i] = opening
            if state != states[i] and (attempt < 12 or not changes):
                states[i] = state
                changes += 1
        if not changes:
            break
    for i in range(count):
        if i >= cut or states[i] < 0:
            lengths[i] = openings[i]


def unload(strip: Any, valley: float, constants: Any) -> None:
    """Apply a valley, and find the stress that cancels the K of the wake's contact."""
    edges, wake = strip.edges, strip.wake
    apply_load(strip, wake, valley, constants.flow, strip.alpha, -1.0)
    far, previous, contact = _mapped(edges[wake], constants.width), 0.0, 0.0
    for i in range(wake):
        angle = math.asin(min(_mapped(edges[i + 1], constants.width) / far, 1.0))
        contact -= 2 / math.pi * strip.stresses[i] * (angle - previous)
        previous = angle
    strip.opening, strip.applied_valley = valley + contact, valley


def _lump(strip: Any) -> None:
    """Join neighbours in the wake that are narrow against their distance from the tip."""
    edges, lengths, kept = strip.edges, strip.lengths, 0
    reach = strip.c + INCREMENT * strip.zone
    crowded = strip.wake > MOST_BARS - ZONE_BARS - _MOST_SPLITS - 10
    for i in range(1, strip.wake):
        span = edges[i + 1] - edges[kept]
        if (1 if crowded else 2) * span <= reach - (edges[i] + edges[i + 1]) / 2:
            lengths[kept] += (lengths[i] - lengths[kept]) * (edges[i + 1] - edges[i]) / span
        else:
            kept += 1
            edges[kept], lengths[kept] = edges[i], lengths[i]
    strip.wake = kept + 1
    edges[strip.wake] = strip.c


def _grade(strip: Any, finest: float) -> None:
    """Split the last bar of the wake towards the tip."""
    edges, lengths = strip.edges, strip.lengths
    for _ in range(_MOST_SPLITS):
        width = strip.c - edges[strip.wake - 1]
        if width < 1.5 * finest:
            break
        edges[strip.wake] = strip.c - max(width / 3, finest)
        lengths[strip.wake] = lengths[strip.wake - 1]
        strip.wake += 1
        edges[strip.wake] = strip.c


def _first_wake(strip: Any, void: float) -> None:
    """Faces with no plastic wake, held apart by an elliptical void."""
    edges, strip.wake, distance = strip.edges, 0, strip.c
    while distance > 0:
        distance = 0.6 * distance if distance > INCREMENT * strip.zone else 0.0
        strip.wake += 1
        edges[strip.wake] = strip.c - distance
        middle = (edges[strip.wake - 1] + edges[strip.wake]) / (2 * strip.c)
        strip.lengths[strip.wake - 1] = -void * math.sqrt(1 - middle * middle)
    for i in range(1, ZONE_BARS + 1):
        edges[strip.wake + i] = strip.c + strip.zone * ZONE_EDGES[i]


def _stretch_at(x: float, middles: np.ndarray, stretches: np.ndarray) -> float:
    for i in range(ZONE_BARS):
        if x <= middles[i + 1]:
            share = max(x - middles[i], 0.0) / (middles[i + 1] - middles[i])
            return stretches[i] + share * (stretches[i + 1] - stretches[i])
    return 0.0


def update(strip: Any, constants: Any) -> float:
    """Cut the growth into the wake and apply the highest peak; return the valley to `unload` to."""
    edges, lengths = strip.edges, strip.lengths
    if strip.wake == 0:
        _first_wake(strip, constants.void)
    middles, stretches = strip.scratch[0], strip.scratch[1]
    for i in range(ZONE_BARS):
        middles[i] = (edges[strip.wake + i] + edges[strip.wake + i + 1]) / 2
        stretches[i] = lengths[strip.wake + i]
    middles[ZONE_BARS], stretches[ZONE_BARS] = edges[strip.wake + ZONE_BARS], 0.0
    if strip.uncut > 1e-12 * strip.c:
        # Every part of the growth was once the tip, so it keeps the tip's residual stretch.
        strip.c, strip.uncut, strip.wake = strip.c + strip.uncut, 0.0, strip.wake + 1
        edges[strip.wake] = strip.c
    _lump(strip)
    valley = min(strip.after, strip.peak)
    span = 1 - min(max(valley / strip.peak, 0.0), 0.8)
    _grade(strip, _LAST_BAR * span * span * strip.zone)

    d = max(middles[ZONE_BARS], strip.c + strip.zone)
    d = min(d, strip.c + 0.95 * (constants.width / 2 - strip.c))
    for i in range(strip.wake, strip.wake + ZONE_BARS):
        edges[i + 1] = strip.c + (d - strip.c) * ZONE_EDGES[i + 1 - strip.wake]
        lengths[i] = _stretch_at((edges[i] + edges[i + 1]) / 2, middles, stretches)

    _influences(strip, strip.wake + ZONE_BARS, constants.width)
    if constants.gradient[-1] < 1:
        _remote_in_gradient(strip, constants, strip.wake)
    apply_load(strip, strip.wake, strip.peak, constants.flow, strip.alpha, 1.0)
    strip.applied_peak, strip.peak, strip.cycles = strip.peak, -np.inf, 0.0
    strip.applied_valley, strip.varied = np.inf, False
    return valley
