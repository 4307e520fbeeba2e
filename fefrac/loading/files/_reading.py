"""A history or blocks from a file of any format, known by its first bytes or else by its name."""

from collections.abc import Iterator
from pathlib import Path

from fefrac._files import readable
from fefrac._notes import Notes
from fefrac.errors import InputError
from fefrac.loading.files._afgrow import afgrow_blocks
from fefrac.loading.files._channels import LARGEST_RECORDING, channel_pieces
from fefrac.loading.files._history import Piece
from fefrac.loading.files._matlab import matlab_channels
from fefrac.loading.files._rpc import rpc_channels
from fefrac.loading.files._tables import table_pieces
from fefrac.loading.files._tdms import tdms_channels
from fefrac.tabular._source import file_and_sheet, recording_format

_RECORDINGS = {"RPC III": rpc_channels, "TDMS": tdms_channels, "MATLAB": matlab_channels}


def _format_of(path: Path) -> str | None:
    with file_and_sheet(path)[0].open("rb") as stream:
        start = stream.read(256)
    is_version_4 = path.suffix.lower() == ".mat" and b"\0\0" in start[:4]
    return recording_format(start) or ("MATLAB" if is_version_4 else None)


def pieces_of(path: Path, column: str | None, blocks: bool, notes: Notes) -> Iterator[Piece]:
    """The file piece by piece. Only with `blocks` may it hold cycles that are counted already."""
    column = (column or "").strip() or None
    with readable(path):
        if name := _format_of(path):
            if path.stat().st_size > LARGEST_RECORDING:
                raise InputError(f"is larger than the limit of {LARGEST_RECORDING // 2**20} MB")
            with _RECORDINGS[name](path, notes) as channels:
                yield from channel_pieces(path, channels, column, notes)
        elif path.suffix.lower() in (".sub", ".sp3") and not column:
            if not blocks:
                raise InputError("holds blocks of cycles, not a history; use fefrac spectrum")
            yield afgrow_blocks(path, notes)
        else:
            yield from table_pieces(path, column, blocks, notes)
