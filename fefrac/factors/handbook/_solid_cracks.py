"""Handbook factors for the tube, the penny crack and elliptical cracks.

Elliptical cracks follow Newman and Raju (NASA TM-85793), and Newman's later equations for the
notch.
Their angle φ is fefrac's for a plate. At a hole or notch they call the length along the bore a and
the radial one c, the other way round from fefrac; `_at_bore` converts. The coefficients are
second-hand, and `_handbook_errors` says how far each formula is from the finite-element solver.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from fefrac.factors._factor import Formula, with_errors
from fefrac.factors._part_through import ShapeFormula
from fefrac.factors.handbook._errors import error_of_sum, shape_variables, stated_error
from fefrac.factors.handbook._through_cracks import refuse

_WIDTH_SERIES = [1, -0.2, 9.4, -19.4, 27.1]


class _Ellipse:
    """Newman and Raju's terms. r is a/c, or c/a where that is smaller; x is a/t."""

    def __init__(self, a: np.ndarray, c: np.ndarray, thickness: float, angle: ArrayLike) -> None:
        self.aspect, self.x, self.deep = a / c, a / thickness, a > c
        self.r = np.minimum(a / c, c / a)
        self.angle = np.asarray(angle)
        self.sin, self.cos = np.sin(self.angle), np.abs(np.cos(self.angle))

    def either(self, shallow: ArrayLike, deep: ArrayLike) -> np.ndarray:
        return np.where(self.deep, deep, shallow)

    def series(self, M1: ArrayLike, M2: ArrayLike, M3: ArrayLike) -> np.ndarray:
        """(M₁ + M₂x² + M₃x⁴) f_φ/√Q."""
        r, x = self.r, self.x
        round_front = self.either(
            (r * self.cos) ** 2 + self.sin**2, (r * self.sin) ** 2 + self.cos**2
        )
        return (M1 + M2 * x**2 + M3 * x**4) * round_front**0.25 / np.sqrt(1 + 1.464 * r**1.65)

    @property
    def surface_series(self) -> np.ndarray:
        r = self.r
        shallow = (
            1.13 - 0.09 * r,
            -0.54 + 0.89 / (0.2 + r),
            0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24,
        )
        deep = np.sqrt(r) * (1 + 0.04 * r), 0.2 * r**4, -0.11 * r**4
        return self.either(self.series(*shallow), self.series(*deep))

    @property
    def surface_rise(self) -> np.ndarray:
        return 1 + (0.1 + 0.35 * self.either(1, self.r) * self.x**2) * (1 - self.sin) ** 2

    def bending(self, constant: float) -> np.ndarray:
        """H, with the `constant` term of G₂₂."""
        r, x = self.r, self.x
        H1 = 1 + self.either(
            -(0.34 + 0.11 * r) * x,
            -(0.04 + 0.41 * r) * x + polyval(r**0.75, [0.55, -1.93, 1.38]) * x**2,
        )
        G21 = self.either(-1.22 - 0.12 * r, -2.11 + 0.77 * r)
        G22 = constant + self.either(
            -1.05 * r**0.75 + 0.47 * r**1.5, -0.72 * r**0.75 + 0.14 * r**1.5
        )
        return H1 + (1 + G21 * x + G22 * x**2 - H1) * self.sin ** (0.2 + r + 0.6 * x)


def _surface_beta(
    width: float,
    thickness: float,
    tension: float,
    bending: float,
    a: np.ndarray,
    c: np.ndarray,
    angle: ArrayLike,
) -> np.ndarray:
    e = _Ellipse(a, c, thickness, angle)
    finite = np.cos(np.pi * c / width * np.sqrt(e.x)) ** -0.5
    return (tension + bending * e.bending(0.55)) * e.surface_series * e.surface_rise * finite


def _corner_beta(
    width: float,
    thickness: float,
    tension: float,
    bending: float,
    a: np.ndarray,
    c: np.ndarray,
    angle: ArrayLike,
) -> np.ndarray:
    e = _Ellipse(a, c, thickness, angle)
    r, short = e.r, np.minimum(a, c) / thickness
    shallow = 1.08 - 0.03 * r, -0.44 + 1.06 / (0.3 + r), -0.5 + 0.25 * r + 14.8 * (1 - r) ** 15
    deep = np.sqrt(r) * (1.08 - 0.03 * r), 0.375 * r**2, -0.25 * r**2
    rise = 1 + (0.08 + 0.4 * short**2) * (1 - e.sin) ** 3
    rise *= 1 + (0.08 + 0.15 * short**2) * (1 - e.cos) ** 3
    finite = polyval(c / width * np.sqrt(e.x), _WIDTH_SERIES)
    series = e.either(e.series(*shallow), e.series(*deep))
    return (tension + bending * e.bending(0.64)) * series * rise * finite


