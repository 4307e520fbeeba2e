"""RPC III time histories, through rpc3-file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np

from fefrac._notes import Notes
from fefrac.errors import InputError
from fefrac.loading.files._channels import Channel, through_library


@contextmanager
def rpc_channels(path: Path, notes: Notes) -> Iterator[list[Channel]]:
    with through_library("RPC III"), warnings.catch_warnings(record=True) as caught:
        from rpc3 import rpc3

        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", RuntimeWarning)  # a sample that overflows is refused later
        shown, rpc3.progressbar = rpc3.progressbar, False
        try:
            channels, header = rpc3.read(str(path), strip=False, batch_size=64)
        finally:
            rpc3.progressbar = shown
    if header.get("HALF_FRAMES", 0) != 0:
        raise InputError("has half frames, which are not read; export it without", "HALF_FRAMES")
    if header.get("REPEATS", 0) not in (0, 1):
        notes.warn(f"{path.name}: REPEATS is {header['REPEATS']}, but the history is read once.")
    if any("extra bytes" in str(each.message) for each in caught):
        notes.warn(f"{path.name}: data beyond the FRAMES that the header states are left out.")
    scales = {value for key, value in header.items() if key.startswith("SCALE.")}
    if header.get("DATA_TYPE") == "FLOATING_POINT" and scales - {1}:
        notes.warn(f"{path.name}: floating-point samples are taken as stored, with no SCALE.")
    yield [
        Channel("", str(each.name), str(each.unit), len(each.data), partial(np.asarray, each.data))
        for each in channels
    ]
