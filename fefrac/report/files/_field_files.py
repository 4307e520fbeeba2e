"""Fields as VTU files that hold all that a view needs, and as pyvista objects."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fefrac.errors import InputError
from fefrac.fracture import Field, FractureResult, Frame
from fefrac.geometry._cracked_mesh import mirror_order
from fefrac.geometry.files._mesh_writing import in_space, write_vtu
from fefrac.report.views._scene import mirrored, scalars_of

_TENSOR_AXES = ([0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2])


def _point_data(field: Field) -> dict[str, np.ndarray]:
    data = {"displacement": in_space(field.displacement), "stress": field.stress}
    return data | {name: getattr(field, name) for name in scalars_of(field)}


def write_field(path: Path, field: Field) -> None:
    """`front` numbers the front's nodes from 1, `K` is zero off it, and `mirror-*` mark planes."""
    order, K = np.zeros(len(field.points), np.int32), np.zeros(len(field.points))
    order[field.front], K[field.front] = np.arange(len(field.front)) + 1, field.front_K
    planes = {
        f"mirror-{'xyz'[axis]}": (field.points[:, axis] == position).astype(np.uint8)
        for axis, position in field.planes.items()
    }
    write_vtu(
        path, field.points, field.cells, _point_data(field) | planes | {"front": order, "K": K}
    )


def write_series(folder: Path, name: str, frames: Sequence[Frame]) -> None:
    """`name`.pvd, which ParaView plays, and a VTU file for each frame."""
    entries = []
    for number, frame in enumerate(frames, 1):
        write_field(folder / f"{name}-{number:04}.vtu", frame.field)
        entries.append(
            f'<DataSet timestep="{frame.time:.9g}" part="0" file="{name}-{number:04}.vtu"/>'
        )
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="Collection" version="0.1"><Collection>',
        *entries,
    ]
    (folder / f"{name}.pvd").write_text("\n".join([*lines, "</Collection></VTKFile>\n"]), "utf-8")


def read_field(path: Path) -> Field:
    from meshio import vtu

    try:
        mesh = vtu.read(path)
        data, cells = mesh.point_data, mesh.cells[0].data
        axes = 3 if cells.shape[1] == 10 else 2
        front = data["front"].argsort()[(data["front"] == 0).sum() :]
        return Field(
            points=mesh.points[:, :axes],
            cells=cells,
            displacement=data["displacement"][:, :axes],
            stress=data["stress"],
            mirrors={
                axis: mesh.points[data[name].argmax(), axis]
                for axis, name in ((0, "mirror-x"), (2, "mirror-z"))
                if name in data
            },
            front=front,
            front_K=data["K"][front],
            symmetric="mirror-y" in data,
            temperature=data.get("temperature"),
            plastic_strain=data.get("plastic_strain"),
        )
    except Exception:  # meshio raises whatever its parsers do
        raise InputError(
            "is not a field that fefrac wrote; run the study again", file=str(path)
        ) from None


def to_pyvista(result: FractureResult, *, scale: float = 0.0, whole: bool = True) -> Any:
    """A pyvista MultiBlock in m: "body", with quadratic cells and its fields, and "front", with K.

    The points are displaced `scale` times. With `whole`, the model is mirrored back into the body.
    """
    import pyvista as pv

    field = result.fields
    if field is None:
        raise InputError('this result has no field; run the study with factors = "fe"')
    planes = field.planes if whole else {}
    moved = mirrored(in_space(field.points + scale * field.displacement), planes)
    signs = mirrored(np.ones((1, 3)), dict.fromkeys(planes, 0.0))[:, 0]
    cells = [
        (field.cells if sign.prod() > 0 else mirror_order(field.cells)) + copy * len(field.points)
        for copy, sign in enumerate(signs)
    ]
    kind = (
        pv.CellType.QUADRATIC_TETRA
        if field.cells.shape[1] == 10
        else pv.CellType.QUADRATIC_TRIANGLE
    )
    body = pv.UnstructuredGrid({kind: np.vstack(cells)}, moved.reshape(-1, 3))
    flips = {"displacement": signs, "stress": signs[:, _TENSOR_AXES[0]] * signs[:, _TENSOR_AXES[1]]}
    for name, values in _point_data(field).items():
        body[name] = np.concatenate(
            [values * flip for flip in flips.get(name, np.ones(len(signs)))]
        )
    fronts = moved[: 2 ** len(field.mirrors) if whole else 1, field.front]
    numbers = np.arange(fronts.size // 3).reshape(len(fronts), -1)
    front = pv.PolyData(
        fronts.reshape(-1, 3), lines=np.insert(numbers, 0, len(field.front), axis=1)
    )
    front["K"] = np.tile(field.front_K, len(fronts))
    body.set_active_scalars("von_mises")
    return pv.MultiBlock({"body": body, "front": front})
