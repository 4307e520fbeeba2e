"""A study's weight function, and the stress profiles that it is used with."""

from dataclasses import replace
from functools import partial

import numpy as np

from fefrac._curves import columns
from fefrac._files import StrPath
from fefrac._places import at_key, in_file
from fefrac._quantities import scale_and_zero
from fefrac.errors import InputError
from fefrac.factors import WeightFunction
from fefrac.fracture._weight_function import derive_weights
from fefrac.geometry import ImportedMesh, Outline
from fefrac.geometry.files._mesh_reading import read_point_array
from fefrac.geometry.files._sampling import sampled
from fefrac.loading import LoadCase, SampledLine
from fefrac.study._reading import load_study
from fefrac.study._result import Result
from fefrac.study._setup import Setup
from fefrac.study._study import Study
from fefrac.study.execution._work import Work
from fefrac.study.stages import _path as _path_stage
from fefrac.study.stages._table import table_range
from fefrac.tabular import Column, read_table

_COLUMNS = (
    Column(("x", "distance", "depth", "position"), "length"),
    Column(("stress", "sigma", "σ", "residual stress"), "stress"),
)
_LINE_POINTS = 401
_FINEST = 2e-3  # the tightest tolerance that is asked of a weight function


def _along_line(line: SampledLine) -> np.ndarray:
    points, values = read_point_array(line.file, line.array, components=(1, 6, 9))
    start, end = (np.pad(each, (0, 3 - len(each))) for each in (line.start, line.end))
    if values.shape[1] > 1:
        if line.normal is None or not any(line.normal):
            raise InputError("is needed to take one stress from a tensor; add it", "normal")
        n = np.pad(line.normal, (0, 3 - len(line.normal))) / np.linalg.norm(line.normal)
        six = [*n**2, *(2 * n * np.roll(n, -1))]  # xx, yy, zz, xy, yz, zx
        values = values @ (six if values.shape[1] == 6 else np.outer(n, n).ravel())
    shares = np.linspace(0, 1, _LINE_POINTS)
    stress = sampled(points, values.ravel(), start + np.outer(shares, end - start), "{:.6g}".format)
    length = np.linalg.norm(end - start) * scale_and_zero(line.unit, "length")[0]
    return np.array([shares * length, stress * scale_and_zero(line.stress_unit, "stress")[0]])


def profile_of(setup: Setup, case: LoadCase) -> np.ndarray:
    """The rising distances from the crack's origin in m, and the stress there in MPa."""
    assert setup.body
    if case.line:
        with at_key("line"):
            profile = _along_line(case.line)
    elif case.file:
        with at_key("file"):
            profile = np.array(read_table(case.file, _COLUMNS).columns)
        profile = profile[:, :: -1 if profile[0, 0] > profile[0, -1] else 1]
    elif isinstance(case.profile, tuple):
        profile = columns(case.profile)
    else:
        return np.array([[-1e3, 1e3], [case.profile] * 2])
    profile = profile[:, profile[0].argsort(kind="stable")]
    if profile[0, 0] >= 0 and setup.body.meshing.two_tips:
        setup.notes.assume(
            "A stress profile is assumed to be the same either side of the crack's centre."
        )
        return np.hstack([profile[:, ::-1] * [[-1], [1]], profile])
    if profile[0, 0] >= 0 and setup.body.grips and setup.body.grips.pin_centre:
        setup.notes.assume("A stress profile is assumed to be zero behind the load line.")
    return profile


def check_body(setup: Setup) -> None:
    if not (setup.uses_fe and setup.body and setup.body.plane_state):
        raise InputError('a weight function needs a plane or axisymmetric body with factors = "fe"')
    if isinstance(setup.body, Outline) and setup.body.other_cracks:
        raise InputError("a weight function is for one crack; remove geometry.other_cracks")


def weights_over(setup: Setup, low: float, high: float, work: Work) -> WeightFunction:
    problem = replace(setup.problem, heating=None, elastic=replace(setup.elastic, curves=None))
    tolerance = max(setup.tolerance, _FINEST)
    weights = derive_weights(problem, low, high, tolerance, partial(work.map, "Weight function"))
    if weights.error > tolerance:
        setup.notes.warn(
            f"The weight function's error, {weights.error:.2%}, misses the tolerance of "
            f"{tolerance:.2%}."
        )
    return weights


def weight_function(study: Study | StrPath, *, cache: bool = True) -> WeightFunction:
    """The weight function of a study's plane body, as it is supported, over its table's sizes."""
    study = study if isinstance(study, Study) else load_study(study)
    work = Work(cache, None, 1, None)
    with in_file(study._file):
        setup = Setup(study)
        with at_key("geometry"):
            check_body(setup)
        _path_stage.run(setup, work, Result(study=study, reference_stress=None))
        if isinstance(setup.body, ImportedMesh) and (stage := setup.study.fracture):
            return weights_over(setup, stage.sizes[0], stage.sizes[0], work)
        return weights_over(setup, *table_range(setup), work)
