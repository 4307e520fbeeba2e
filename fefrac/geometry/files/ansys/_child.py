"""A script that has ANSYS's libraries read a file, and saves their arrays. It imports no fefrac.

Their compiled readers can crash on a damaged file, and one restyles pyvista when imported. So
they get a process of their own. Its arguments are the file, the output, an array and a set.
"""

import sys
from typing import Any

import numpy as np


def _mesh(mesh: Any, options: dict[int, dict[int, int]]) -> dict[str, Any]:
    elements = mesh.elem
    return {
        "numbers": mesh.nnum,
        "points": mesh.nodes,
        "elements": np.concatenate([np.empty(0, int), *elements]),
        "lengths": [len(each) for each in elements],
        "types": [
            (*row, *(options.get(row[0], {}).get(i, 0) for i in (1, 3))) for row in mesh.ekey
        ],
        **{f"nodes {name}": each for name, each in mesh.node_components.items()},
        **{f"elements {name}": each for name, each in mesh.element_components.items()},
    }


def _archive(file: str) -> dict[str, Any]:
    from mapdl_archive import Archive

    archive: Any = Archive(file, parse_vtk=False)
    return _mesh(archive, {number: dict(each) for number, each in archive.key_option.items()})


def _records(result: Any, index: int, kind: str) -> dict[str, Any]:
    """One record for each element, end to end."""
    if not result._solution_header(index)["ptrESL"] or not result.available_results[kind]:
        return {}
    numbers, records, _ = result.element_solution_data(index, kind, sort=False)
    records = [np.empty(0) if each is None else each for each in records]
    lengths = [len(each) for each in records]
    return {kind: np.concatenate(records), f"{kind} lengths": lengths, "solved": numbers}


def _temperatures(result: Any, index: int) -> np.ndarray:
    """Empty unless all were saved. The library misreads a part, and gives 0 for none at a node."""
    solution, start = result._solution_header(index), result._resultheader["rpointers"][index]
    nodes, width = solution["nnod"], solution["numdof"] + solution["nfldof"]
    record = result.read_record(start + solution["ptrNSL"]) if solution["ptrNSL"] else np.empty(0)
    if len(record) not in (nodes * width, 2 * nodes * width):  # it may count doubles twice
        return np.empty(0)
    values = record[result.result_dof(index).index("TEMP") : nodes * width : width]
    return np.where(values == 2.0**100, np.nan, values)


def _result(file: str, array: str, step: int) -> dict[str, Any]:
    from ansys.mapdl.reader.rst import Result

    result = Result(file, parse_vtk=False)
    header, options = result._resultheader, result._element_table["keyopts"]
    found = _mesh(result.mesh, {key: dict(enumerate(each, 1)) for key, each in options.items()})
    found |= {key: header[key] for key in ("kan", "nSector", "nlgeom", "nnod", "Glbnnod")}
    found["times"], index = result.time_values[: result.nsets], (step or result.nsets) - 1
    if not array or not 0 <= index < result.nsets:
        return found
    found["moved"] = result._solution_header(index)["ptrGEO"] not in (0, header["ptrGEO"])
    if array == "stress":
        return found | _records(result, index, "ENS") | _records(result, index, "EUL")
    if "TEMP" in result.result_dof(index):
        return found | {"heated": header["neqv"], "TEMP": _temperatures(result, index)}
    return found | _records(result, index, "EPT")


if __name__ == "__main__":
    file, output, array, step = sys.argv[1:]
    is_result = file.lower().endswith((".rst", ".rth"))
    np.savez(output, **(_result(file, array, int(step)) if is_result else _archive(file)))
