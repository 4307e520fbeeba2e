"""Other people's mesh files: each format by the library that reads it whole."""

import contextlib
import io
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fefrac._files import read_text
from fefrac._places import in_file, suggest
from fefrac.errors import InputError
from fefrac.geometry.files._keyword_files import LARGEST_MESH, read_deck, read_frd
from fefrac.geometry.files._source_mesh import SourceMesh


def _start_and_end(path: Path) -> tuple[bytes, bytes]:
    with path.open("rb") as stream:
        start = stream.read(300)
        stream.seek(max(path.stat().st_size - 4096, 0))
        return start, stream.read()


@contextlib.contextmanager
def _plain_copy(path: Path, module: str) -> Iterator[Path]:
    """A text mesh in the one encoding and line end that meshio reads; any other as it is."""
    start = _start_and_end(path)[0]
    if module == "xdmf" or re.search(rb"\$MeshFormat\s+[\d.]+ 1|\sBINARY\s", start):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        text, copy = read_text(path, LARGEST_MESH), Path(folder, path.name)
        if module == "nastran" and "ENDDATA" not in text:
            raise InputError("ends early; it may be cut off")
        copy.write_bytes(text.encode("ascii" if module == "nastran" else "utf-8", "replace"))
        del text
        yield copy


def _through_meshio(module: str) -> Callable[[Path], SourceMesh]:
    def read(path: Path) -> SourceMesh:
        import meshio

        said = io.StringIO()  # meshio prints its doubts
        with contextlib.redirect_stderr(said), _plain_copy(path, module) as file:
            given = getattr(meshio, module).read(file)  # meshio.read would exit on a failure
        if "not closed" in said.getvalue():
            raise InputError("ends early; it may be cut off")
        mesh = SourceMesh(
            np.pad(given.points, ((0, 0), (0, 3 - given.points.shape[1]))),
            arrays=dict(given.point_data),
        )
        mesh.blocks = [(block.dim, block.data) for block in given.cells]
        for name, nodes in given.point_sets.items():
            mesh.add_set(name, nodes)
        for index, block in enumerate(given.cells):
            for name, members in given.cell_sets.items():
                if not name.startswith("gmsh:") and members[index] is not None:
                    mesh.add_set(name, block.data[members[index]])
            for name, labels in given.cell_data.items():
                mesh.add_labels(name, labels[index], block.data)
            if module == "gmsh" and "gmsh:physical" in given.cell_data:
                for name, (tag, dimension) in given.field_data.items():
                    mesh.add_set(
                        name,
                        block.data[
                            (given.cell_data["gmsh:physical"][index] == tag)
                            & (block.dim == dimension)
                        ],
                    )
        return mesh

    return read


def _vtk_read(reader: Any) -> Any:
    import pyvista as pv

    with pv.vtk_verbosity("off"), pv.VtkErrorCatcher(send_to_logging=False) as catcher:
        data = reader().read()
    if any(event.kind == "ERROR" for event in catcher.events):
        raise InputError("cannot be read whole; it may be cut off")
    return data


def _vtk_blocks(grid: Any) -> list[tuple[int, np.ndarray, np.ndarray]]:
    """The dimension, the cells and their places in the grid, for each kind of cell."""
    from pyvista import convert_array

    blocks, offsets = [], convert_array(grid.GetCells().GetOffsetsArray())
    for kind in np.unique(grid.celltypes):
        members = np.flatnonzero(grid.celltypes == kind)
        cell = grid.get_cell(members[0])
        if (
            cell.type.name in ("POLYGON", "POLYHEDRON", "PIXEL", "VOXEL")
            or "LAGRANGE" in cell.type.name
        ):
            raise InputError(f"has {cell.type.name} cells; use standard linear or quadratic ones")
        cells = grid.cell_connectivity[offsets[members, None] + np.arange(cell.n_points)]
        blocks.append((cell.dimension, cells, members))
    return blocks


def _read_vtu(path: Path) -> SourceMesh:
    import pyvista as pv

    if b"</VTKFile>" not in _start_and_end(path)[1]:
        raise InputError("ends early; it may be cut off")

    grid = _vtk_read(lambda: pv.get_reader(path)).cast_to_unstructured_grid()
    mesh = SourceMesh(
        np.array(grid.points, float), arrays={k: np.array(v) for k, v in grid.point_data.items()}
    )
    for dimension, cells, members in _vtk_blocks(grid):
        mesh.blocks.append((dimension, cells))
        for name, labels in grid.cell_data.items():
            if labels.dtype.kind in "iuf":
                mesh.add_labels(name, np.array(labels)[members], cells)
    return mesh


