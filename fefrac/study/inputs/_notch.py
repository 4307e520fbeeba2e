"""The study's notch, as the initiation life sees it."""

import math

from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.life import Initiation
from fefrac.life.initiation._initiation import Notch
from fefrac.materials._fatigue import STRAIN_LIFE_KEYS, Fatigue
from fefrac.study.inputs._setup import Setup


def _fatigue(setup: Setup) -> Fatigue:
    """The library's constants, with any that the study gives in their place."""
    material = setup.study.material
    library = material.entry and material.entry.properties.fatigue
    setup.notes.read.add("material.fatigue")
    own = material.fatigue or Fatigue()
    return (library or own).model_copy(
        update={key: getattr(own, key) for key in given_keys(own, *Fatigue.model_fields)}
    )


def _chosen(setup: Setup, table: Initiation, fatigue: Fatigue) -> Initiation:
    method, mean_stress = table.method, table.mean_stress
    if method is None:
        if fatigue.sn and fatigue.ductility_coefficient:
            raise InputError('is needed: "stress-life" or "strain-life"', "initiation.method")
        method = (
            "strain-life"
            if given_keys(fatigue, *STRAIN_LIFE_KEYS) and not fatigue.sn
            else "stress-life"
        )
    needed = ("sn",) if method == "stress-life" else STRAIN_LIFE_KEYS
    for key in (*needed, *["strength_coefficient"] * (mean_stress == "morrow")):
        if getattr(fatigue, key) is None:
            raise InputError(
                f"is needed for {method} initiation; add it", f"material.fatigue.{key}"
            )
    if method == "stress-life":
        if table.relaxation:
            raise InputError('needs method = "strain-life"', "initiation.relaxation")
        if mean_stress is None:
            setup.notes.assume(
                "The S-N curve is assumed to suit the spectrum's mean stresses; "
                "initiation.mean_stress corrects a fully reversed one."
            )
    elif mean_stress == "goodman":
        raise InputError('is for an S-N curve; use "morrow" or "none"', "initiation.mean_stress")
    default = "morrow" if method == "strain-life" else "none"
    if mean_stress is None and method == "strain-life":
        setup.notes.assume("Morrow's correction is assumed; initiation.mean_stress sets it.")
    return table.model_copy(update={"method": method, "mean_stress": mean_stress or default})


def _with_cyclic_curve(setup: Setup, fatigue: Fatigue) -> Fatigue:
    given = given_keys(fatigue, "cyclic_coefficient", "cyclic_exponent")
    if len(given) == 1:
        raise InputError("needs both cyclic_coefficient and cyclic_exponent", "material.fatigue")
    if given:
        return fatigue
    strength, b, ductility, c = (getattr(fatigue, key) for key in STRAIN_LIFE_KEYS)
    if not 0.01 <= b / c < 1:
        raise InputError(
            "must be further below zero than strength_exponent",
            "material.fatigue.ductility_exponent",
        )
    setup.notes.assume("The cyclic curve is assumed to follow from the strain-life one: n′ = b/c.")
    curve = {"cyclic_exponent": b / c, "cyclic_coefficient": strength / ductility ** (b / c)}
    return fatigue.model_copy(update=curve)


def _fatigue_factor(setup: Setup, table: Initiation, fatigue: Fatigue, Kt: float) -> float:
    """Peterson's Kf."""
    body = setup.body
    radius = table.notch_radius or getattr(body, "notch_radius", getattr(body, "hole_radius", None))
    if radius and fatigue.peterson_length and Kt > 1:
        return 1 + (Kt - 1) / (1 + fatigue.peterson_length / radius)
    if Kt > 1.01:
        setup.notes.assume(
            "The notch is assumed to act in full (Kf = Kt); Peterson's factor needs "
            "material.fatigue.peterson_length and a notch radius."
        )
    return Kt


def notch_of(setup: Setup, solve: bool = True) -> Notch:
    """Without `solve`, a Kt that would come from finite elements is taken as 1."""
    assert setup.study.initiation
    fatigue, material = _fatigue(setup), setup.material
    table = _chosen(setup, setup.study.initiation, fatigue)
    modulus, strength = 0.0, math.inf
    if table.method == "strain-life":
        fatigue, modulus = (
            _with_cyclic_curve(setup, fatigue),
            material.require("modulus", "strain-life"),
        )
    elif table.mean_stress == "goodman":
        strength = material.require("ultimate_strength", "Goodman's line")
    elif table.mean_stress == "morrow":
        strength = fatigue.strength_coefficient or math.inf
    Kt, other = table.Kt, None
    if Kt and setup.heating and setup.heating.temperature.varies:
        setup.notes.warn(
            "With initiation.Kt given, the notch stress leaves out the swing of the temperature "
            "history; without it, finite elements find the highest and the lowest."
        )
    if Kt is None and setup.body is None:
        setup.notes.assume("Kt is assumed to be 1, as there is no specimen; initiation.Kt sets it.")
    elif Kt is None:
        setup.material.require("modulus", "Kt by finite elements")
        Kt, other = setup.stress_concentration if solve else (None, None)
    Kt = Kt or 1.0
    stress = setup.stress * math.copysign(1, Kt)
    return Notch(
        table,
        fatigue,
        stress,
        abs(Kt),
        _fatigue_factor(setup, table, fatigue, abs(Kt)),
        modulus,
        strength,
        1.0 if other is None else other / Kt,
    )
