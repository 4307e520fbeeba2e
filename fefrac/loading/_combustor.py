"""The heat load on a combustor liner over one engine cycle."""

from typing import Self

import numpy as np
from pydantic import model_validator

from fefrac._curves import columns
from fefrac._schema import Length, Model
from fefrac.errors import InputError
from fefrac.loading._load_history import CycleCount, Steps
from fefrac.loading._temperature import Emissivity, FilmInTime, TemperatureInTime, corner_times

_IN_TIME = ("gas", "coolant", "hot_film", "cold_film", "slot_film")


class Combustor(Model):
    """`gas` and `coolant` temperatures, and the film coefficients of each side, in time.

    On the hot side the wall sees gas − (gas − coolant) exp(−s/`film_length`) at s from the slot,
    and radiation from the gas at the net `emissivity`. The cycle is cut into `steps`, and repeated
    until it settles or for `max_cycles`. Loops are reported at `stations` from the end of the lip.
    """

    gas: TemperatureInTime
    coolant: TemperatureInTime
    hot_film: FilmInTime
    cold_film: FilmInTime
    slot_film: FilmInTime
    emissivity: Emissivity = 0.0
    film_length: Length
    steps: Steps = 32
    max_cycles: CycleCount = 10
    stations: tuple[Length, ...] | None = None

    @model_validator(mode="after")
    def _is_a_cycle(self) -> Self:
        if len(self.corner_times) < 3 or self.corner_times[0] < 0:
            raise InputError("must be a table in time that rises and falls, from time 0", "gas")
        for key in _IN_TIME:
            values = columns(getattr(self, key))[1]
            if values[0] != values[-1]:
                raise InputError(
                    "must end at the value that it starts at, as the cycle repeats", key
                )
        return self

    @property
    def corner_times(self) -> np.ndarray:
        return corner_times(*(getattr(self, key) for key in _IN_TIME))
