"""Run as a script: shows pickled scenes in a window, or renders them off screen to a file.

It imports no fefrac, so that it starts quickly.
"""

import gc
import pickle
import sys
from pathlib import Path
from typing import Any

import numpy as np


def _add(plotter: Any, scene: dict[str, Any], style: dict[str, Any], window: bool) -> None:
    import pyvista as pv

    def seen(points: np.ndarray) -> np.ndarray:
        return (points - scene["focus"]) / scene["radius"]

    points, eye = seen(scene["points"]), np.array(scene["eye"])
    plotter.add_mesh(
        pv.PolyData.from_regular_faces(points, scene["triangles"]),
        scalars=scene["values"],
        clim=scene["limits"],
        cmap=style["colours"],
        lighting=bool(np.ptp(points[:, 2])),
        ambient=0.45,
        diffuse=0.6,
        show_scalar_bar=window,
        scalar_bar_args={"title": style["label"]},
    )
    lines = pv.PolyData(
        points + (0 if window else 4e-3) * eye, lines=np.insert(scene["lines"], 0, 2, axis=1)
    )
    plotter.add_mesh(lines, color="black", opacity=0.3, line_width=1)
    for front in seen(scene["fronts"]):
        line = pv.lines_from_points(front)
        line["K"] = scene["front_K"]
        plotter.add_mesh(
            line.tube(radius=min(0.018, np.ptp(front, axis=0).max() / 25)),
            cmap=style["front_colours"],
            clim=style["front_limits"],
            lighting=False,
            show_scalar_bar=window,
            scalar_bar_args={"title": "K [MPa m^0.5]", "vertical": True},
        )
    plotter.enable_parallel_projection()
    plotter.camera_position = [2 * np.linalg.norm(points, axis=1).max() * eye, (0, 0, 0), (0, 1, 0)]
    plotter.camera.parallel_scale = 1
    plotter.reset_camera_clipping_range()


def _image(scene: dict[str, Any], style: dict[str, Any]) -> np.ndarray:
    import pyvista as pv

    plotter = pv.Plotter(off_screen=True, window_size=[style["pixels"]] * 2)
    _add(plotter, scene, style, window=False)
    image = np.array(plotter.screenshot(return_img=True))
    plotter.close()
    if np.ptp(image) == 0:
        raise RuntimeError("the renderer drew nothing")
    return image


def _window(scenes: list[dict[str, Any]], style: dict[str, Any]) -> None:
    import pyvista as pv

    plotter = pv.Plotter(shape=(1, len(scenes)), window_size=[1500, 640], title="fefrac")
    for index, scene in enumerate(scenes):
        plotter.subplot(0, index)
        plotter.add_text(scene["title"], font_size=10)
        _add(plotter, scene, style, window=True)
    plotter.show()


if __name__ == "__main__":
    all_scenes, shared_style = pickle.loads(Path(sys.argv[1]).read_bytes())
    if len(sys.argv) > 2:
        gc.disable()  # it lives for seconds, most of them spent importing
        np.save(sys.argv[2], [_image(scene, shared_style) for scene in all_scenes])
    else:
        _window(all_scenes, shared_style)
