"""The stress along a crack's line, as a load case gives it."""

import numpy as np

from fefrac._curves import columns
from fefrac._notes import Notes
from fefrac._places import at_key
from fefrac._quantities import scale_and_zero
from fefrac.errors import InputError
from fefrac.geometry._body import Body
from fefrac.geometry.files._mesh_reading import read_point_array
from fefrac.geometry.files._sampling import sampled
from fefrac.loading import LoadCase, SampledLine
from fefrac.tabular import Column, read_table

_COLUMNS = (
    Column(("x", "distance", "depth", "position"), "length"),
    Column(("stress", "sigma", "σ", "residual stress"), "stress"),
)


_LINE_POINTS = 401


def _along_line(line: SampledLine, notes: Notes) -> np.ndarray:
    points, values = read_point_array(line.file, line.array, components=(1, 6, 9), notes=notes)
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


def profile_of(case: LoadCase, body: Body | None, notes: Notes) -> np.ndarray:
    """The rising distances from the crack's origin in m, and the stress there in MPa."""
    if case.line:
        with at_key("line"):
            profile = _along_line(case.line, notes)
    elif case.file:
        with at_key("file"):
            profile = np.array(read_table(case.file, _COLUMNS).columns)
        profile = profile[:, :: -1 if profile[0, 0] > profile[0, -1] else 1]
    elif isinstance(case.profile, tuple):
        profile = columns(case.profile)
    else:
        return np.array([[-1e3, 1e3], [case.profile] * 2])
    profile = profile[:, profile[0].argsort(kind="stable")]
    grips, from_origin = body and body.grips, profile[0, 0] >= 0
    if body and body.meshing.two_tips and from_origin:
        notes.assume(
            "A stress profile is assumed to be the same either side of the crack's centre."
        )
        return np.hstack([profile[:, ::-1] * [[-1], [1]], profile])
    if grips and grips.pin_centre and from_origin:
        notes.assume("A stress profile is assumed to be zero behind the load line.")
        return np.hstack([[[-1e3, 0], [0, 0]], profile]) if profile[0, 0] == 0 else profile
    if grips and grips.two_sided:
        (notes.assume if from_origin else notes.warn)(
            "A stress profile is taken to be the same at both of this specimen's tips, so its "
            "part below zero distance is not used; an outline takes one that is not."
        )
    return profile


def extreme_depths(profile: np.ndarray, wall: float) -> list[float]:
    """The shares of a `wall` at which the stress is highest and lowest."""
    x, stress = profile
    depths = np.append(x[(x > 0) & (x < wall)], [0, wall])
    values = np.interp(depths, x, stress)
    return (depths[[values.argmax(), values.argmin()]] / wall).tolist()
