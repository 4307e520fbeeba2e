"""MATLAB's .mat files: through SciPy up to version 7, and through h5py for version 7.3."""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fefrac._notes import Notes
from fefrac.errors import InputError
from fefrac.loading.files._channels import MOST_SAMPLES, Channel, through_library
from fefrac.tabular import listed

_DEEPEST = 8
_MOST_COLUMNS = 1000


def _loaded(path: Path) -> dict[str, Any]:
    script = Path(__file__).with_name("_matlab_child.py")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "variables")
        command = [sys.executable, "-P", str(script), str(path), str(output), str(MOST_SAMPLES)]
        if subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL).returncode:
            raise ValueError("SciPy's reader crashed, so it may be damaged")
        with output.open("rb") as stream:
            found = pickle.load(stream)
    if isinstance(found, str):
        raise ValueError(found)
    _check_count(found[0])
    return dict(found[1])


def _check_count(numbers: int) -> None:
    if numbers > MOST_SAMPLES:
        raise InputError(f"holds more than the limit of {MOST_SAMPLES:,} numbers; save fewer")


def _loaded_from_hdf5(path: Path) -> dict[str, Any]:
    import h5py

    variables: dict[str, Any] = {}
    with h5py.File(path, "r") as file:
        names: list[str] = []
        file.visit(names.append)  # follows no link to another file
        items = {name: file[name] for name in names if not name.startswith("#")}
        arrays = {name: item for name, item in items.items() if isinstance(item, h5py.Dataset)}
        _check_count(sum(item.size or 0 for item in arrays.values()))
        for name, item in arrays.items():
            *structs, field = name.split("/")
            within = variables
            for struct in structs:
                within = within.setdefault(struct, {})
            marks = {*item.attrs, *item.parent.attrs}
            plain = not (item.external or item.is_virtual or item.dtype.kind not in "iuf")
            if not plain or marks & {"MATLAB_object_decode", "MATLAB_empty", "MATLAB_sparse"}:
                within[field] = None
            elif item.attrs.get("MATLAB_class") in (b"char", "char"):
                within[field] = "".join(map(chr, np.ravel(item[()])[:200]))
            else:
                within[field] = np.squeeze(item[()]).T  # stored with its axes reversed
    return variables


def _channels(fields: Mapping[str, Any], group: str, left_out: list[str]) -> Iterator[Channel]:
    """Each vector, and each column of a matrix. Text such as `force_unit` or `s.unit` is a unit."""
    texts = {name.lower(): text for name, text in fields.items() if isinstance(text, str)}
    for name, value in fields.items():
        keys = [f"{name.lower()}_{word}" for word in ("unit", "units")]
        keys += ["unit", "units"] * (name.lower() not in ("t", "time"))
        unit = next((texts[key] for key in keys if key in texts), "")
        numeric = isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.size > 1
        if isinstance(value, Mapping) and group.count(".") < _DEEPEST:
            yield from _channels(value, f"{group}{name}.", left_out)
        elif numeric and value.ndim == 1:
            yield Channel(group, name, unit, len(value), partial(np.asarray, value))
        elif numeric and value.ndim == 2 and min(value.shape) <= _MOST_COLUMNS:
            tall = len(value) >= value.shape[1]
            for at, vector in enumerate(value.T if tall else value, 1):
                title = f"{name}(:,{at})" if tall else f"{name}({at},:)"
                yield Channel(group, title, unit or "-", len(vector), partial(np.asarray, vector))
        elif not isinstance(value, str):
            left_out.append(group + name)


@contextmanager
def matlab_channels(path: Path, notes: Notes) -> Iterator[list[Channel]]:
    left_out: list[str] = []
    with path.open("rb") as stream:
        is_hdf5 = stream.read(10) == b"MATLAB 7.3"
    with through_library("MATLAB"):
        variables = _loaded_from_hdf5(path) if is_hdf5 else _loaded(path)
    channels = list(_channels(variables, "", left_out))
    if left_out:
        notes.assume(f"{path.name}: left out {listed(left_out)}, as no vector or matrix of reals.")
    yield channels
