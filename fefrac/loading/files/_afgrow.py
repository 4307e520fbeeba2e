"""Spectra in AFGROW's manner: an index NAME.sp3, and sub-spectra in NAME01.sub, NAME02.sub, ..."""

import re
from pathlib import Path

import numpy as np

from fefrac._files import read_text, readable
from fefrac._notes import Notes
from fefrac._places import in_file
from fefrac._quantities import LARGEST_VALUE, NUMBER
from fefrac.errors import InputError
from fefrac.loading.files._history import Piece, block_rows

_LARGEST = 64 * 2**20  # of all the files together
_TYPES = ("BLOCKED", "BYCYCLE")


def _lines(path: Path) -> list[tuple[int, str]]:
    numbered = enumerate(read_text(path, _LARGEST).split("\n"), 1)
    return [(number, line.strip()) for number, line in numbered if line.strip(" \t,;")]


def _numbers(line: str) -> list[float]:
    """None at all, unless each cell is a number. Beside spaces or semicolons a comma is decimal."""
    cells = [cell.strip(",") for cell in re.split(r"[\s;]+", line.strip(",;"))]
    if len(cells) == 1:
        cells = cells[0].split(",")
    elif any(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in cells):
        return []  # perhaps a thousand
    cells = [cell.replace(",", ".").lower().replace("d", "e") for cell in cells]
    values = [float(cell) for cell in cells if NUMBER.fullmatch(cell[:100]) and len(cell) < 100]
    return values if len(values) == len(cells) and max(map(abs, values)) <= LARGEST_VALUE else []


def _sub_spectra(path: Path) -> np.ndarray:
    """A line `number levels`, then that many lines `max min cycles`; and so on."""
    rows, expected = [], 0.0
    with in_file(path):
        for number, line in _lines(path):
            values = _numbers(line)
            if len(values) != (3 if expected else 2):
                wanted = (
                    "max, min and cycles" if expected else "a sub-spectrum's number and its levels"
                )
                raise InputError(f"must hold {wanted}, as plain numbers", f"line {number}")
            if expected:
                rows.append([*values, 0.0, 0.0, number])
            elif values[1] % 1 or values[1] < 0:
                raise InputError("must announce a whole number of levels", f"line {number}")
            expected = expected - 1 if expected else values[1]
        if expected or not rows:
            raise InputError("ends before its last sub-spectrum has the levels that it announces")
        table = np.transpose(rows)
        return block_rows(table[:5], table[5].astype(int))


def sub_files(index: Path) -> list[Path]:
    """The files that an index announces. It holds a title, a label, a type and their number."""
    with readable(index):
        lines = _lines(index)
        types = [at for at, (_, line) in enumerate(lines[:3]) if line.upper() in _TYPES]
        if not types or len(lines) < types[-1] + 2:
            raise InputError(
                "must hold four lines: a title, a label, BLOCKED or BYCYCLE, and a count"
            )
        (number, count), *rest = lines[types[-1] + 1 :]
        if not re.fullmatch(r"0*[1-9][0-9]?", count[:20]):
            raise InputError("must hold the number of .sub files, 1 to 99", f"line {number}")
        for number, _ in rest[:1]:
            raise InputError("follows the four lines that are read; remove it", f"line {number}")
        beside = {file.name.lower(): file for file in index.parent.iterdir()}
        files = [index.with_name(f"{index.stem}{n:02}.sub") for n in range(1, int(count) + 1)]
        files = [file if file.exists() else beside.get(file.name.lower(), file) for file in files]
        for file in files:
            if not file.is_file():
                raise InputError(f"announces {file.name}, which is not beside it", f"line {number}")
        if sum(file.stat().st_size for file in files) > _LARGEST:
            raise InputError(f"has .sub files above the limit of {_LARGEST // 2**20} MB in all")
    return files


def afgrow_blocks(path: Path, notes: Notes) -> Piece:
    files = [path]
    if path.suffix.lower() == ".sp3":
        files = sub_files(path)
        notes.assume(f"{path.name}: one pass is {', '.join(file.name for file in files)}.")
    return Piece(np.concatenate([_sub_spectra(file) for file in files], axis=1), "fraction")