def _in_plate(
    corner: bool,
    width: float,
    length: float,
    thickness: float,
    aspect: float,
    ends: str,
    poisson: float,
    tension: float,
    bending: float,
    **_: Any,
) -> ShapeFormula:
    refuse(ends == "clamped", "a part-through crack with clamped ends")

    beta, name = (_corner_beta, "corner") if corner else (_surface_beta, "surface")
    function = partial(beta, width, thickness)
    largest = (0.8 * thickness, width / (2 if corner else 4))

    def error(a: np.ndarray, c: np.ndarray) -> np.ndarray:
        variables = shape_variables(a, c, a / thickness) | {"nu": abs(poisson - 0.3)}
        variables |= {"width": c / width, "length": np.maximum(a, c) / length}
        loads = {"tension": (tension, 0.0), "bending": (0.0, bending)}
        return error_of_sum(
            [
                (
                    np.array([function(*shares, a, c, angle) for angle in (np.pi / 2, 0.0)]),
                    stated_error(f"{name}-crack", load, variables),
                )
                for load, shares in loads.items()
            ]
        )

    source = f"Newman and Raju's {name} crack"
    return ShapeFormula(
        partial(function, tension, bending), source, aspect, (0.2, 2), largest, error
    )


def _at_bore(
    corner: bool,
    radius: float,
    thickness: float,
    rest: Callable[[_Ellipse, np.ndarray], np.ndarray],
) -> Callable[[np.ndarray, np.ndarray, ArrayLike], np.ndarray]:
    """What a hole and a notch share, times the `rest` as a function of the radial length."""

    def beta(radial: np.ndarray, along: np.ndarray, angle: ArrayLike) -> np.ndarray:
        e = _Ellipse(along, radial, thickness / (1 if corner else 2), np.pi / 2 - np.asarray(angle))
        near = 1 / (1 + radial / radius * np.cos((0.85 if corner else 0.9) * e.angle))
        bore = polyval(near, [1, 0.358, 1.425, -1.578, 2.156]) / (
            1 + (0.13 if corner else 0.08) * near**2
        )
        if corner:
            shape = e.surface_series * e.either(1 + 0.04 * e.r, 1.13 - 0.09 * e.r)
            shape *= 1 + 0.1 * (1 - e.cos) ** 2
        else:
            power = e.aspect**1.5
            shape = e.series(
                e.either(1, np.sqrt(e.r)), 0.05 / (0.11 + power), 0.29 / (0.23 + power)
            )
            shape *= 1 - e.x**4 * np.sqrt(2.6 - 2 * e.x) / (1 + 4 * e.aspect) * e.cos
            shape *= 1 + 0.1 * (1 - e.cos) ** 2 * (1 - e.x) ** 10
        return shape * bore * rest(e, radial) * np.sqrt(along / radial)

    return beta


def _bore_error(
    radius: float,
    type: str,
    width: float,
    length: float,
    thickness: float,
    poisson: float,
    **_: Any,
) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    refuse(length < 8 * radius, "a body shorter than eight radii of its hole or notch")

    def error(a: np.ndarray, c: np.ndarray) -> np.ndarray:
        variables = shape_variables(a, c, c / thickness) | {"nu": abs(poisson - 0.3)}
        variables |= {"width": radius / width, "length": (radius + a) / length, "reach": a / radius}
        return stated_error(type, "tension", variables)

    return error


def _at_hole(
    corner: bool,
    width: float,
    thickness: float,
    hole_radius: float,
    cracks: int,
    aspect: float,
    tension: float,
    bending: float,
    ends: str,
    **keys: Any,
) -> ShapeFormula:
    R, b, t = hole_radius, width / 2, thickness / (1 if corner else 2)
    refuse(bending, "a hole in bending")
    refuse(
        ends == "clamped" and keys["length"] < 2 * width, "a hole between clamped ends this close"
    )
    refuse(
        not (0.5 <= R / t <= 2 and R < b / 2),
        "this hole (its radius against the thickness or width)",
    )

    def rest(e: _Ellipse, c: np.ndarray) -> np.ndarray:
        span = (2 * R + cracks * c) / (4 * (b - c) + 2 * cracks * c)
        value = tension / np.sqrt(np.cos(np.pi * R / width) * np.cos(np.pi * span * np.sqrt(e.x)))
        if corner:
            value *= e.surface_rise * (0.85 + 0.15 * e.x**0.25)
            value *= e.either(1 - 0.7 * (1 - e.x) * (e.r - 0.2) * (1 - e.r), 1)
        return value * np.sqrt((4 / np.pi + e.x * c * cracks / (2 * R)) / (4 / np.pi + e.x * c / R))

    source = f"Newman and Raju's {'corner' if corner else 'surface'} crack at a hole"
    largest = (min(b / 2 - R, 2 * R), 0.8 * t)
    error = _bore_error(R, width=width, thickness=thickness, **keys)
    return ShapeFormula(
        _at_bore(corner, R, thickness, rest), source, aspect, (0.5, 5), largest, error
    )


