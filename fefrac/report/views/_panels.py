"""Scenes side by side, with their titles and colour bars: as SVG for a page, or as a PNG file."""

import base64
import struct
import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from fefrac.report._display import Display
from fefrac.report._plotting import figure, png
from fefrac.report.charts._scale import Scale
from fefrac.report.charts._svg import INK, element, image, rule, text
from fefrac.report.views._colours import COLOURS, FRONT_COLOURS, front_limits, palette
from fefrac.report.views._painting import painted
from fefrac.report.views._scene import SCALARS, Scene

_WIDTH, _LARGEST_SIDE, _GAP, _TITLE, _BAR, _FONT = 1430, 580, 12, 34, 22, 18

# A heading, a scale in the reader's units, the colours' name, and the panels that it lies under.
Bar = tuple[str, Scale, str, np.ndarray]


def _title(scene: Scene, display: Display) -> str:
    return f"{scene.title}, {display.text(2 * scene.radius, 'length', 3)} across"


def _bars(scenes: Sequence[Scene], display: Display) -> Iterator[Bar]:
    first = scenes[0]
    bars = [(*SCALARS[first.scalar], first.limits, COLOURS)]
    if len(first.fronts):
        K_limits = front_limits(first.front_K)
        bars.append(("K on the front", "stress intensity", K_limits, FRONT_COLOURS))
    groups = np.array_split(np.arange(len(scenes)), len(bars))
    for (label, kind, limits, colours), below in zip(bars, groups, strict=True):
        scale = Scale(*display.value(np.array(limits), kind))
        yield display.heading(label, kind), scale, colours, below


def _embedded(pixels: np.ndarray, x: float, y: float, width: float, height: float) -> str:
    """(row, column, 3) bytes as a PNG in SVG. Each row is stored as its change from the last."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        check = zlib.crc32(kind + data)
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", check)

    rows = np.diff(pixels.reshape(len(pixels), -1), axis=0, prepend=np.uint8(0))
    header = struct.pack(">IIBBBBB", pixels.shape[1], len(pixels), 8, 2, 0, 0, 0)
    data = zlib.compress(np.insert(rows, 0, 2, axis=1).tobytes(), 2)
    file = (
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", data) + chunk(b"IEND", b"")
    )
    link = f"data:image/png;base64,{base64.b64encode(file).decode()}"
    place = {"x": x, "y": y, "width": width, "height": height}
    return element("image", href=link, preserveAspectRatio="none", **place)


def panels_svg(scenes: Sequence[Scene], display: Display) -> bytes:
    cell = _WIDTH / len(scenes)
    side, parts = min(cell - _GAP, _LARGEST_SIDE), []
    for index, scene in enumerate(scenes):
        middle = (index + 0.5) * cell
        parts.append(text(_title(scene, display), middle, _TITLE / 2))
        parts.append(_embedded(painted(scene), middle - side / 2, _TITLE, side, side))
    top = _TITLE + side + 28
    foot = top + _BAR
    for heading, scale, colours, below in _bars(scenes, display):
        left, width = cell * (below[0] + 0.1 * len(below)), 0.8 * cell * len(below)
        parts.append(_embedded(palette(colours)[None], left, top, width, _BAR))
        box = {"x": left, "y": top, "width": width, "height": _BAR}
        parts.append(element("rect", fill="none", stroke=INK, **box))
        for share, label in scale.ticks(min(int(width) // 75, 10)):
            x = left + share * width
            parts += [rule(x, foot, x, foot + 6), text(label, x, foot + 21)]
        parts.append(text(heading, left + width / 2, foot + 48))
    return image(_WIDTH, round(foot + 66), _FONT, parts)


def panels_png(scenes: Sequence[Scene], images: Sequence[np.ndarray], display: Display) -> bytes:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    page = figure(11, min(5.6, 1.4 + 10.5 / len(scenes)))
    plots = page.subplots(1, len(scenes), squeeze=False)[0]
    for plot, scene, pixels in zip(plots, scenes, images, strict=True):
        plot.imshow(pixels)
        plot.set_title(_title(scene, display), fontsize=10)
        plot.set_axis_off()
    for heading, scale, colours, below in _bars(scenes, display):
        bar = ScalarMappable(Normalize(scale.low, scale.high), colours)
        place = {"ax": plots[below], "location": "bottom", "aspect": 20 * len(below)}
        page.colorbar(bar, label=heading, shrink=0.8, **place)
    return png(plots[0])
