"""A spectrum as a study sees it: in multiples of its load, and edited by its own damage."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from fefrac.errors import InputError
from fefrac.factors._extent import Extent
from fefrac.life import Growth
from fefrac.life.growth._crack import Crack
from fefrac.life.growth._damage import growth_damage
from fefrac.loading import LoadSequence, Spectrum
from fefrac.loading._edits import Context, Edit, Life, Omit, apply_edits
from fefrac.loading._spectrum import sequence_in
from fefrac.study.inputs._extent import StudyLife
from fefrac.study.inputs._loads import lead_instants, multiples_of, references
from fefrac.study.inputs._notch import notch_of
from fefrac.study.inputs._setup import Setup

Growing = tuple[Crack, Growth] | None

# Several stages use the study's own spectrum; it is read and edited once for a run.
_built: WeakKeyDictionary[Setup, LoadSequence] = WeakKeyDictionary()


def _context(setup: Setup, growing: Growing) -> Context:
    def damage(life: Life, sequence: LoadSequence) -> np.ndarray:
        if life == "initiation":
            notch = notch_of(setup)
            if notch.stress < 0:
                raise InputError("needs a tensile [load]; turn its sign and the spectrum's", "life")
            return notch.damages(sequence)
        if growing is None:
            raise InputError("needs [growth]; add it, or give an exponent", "life")
        return growth_damage(StudyLife(growing[0], sequence, growing[1]))

    spectrum = setup.study.spectrum
    return Context(references(setup), damage, (spectrum and spectrum.seed) or 0, setup.notes)


def _cycling(setup: Setup, spectrum: Spectrum) -> Spectrum:
    """The one whose cycles are counted: a load case's, if the study's own history stands still."""
    if not (setup.has_own_spectra and setup.study.growth):
        return spectrum
    multiples = multiples_of(setup)
    cases = zip(setup.study.load_case or (), multiples[1:], strict=True)
    moving = [row for case, row in cases if case.spectrum and np.ptp(row)]
    if np.ptp(multiples[0]) or lead_instants(setup).cycles is not None or not moving:
        return spectrum
    return spectrum.model_copy(update={"points": tuple(moving[0]), "file": None, "column": None})


def sequence_of(setup: Setup, spectrum: Spectrum, growing: Growing) -> LoadSequence:
    if spectrum is not setup.study.spectrum:
        return sequence_in(spectrum, _context(setup, growing))
    if setup not in _built:
        _built[setup] = sequence_in(_cycling(setup, spectrum), _context(setup, growing))
    return _built[setup]


def with_extent(setup: Setup, extent: Extent) -> Setup:
    """The study with its tables over this `extent`, and its spectrum if that is already read."""
    changed = replace(setup, extent=extent)
    if setup in _built:
        _built[changed] = _built[setup]
    return changed


def edited(
    setup: Setup, sequence: LoadSequence, edits: Sequence[Edit] | None, growing: Growing
) -> LoadSequence:
    return apply_edits(sequence, edits or (), _context(setup, growing))


def omits_by(edits: Sequence[Edit] | None) -> list[Life]:
    return [edit.life for edit in edits or () if isinstance(edit, Omit) and edit.life]


def check_spectrum(
    setup: Setup, spectrum: Spectrum, more: Sequence[Edit] | None = None
) -> LoadSequence:
    """The sequence with `more` edits, short of any edits that must wait for a solve."""
    for life in omits_by(spectrum.edits) + omits_by(more):
        if getattr(setup.study, life) is None:
            raise InputError(f"omit cycles by their {life} damage; add [{life}]", "edits")
    if spectrum.seed is None and (spectrum.missions or "twist" in (spectrum.standard or "")):
        setup.notes.assume("The flights are assumed to come in the random order of seed = 0.")
    if omits_by(spectrum.edits):
        return sequence_of(setup, spectrum.model_copy(update={"edits": None}), None)
    return edited(setup, sequence_of(setup, spectrum, None), None if omits_by(more) else more, None)
