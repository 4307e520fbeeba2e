"""The sequence that a study's stages use, without running them."""

from fefrac._files import StrPath
from fefrac._places import in_file
from fefrac.errors import InputError
from fefrac.loading import LoadSequence
from fefrac.study._result import Result
from fefrac.study._running import checked
from fefrac.study._spectra import omits_by
from fefrac.study._study import Study
from fefrac.study.execution._work import Work
from fefrac.study.stages import _load_cases as _load_case_stage
from fefrac.study.stages import _path as _path_stage
from fefrac.study.stages import _table as _table_stage
from fefrac.study.stages._growth import study_sequence


def load_sequence(study: Study | StrPath) -> LoadSequence:
    """One pass of the study's spectrum, edited, in multiples of its load."""
    setup, work, factor = checked(study), Work(True, None, None, None), None
    with in_file(setup.given._file):
        if setup.study.spectrum is None:
            raise InputError("is missing; add it", "spectrum")
        try:
            if "growth" in omits_by(setup.study.spectrum.edits):
                result = Result(study=setup.given, reference_stress=setup.stress)
                for stage in (_path_stage, _table_stage, _load_case_stage):
                    result = stage.run(setup, work, result)
                factor = result.factor
            return study_sequence(setup, factor, work)
        finally:
            work.finish()
