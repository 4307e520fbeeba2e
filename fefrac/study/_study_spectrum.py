"""The sequence that a study's stages use, without running them."""

from fefrac._files import StrPath
from fefrac._places import at_key, in_file
from fefrac.errors import InputError
from fefrac.loading import LoadSequence
from fefrac.study._pipeline import given_for
from fefrac.study._running import checked
from fefrac.study._study import Study, file_of
from fefrac.study.execution._parcel import holds_own_code
from fefrac.study.execution._work import Work
from fefrac.study.inputs._spectra import omits_by, sequence_of


def load_sequence(study: Study | StrPath) -> LoadSequence:
    """One pass of the study's spectrum, edited, in multiples of its load."""
    setup = checked(study)
    work = Work(not holds_own_code(setup.given.geometry), None, None, None)
    with in_file(file_of(setup.given)):
        if (spectrum := setup.study.spectrum) is None:
            raise InputError("is missing; add it", "spectrum")
        try:
            if "growth" in omits_by(spectrum.edits):
                return given_for("life", setup, work).cycles
            with at_key("spectrum"):
                return sequence_of(setup, spectrum, None)
        finally:
            work.finish()
