"""Scenes to images. pyvista runs in a child process, because VTK aborts where there is no GL."""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fefrac.report._display import Display
from fefrac.report._plotting import figure, png
from fefrac.report.views._scene import SCALARS, Scene

COLOURS, FRONT_COLOURS = "turbo", "spring"
_PIXELS = 760
_PATIENCE = 120  # s

Images = list[np.ndarray] | None


def front_limits(K: np.ndarray) -> tuple[float, float]:
    """At least 2% wide, so that a uniform K does not show its noise as a pattern."""
    low, high = (float(K.min()), float(K.max())) if len(K) else (0.0, 1.0)
    pad = max(0.02 * max(abs(low), abs(high), 1e-9) - (high - low), 0) / 2
    return low - pad, high + pad


@contextmanager
def _child(scenes: Sequence[Scene], window: bool) -> Iterator[tuple[subprocess.Popen[bytes], Path]]:
    label, kind = SCALARS[scenes[0].scalar]
    style = {
        "colours": COLOURS,
        "front_colours": FRONT_COLOURS,
        "front_limits": front_limits(scenes[0].front_K),
        "pixels": _PIXELS,
        "label": Display("SI").heading(label, kind),
    }
    with tempfile.TemporaryDirectory() as folder:
        job, images = Path(folder, "scenes.pickle"), Path(folder, "images.npy")
        job.write_bytes(pickle.dumps(([vars(scene) for scene in scenes], style)))
        script, quiet = Path(__file__).with_name("_pyvista_child.py"), subprocess.DEVNULL
        command = [sys.executable, "-P", str(script), str(job), *([] if window else [str(images)])]
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as child:
            try:
                yield child, images
            finally:
                child.kill()


@contextmanager
def rendering(scenes: Sequence[Scene]) -> Iterator[Callable[[], Images]]:
    """Start pyvista on `scenes`. The value waits for the images, and gives None if it failed."""
    if not scenes:
        yield list
        return
    with _child(scenes, window=False) as (child, images):

        def wait() -> Images:
            try:
                return None if child.wait(_PATIENCE) else list(np.load(images))
            except subprocess.TimeoutExpired:
                return None

        yield wait


def shown_in_window(scenes: Sequence[Scene]) -> bool:
    """Wait for the user to close the window; False if it could not be opened."""
    with _child(scenes, window=True) as (child, _):
        return child.wait() == 0


def _draw_without_gl(plot: Any, scene: Scene) -> None:
    """The scene on matplotlib axes, with far triangles painted first."""
    from matplotlib.collections import LineCollection, PolyCollection

    eye = np.array(scene.eye) / np.linalg.norm(scene.eye)
    right = np.cross((0, 1, 0), eye) / np.hypot(eye[0], eye[2])
    camera = np.array([right, np.cross(eye, right), eye]).T / scene.radius
    seen = (scene.points - scene.focus) @ camera
    triangles = scene.triangles[seen[scene.triangles, 2].mean(axis=1).argsort()]
    faces = PolyCollection(list(seen[triangles, :2]), cmap=COLOURS, edgecolors="face", lw=0.2)
    faces.set(array=scene.values[triangles].mean(axis=1), clim=scene.limits)
    plot.add_collection(faces)
    if np.ptp(seen[:, 2]) == 0:
        plot.add_collection(LineCollection(list(seen[scene.lines, :2]), colors="#0005", lw=0.25))
    low, high = front_limits(scene.front_K)
    for front in (scene.fronts - scene.focus) @ camera:
        plot.scatter(*front.T[:2], c=scene.front_K, s=9, cmap=FRONT_COLOURS, vmin=low, vmax=high)
    plot.set(xlim=(-1, 1), ylim=(-1, 1), aspect=1)


def panels(scenes: Sequence[Scene], images: Images, display: Display) -> bytes:
    """The scenes side by side with colour bars; by matplotlib alone if there are no images."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    page = figure(11, min(5.6, 1.4 + 10.5 / len(scenes)))
    plots = page.subplots(1, len(scenes), squeeze=False)[0]
    for index, (plot, scene) in enumerate(zip(plots, scenes, strict=True)):
        if images:
            plot.imshow(images[index])
        else:
            _draw_without_gl(plot, scene)
        across = display.text(2 * scene.radius, "length", 3)
        plot.set_title(f"{scene.title}, {across} across", fontsize=10)
        plot.set_axis_off()
    first = scenes[0]
    bars = [(*SCALARS[first.scalar], first.limits, COLOURS)]
    if len(first.fronts):
        bars.append(
            ("K on the front", "stress intensity", front_limits(first.front_K), FRONT_COLOURS)
        )
    for (label, kind, limits, colours), below in zip(
        bars, np.array_split(plots, len(bars)), strict=True
    ):
        scale = ScalarMappable(Normalize(*display.value(np.array(limits), kind)), colours)
        heading = display.heading(label, kind)
        page.colorbar(
            scale, ax=below, label=heading, location="bottom", aspect=20 * len(below), shrink=0.8
        )
    return png(plots[0])