def _read_exodus(path: Path) -> SourceMesh:
    """Every block, node set and side set, by name and number, and the last step's arrays."""
    import pyvista as pv

    # VTK reads zeros past the end of a cut-off classic file.
    if _start_and_end(path)[0].startswith(b"CDF"):
        from scipy.io import netcdf_file

        netcdf_file(path, mmap=False).close()

    def configured() -> Any:
        reader = pv.ExodusIIReader(path)
        vtk = reader.reader
        vtk.GenerateGlobalNodeIdArrayOn()
        vtk.ApplyDisplacementsOff()
        for kind in (vtk.NODE_SET, vtk.SIDE_SET):
            for index in range(vtk.GetNumberOfObjects(kind)):
                vtk.SetObjectStatus(kind, index, 1)
        reader.enable_all_point_arrays()
        vtk.SetTimeStep(max(vtk.GetNumberOfTimeSteps() - 1, 0))
        return reader

    data = _vtk_read(configured)
    grids = [grid for grid in data["Element Blocks"] if grid is not None]
    ids, firsts = np.unique(
        np.concatenate([grid["GlobalNodeId"] for grid in grids]), return_index=True
    )
    mesh = SourceMesh(np.vstack([grid.points for grid in grids])[firsts].astype(float))
    for name in set(grids[0].point_data) - {"GlobalNodeId", "PedigreeNodeId"}:
        mesh.arrays[name] = np.concatenate([grid[name] for grid in grids])[firsts]
    for grid in grids:
        nodes = np.searchsorted(ids, grid["GlobalNodeId"])
        mesh.blocks += [(dimension, nodes[cells]) for dimension, cells, _ in _vtk_blocks(grid)]
    for group, word in (("Element Blocks", "block"), ("Side Sets", "side"), ("Node Sets", "node")):
        for name, grid in zip(data[group].keys(), data[group], strict=True):
            if grid is not None and grid.n_cells:
                nodes, number = np.searchsorted(ids, grid["GlobalNodeId"]), str(grid["ObjectId"][0])
                mesh.sets[f"{word}:{number}"] = nodes
                if word != "block":
                    mesh.sets[number] = nodes  # a node set wins where both kinds share a number
                if not name.startswith("Unnamed"):
                    mesh.sets[name] = nodes
    return mesh


_READERS: dict[str, Callable[[Path], SourceMesh]] = {
    ".msh": _through_meshio("gmsh"),
    ".inp": read_deck,
    ".frd": read_frd,
    **dict.fromkeys((".e", ".exo", ".ex2", ".g"), _read_exodus),
    **dict.fromkeys((".bdf", ".nas", ".fem"), _through_meshio("nastran")),
    ".vtu": _read_vtu,
    ".vtk": _through_meshio("vtk"),  # VTK's own reader crashes on a cut-off legacy file
    **dict.fromkeys((".xdmf", ".xmf"), _through_meshio("xdmf")),
}


def read_mesh(path: Path) -> SourceMesh:
    with in_file(path):
        if path.suffix.lower() not in _READERS:
            raise InputError(f"is not a known kind of mesh; use one of {', '.join(_READERS)}")
        if not path.is_file() or path.stat().st_size > LARGEST_MESH:
            raise InputError(
                f"is missing, or over the limit of {LARGEST_MESH // 2**20} MB; check the path"
            )
        try:
            mesh = _READERS[path.suffix.lower()](path)
        except (InputError, MemoryError):
            raise
        except (Exception, SystemExit) as error:  # the libraries raise whatever their parsers do
            reason = " ".join(str(error).split())[:100] or type(error).__name__
            raise InputError(f"cannot be read ({reason}); it may be cut off") from None
        if not len(mesh.points) or not np.isfinite(mesh.points).all():
            raise InputError("has no nodes, or one that is not a number; it may be cut off")
    for name, values in mesh.arrays.items():
        if values.dtype.kind in "iuf":
            mesh.add_labels(name, values.squeeze(), np.arange(len(values)))
    return mesh


def read_point_array(
    path: Path, name: str, components: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """The points that have a value of the array `name`, and those values (point, component)."""
    mesh = read_mesh(path)
    names = {each.lower(): each for each in mesh.arrays}
    with in_file(path):
        if name.lower() not in names:
            advice = suggest(name, mesh.arrays) if names else "it has none at its nodes"
            raise InputError(f'has no point array "{name}"; {advice}')
        values = mesh.arrays[names[name.lower()]].reshape(len(mesh.points), -1)
        if values.shape[1] not in components:
            raise InputError(
                f'its "{name}" has {values.shape[1]} components; one with '
                f"{' or '.join(map(str, components))} is needed"
            )
    known = np.isfinite(values).all(axis=1)
    return mesh.points[known], values[known].astype(float)
