"""A script that has SciPy read a .mat file, and pickles its variables. It imports no fefrac.

SciPy's compiled reader crashes on some damaged files, so it gets a process of its own. The
arguments are the file, the output and the most numbers to read. The output holds the count of
numbers and the variables, or else the text of an error.
"""

import math
import pickle
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat


def _plain(value: Any) -> Any:
    """Structures, text and arrays of reals; None for anything else."""
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items() if not name.startswith("__")}
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
        return np.asarray(value)
    return str(value) if isinstance(value, str) else None


def _read(file: Path, most: int) -> tuple[int, dict[str, Any]] | str:
    try:
        with file.open("rb") as stream:
            count = sum(math.prod(shape) for _, shape, _ in whosmat(stream))
            stream.seek(0)
            return count, _plain(loadmat(stream, simplify_cells=True)) if count <= most else {}
    except Exception as error:  # it lets the errors of its own parsing through
        return str(error) or type(error).__name__


if __name__ == "__main__":
    file, output, most = sys.argv[1:]
    with Path(output).open("wb") as saved:
        pickle.dump(_read(Path(file), int(most)), saved, protocol=5)
