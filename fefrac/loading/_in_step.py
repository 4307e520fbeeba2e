"""Several loads, each with its own spectrum, that share their instants."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fefrac._notes import Notes
from fefrac._places import at_key
from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.loading._sequence import LoadSequence
from fefrac.loading._spectrum import Spectrum
from fefrac.loading._spectrum_files import read_rows


@dataclass(frozen=True, eq=False)
class Instants:
    """A load's `multiples`: the points of a history; or with `cycles`, each block's min and max.

    `cycles` is NaN for a block that does not say.
    """

    multiples: np.ndarray
    cycles: np.ndarray | None = None

    def __str__(self) -> str:
        if self.cycles is None:
            return f"{len(self.multiples):,} points"
        return f"{len(self.cycles):,} block{'s' * (len(self.cycles) > 1)}"


def instants_of(spectrum: Spectrum, references: Mapping[str, float], notes: Notes) -> Instants:
    """Every instant as it is given. Stresses and forces are divided by the `references`."""
    for key in given_keys(spectrum, "standard", "missions", "edits"):
        raise InputError(
            "would leave the loads with no instants in common; with a spectrum for each load, "
            "give each as ratio, blocks, points or a file",
            key,
        )
    if spectrum.points:
        return Instants(np.array(spectrum.points))
    if spectrum.file:
        with at_key("file"):
            rows, scale, _ = read_rows(spectrum.file, spectrum.column, references, notes)
        if rows.ndim == 1:
            return Instants(rows / scale)
        return Instants(rows[1::-1].T.ravel() / scale, rows[2])
    if spectrum.blocks:
        counts = [b.cycles if "cycles" in b.model_fields_set else np.nan for b in spectrum.blocks]
        return Instants(np.ravel([(b.min, b.max) for b in spectrum.blocks]), np.array(counts))
    return Instants(np.array([spectrum.ratio, 1.0]), np.full(1, np.nan))


def in_step_with(lead: Instants, own: Instants) -> np.ndarray:
    """The multiples of a further load at each instant of the `lead`."""
    if own.cycles is not None and lead.cycles is not None:
        if len(own.cycles) == 1 and np.isnan(own.cycles[0]):
            return np.tile(own.multiples, len(lead.cycles))
        if len(own.cycles) == len(lead.cycles):
            for at in np.flatnonzero(abs(own.cycles - np.nan_to_num(lead.cycles, nan=1)) > 0)[:1]:
                raise InputError(f"block {at + 1} has other cycles than [spectrum]; match them")
            return own.multiples
    elif own.cycles is lead.cycles and len(own.multiples) == len(lead.multiples):
        return own.multiples
    raise InputError(f"has {own}, but [spectrum] has {lead}; give both at the same instants")


def as_blocks(lead: LoadSequence, upper: np.ndarray, lower: np.ndarray) -> LoadSequence:
    """The `lead`'s blocks, each spanning the bounds of a sum at its two instants."""
    upper, lower = upper.reshape(-1, 2), lower.reshape(-1, 2)
    turned = upper[:, 0] > upper[:, 1]  # the sum is highest when the lead is lowest
    return replace(
        lead,
        max=upper.max(axis=1),
        min=lower.min(axis=1),
        hold=np.where(turned, lead.hold_at_min, lead.hold),
        hold_at_min=np.where(turned, lead.hold, lead.hold_at_min),
    )


def as_history(lead: LoadSequence, upper: np.ndarray, lower: np.ndarray) -> LoadSequence:
    """A sum's history with one block for each two instants, whatever its turning points.

    Two instants hold at most one peak. A block with none stays at the valley before the next.
    """
    middle, count = (upper + lower) / 2, (len(upper) + 1) // 2
    moves = np.flatnonzero(middle != np.roll(middle, 1))
    rising = middle[moves] > middle[moves - 1]
    turns = rising != np.roll(rising, -1)
    peaks, valleys = moves[turns & rising], moves[turns & ~rising]
    if not len(peaks):
        peaks = valleys = np.zeros(1, int)
    before = valleys[valleys.searchsorted(peaks) - 1]
    low = lower[before][(peaks // 2).searchsorted(np.arange(count)) % len(peaks)]
    high = low.copy()
    high[peaks // 2] = upper[peaks]
    return replace(LoadSequence._of_blocks(high, low), rainflow=lead.rainflow)