def _at_notch(
    corner: bool,
    width: float,
    thickness: float,
    notch_radius: float,
    aspect: float,
    ends: str,
    tension: float,
    bending: float,
    **keys: Any,
) -> ShapeFormula:
    R, t = notch_radius, thickness / (1 if corner else 2)
    refuse(bending or ends == "clamped", "a notch in bending or with clamped ends")
    refuse(
        not (1 <= R / t <= 3.5 and 0.055 <= R / width <= 0.07), "a notch unlike the SENT specimen's"
    )

    def rest(e: _Ellipse, c: np.ndarray) -> np.ndarray:
        value = 3.17 * (0.36 - 0.032 / np.sqrt(1 + c / R)) * polyval((c + R) / width, _WIDTH_SERIES)
        thin = np.sqrt(e.aspect) * (0.003 * (R / t) ** 2 + 0.035 * R / t * (1 - e.cos) ** 3)
        value *= 1 + thin - 0.35 * e.x**2 * (1 - e.aspect / 2) ** 3 * e.cos
        if corner:
            rise = (0.1 + 0.2 * e.x**2) * (1 - e.sin) ** 2 - 0.16 * e.x * e.sin * e.cos
            value *= (1 + e.either(1, e.r) * rise) * (0.97 + 0.03 * e.x**0.25)
        return tension * value

    source = f"Newman's {'corner' if corner else 'surface'} crack at a notch"
    error = _bore_error(R, width=width, thickness=thickness, **keys)
    return ShapeFormula(
        _at_bore(corner, R, thickness, rest), source, aspect, (0.5, 5), (2 * R, 0.8 * t), error
    )


def _tube(
    outer_diameter: float,
    thickness: float,
    length: float,
    ends: str,
    poisson: float,
    tension: float,
    bending: float,
    **_: Any,
) -> Formula:
    """Zahoor's fits. His bending stress is that at the mean radius R."""
    R = (outer_diameter - thickness) / 2
    refuse(ends == "clamped", "a tube with clamped ends")
    refuse(not 5 - 1e-6 <= R / thickness <= 20 + 1e-6, "a tube with R/t outside 5 to 20")
    A = (0.125 * R / thickness - 0.25 if R <= 10 * thickness else 0.4 * R / thickness - 3) ** 0.25

    def parts(a: np.ndarray) -> dict[str, np.ndarray]:
        y = a / (np.pi * R)
        pulled = 1 + A * (5.3303 * y**1.5 + 18.773 * y**4.24)
        bent = 1 + A * (4.5967 * y**1.5 + 2.6422 * y**4.24)
        return {"tension": tension * pulled, "bending": bending * bent * 2 * R / outer_diameter}

    def error(a: np.ndarray) -> np.ndarray:
        variables = {"depth": a / (np.pi * R), "length": a / length, "nu": abs(poisson - 0.3)}
        return error_of_sum(
            [(beta[None], stated_error("tube", load, variables)) for load, beta in parts(a).items()]
        )

    def beta(a: np.ndarray) -> np.ndarray:
        return np.add(*parts(a).values())

    return with_errors(Formula(beta, "Zahoor's tube", (0, 0.55 * np.pi * R), None), error)


def _penny(diameter: float, length: float, poisson: float, tension: float, **_: Any) -> Formula:
    """Benthem and Koiter's crack in a bar, which tends to 2/π."""

    def beta(a: np.ndarray) -> np.ndarray:
        x = 2 * a / diameter
        return (
            tension * 2 / np.pi * polyval(x, [1, 0.5, -0.625, 0.421]) * np.sqrt(1 - x) / (1 - x**2)
        )

    def error(a: np.ndarray) -> np.ndarray:
        variables = {"depth": a / diameter, "length": a / length, "nu": abs(poisson - 0.3)}
        return stated_error("penny-crack", "tension", variables)

    source = "Benthem and Koiter's penny crack"
    return with_errors(Formula(beta, source, (0, 0.4 * diameter), None), error)


SOLID_CRACKS: dict[str, Callable[..., Formula | ShapeFormula]] = {
    "surface-crack": partial(_in_plate, False),
    "corner-crack": partial(_in_plate, True),
    "hole-surface-crack": partial(_at_hole, False),
    "hole-corner-crack": partial(_at_hole, True),
    "notch-surface-crack": partial(_at_notch, False),
    "notch-corner-crack": partial(_at_notch, True),
    "tube": _tube,
    "penny-crack": _penny,
}
