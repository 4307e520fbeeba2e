"""Scenes in pyvista, which runs in a child process, because VTK aborts where there is no GL."""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from fefrac.report._display import Display
from fefrac.report.views._colours import COLOURS, FRONT_COLOURS, front_limits
from fefrac.report.views._painting import painted
from fefrac.report.views._scene import SCALARS, Scene

_PIXELS = 760
_PATIENCE = 120  # s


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


def rendered(scenes: Sequence[Scene]) -> list[np.ndarray]:
    """By pyvista; or painted without it, if it fails."""
    with _child(scenes, window=False) as (child, images), suppress(subprocess.TimeoutExpired):
        if child.wait(_PATIENCE) == 0:
            return list(np.load(images))
    return [painted(scene) for scene in scenes]


def shown_in_window(scenes: Sequence[Scene]) -> bool:
    """Wait for the user to close the window; False if it could not be opened."""
    with _child(scenes, window=True) as (child, _):
        return child.wait() == 0
