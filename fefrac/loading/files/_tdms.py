"""National Instruments' TDMS files, through npTDMS, which applies their scales."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fefrac._notes import Notes
from fefrac.errors import InputError
from fefrac.loading.files._channels import Channel, through_library

_UNIT_NAMES = {"newtons": "N", "pounds": "lbf", "pascals": "Pa", "strain": "strain"}


@contextmanager
def _strictly() -> Iterator[None]:
    """npTDMS only logs a file that is cut off, or a scale that it leaves out. Both are refused."""
    complaints: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            complaints.append(record.getMessage())
        return False

    with through_library("TDMS"), np.errstate(all="ignore"):
        from nptdms.log import log_manager

        log_manager.console_handler.addFilter(keep)
        try:
            yield
        finally:
            log_manager.console_handler.removeFilter(keep)
    for complaint in complaints[:1]:
        raise InputError(f"cannot be read in full as TDMS ({complaint[:200]}); export it again")


def _unit(properties: Mapping[str, Any]) -> str:
    unit = str(properties.get("unit_string") or properties.get("NI_UnitDescription", ""))
    return _UNIT_NAMES.get(unit.lower(), unit)


def _samples(channel: Any) -> np.ndarray:
    with _strictly():
        return np.asarray(channel[:])


@contextmanager
def tdms_channels(path: Path, notes: Notes) -> Iterator[list[Channel]]:
    with path.open("rb") as stream:  # not by its name, which would trust an index file beside it
        with _strictly():
            from nptdms import TdmsFile

            file = TdmsFile.open(stream)
            channels = [
                Channel(
                    f"{group.name}/",
                    each.name,
                    _unit(each.properties),
                    len(each),
                    partial(_samples, each),
                )
                for group in file.groups()
                for each in group.channels()
            ]
        yield channels
