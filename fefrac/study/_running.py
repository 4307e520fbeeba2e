"""Checking a study, and running its stages in order."""

from dataclasses import replace

from fefrac._files import StrPath
from fefrac._places import in_file
from fefrac.study._accounting import account_for_keys
from fefrac.study._reading import load_study
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study._sketch import sketch_of
from fefrac.study._study import Study
from fefrac.study.execution._work import Progress, Work
from fefrac.study.stages import _fracture as _fracture_stage
from fefrac.study.stages import _growth as _growth_stage
from fefrac.study.stages import _initiation as _initiation_stage
from fefrac.study.stages import _inspection as _inspection_stage
from fefrac.study.stages import _load_cases as _load_case_stage
from fefrac.study.stages import _louver as _louver_stage
from fefrac.study.stages import _path as _path_stage
from fefrac.study.stages import _scatter as _scatter_stage
from fefrac.study.stages import _sensitivity as _sensitivity_stage
from fefrac.study.stages import _table as _table_stage
from fefrac.study.stages import _tmf as _tmf_stage
from fefrac.study.sweep import _cases as _sweep_stage

# Each has check(setup), which solves nothing, and run(setup, work, result so far) -> result.
# Both do nothing when the study does not ask for the stage.
_STAGES = (
    _louver_stage,
    _path_stage,
    _fracture_stage,
    _table_stage,
    _load_case_stage,
    _tmf_stage,
    _growth_stage,
    _initiation_stage,
    _inspection_stage,
    _sensitivity_stage,
    _scatter_stage,
)


def checked(study: Study | StrPath) -> Setup:
    """Every check that needs no solve."""
    if not isinstance(study, Study):
        study = load_study(study)
    with in_file(study._file):
        setup = Setup(study)
        for stage in (*_STAGES, _sweep_stage):
            stage.check(setup)
        setup.check_source()
    return setup


def _blank(setup: Setup) -> Result:
    return Result(
        study=setup.given,
        reference_stress=setup.stress
        if setup.needs_load and setup.study.load == setup.given.load
        else None,
        handbook=setup.comparison,
    )


def _with_notes(result: Result, setup: Setup) -> Result:
    notes = setup.notes
    return replace(result, warnings=tuple(notes.warnings), assumptions=tuple(notes.assumptions))


def run_stages(setup: Setup, work: Work) -> Result:
    """The study's stages; or with a sweep, its cases instead."""
    result = _blank(setup)
    with in_file(setup.given._file):
        for stage in (_sweep_stage,) if setup.study.sweep else _STAGES:
            result = stage.run(setup, work, result)
        if not setup.study.sweep:
            account_for_keys(setup)
    return _with_notes(result, setup)


def check(study: Study | StrPath) -> Result:
    """Validate a study without solving. The result holds only the input and the notes so far."""
    setup = checked(study)
    return _with_notes(replace(_blank(setup), _sketch=sketch_of(setup)), setup)


def run(
    study: Study | StrPath,
    *,
    cache: bool = True,
    progress: Progress | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run a study, or the study file at a path.

    With `cache`, solves are kept on disk by their input. `progress(label, done, total)` is called
    as they finish. They run in `workers` local processes, or on the Dask `scheduler`.
    """
    setup, work = checked(study), Work(cache, progress, workers, scheduler)
    try:
        result = run_stages(setup, work)
        return replace(result, solves=work.solved, _sketch=sketch_of(setup))
    finally:
        work.finish()
