"""Checking a study, and running it or its sweep."""

from collections.abc import Sequence
from dataclasses import replace

from fefrac._files import StrPath
from fefrac.study._pipeline import blank_result, checked_alone, result_of
from fefrac.study._reading import load_study
from fefrac.study._result import Result
from fefrac.study._sketch import sketch_of
from fefrac.study._stage import Stage
from fefrac.study._study import Study
from fefrac.study.execution._parcel import holds_own_code
from fefrac.study.execution._work import Progress, Work
from fefrac.study.inputs._setup import Setup
from fefrac.study.sweep._cases import checked_cases, swept


def _study(study: Study | StrPath) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def checked(study: Study | StrPath) -> Setup:
    """Every check that needs no solve."""
    setup = checked_alone(_study(study))
    if setup.given.sweep:
        checked_cases(setup)
    return setup


def check(study: Study | StrPath) -> Result:
    """Validate a study without solving. The result holds only the input and the notes so far."""
    setup = checked(study)
    sketch = sketch_of(setup)
    return replace(blank_result(setup), _sketch=sketch)


def run(
    study: Study | StrPath,
    *,
    cache: bool = True,
    progress: Progress | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    stages: Sequence[Stage] = (),
) -> Result:
    """Run a study, or the study file at a path; and then any `stages` of the user's own.

    With `cache`, solves are kept on disk by their input. `progress(label, done, total)` is called
    as they finish. They run in `workers` local processes, or on the Dask `scheduler`.
    """
    setup = checked_alone(_study(study), stages)
    cases = checked_cases(setup) if setup.given.sweep else None
    work = Work(cache and not holds_own_code(setup.given.geometry), progress, workers, scheduler)
    try:
        if cases:
            result = swept(setup, cases, work, tuple(stages))
        else:
            result, setup = result_of(setup, work, stages)
        return replace(result, solves=work.solved, _sketch=sketch_of(setup))
    finally:
        work.finish()
