"""What the laboratory takes from a study: any specimen's K and compliance, or a law to check."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit, logit

from fefrac._files import StrPath
from fefrac._notes import Notes
from fefrac._places import at_key, in_file
from fefrac.errors import InputError
from fefrac.factors import FactorTable
from fefrac.geometry._body import as_body
from fefrac.loading import Load, Temperature
from fefrac.materials import Material, Stored
from fefrac.materials._material import MaterialAt
from fefrac.materials.laws._rate_law import RateLaw
from fefrac.study._reading import load_study
from fefrac.study._running import run
from fefrac.study._study import Fracture, Study
from fefrac.study.execution._work import Progress
from fefrac.study.inputs._setup import Setup
from fefrac.units import quantity

if TYPE_CHECKING:
    from fefrac.lab import Specimen
    from fefrac.lab._specimen import Gauge

_SIZES = expit(np.linspace(logit(0.02), logit(0.9), 17))  # of the size that leaves no ligament


def calibrate(
    study: Study | StrPath, gauge: "Gauge" = "mouth", *, progress: Progress | None = None
) -> "Specimen":
    """The study's body as a test specimen under force, by finite elements.

    It holds for cracks from 2% to 90% of the way through. The `gauge` reads the opening at the
    crack's mouth, or on the load line (the load points' displacement, where there is no pin).
    """
    given = study if isinstance(study, Study) else load_study(study)
    body = as_body(given.geometry)
    with in_file(given._file):
        if body is None or (grips := body.grips) is None or body.ellipse:
            raise InputError("must be a specimen with a through crack", "geometry")
        sizes = (_SIZES * body.size_limit).clip(*body.size_range)
        uniform = given.temperature.uniform if given.temperature else None
        pulled = Study(
            geometry=body.model_copy(update={"factors": "fe"}),
            material=given.material,
            temperature=None if uniform is None else Temperature(uniform=uniform),
            load=Load(force=grips.area),  # a gross stress of 1 MPa
            fracture=Fracture(sizes=np.unique(sizes).tolist()),
        )
        points = run(pulled, progress=progress).fracture
    openings = [p.cmod if gauge == "mouth" else p.load_line_opening for p in points]
    compliances = [
        point.compliance if opening is None else opening / grips.area
        for point, opening in zip(points, openings, strict=True)
    ]
    a, limit = [point.a for point in points], body.size_limit
    betas = [point.beta for point in points]
    from fefrac.lab import Specimen

    return Specimen(
        type=body.type,
        width=getattr(body, "width", None),
        thickness=getattr(body, "thickness", None),
        area=grips.area,
        size_limit=limit,
        factor=FactorTable(a, betas, interpolation="spline", limit=limit, source="finite elements"),  # type: ignore[arg-type]
        yield_strength=Setup.of(pulled).material.get("yield_strength"),
    ).calibrated(a, compliances)  # type: ignore[arg-type]


def law_of(source: StrPath, temperature: float | str | None = None) -> RateLaw:
    """The rate law of a study file, or a material's stored law: "NAME" or "NAME:LABEL"."""
    if str(source).lower().endswith(".toml"):
        setup = Setup.of(load_study(source))
        with in_file(source), at_key("growth.law"):
            if setup.study.growth is None:
                raise InputError("is missing; add the law to check")
            return setup.study.growth.law.for_material(setup.material)
    name, _, label = str(source).partition(":")
    with at_key("temperature"):
        T = None if temperature is None else quantity(temperature, "temperature")
    return Stored(name=label or None).for_material(MaterialAt(Material(name=name), T, Notes()))
