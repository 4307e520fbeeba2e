"""Every handbook formula against the solver, at random cracks over the whole range that it accepts.

None of these cracks was used to set a stated error. FEFRAC_CASES multiplies their number.
"""

import math

import numpy as np
import pytest

import fefrac
from fefrac.errors import AnalysisError, InputError

PLANE = {
    "edge-crack": 2,
    "centre-crack": 3,
    "double-edge-crack": 3,
    "edge-notch": 2,
    "double-edge-notch": 2,
    "hole-crack": 2,
    "double-hole-crack": 2,
    "compact-tension": None,
    "disk-compact-tension": None,
}  # and the least length in widths
SOLID = [
    *(f"{at}{kind}-crack" for at in ("", "hole-", "notch-") for kind in ("surface", "corner")),
    "tube",
    "penny-crack",
]


def between(random, low, high):
    """Even in the logarithm, with one draw in ten at each end."""
    return low * (high / low) ** float(np.clip(random.uniform(-0.125, 1.125), 0, 1))


def mixed_load(random):
    share = float(random.choice([0, 1, random.uniform(0, 1), random.uniform(1, 2)]))
    return {"tension": 1 - share, "bending": share}


def plane_body(kind, random):
    body = {"type": kind, "width": 1.0, "thickness": 0.1}
    body["state"] = str(random.choice(["plane-stress", "plane-strain"]))
    if "compact" in kind:
        return body, {"force": 0.1}
    body["ends"] = "free" if kind == "edge-notch" else str(random.choice(["free", "clamped"]))
    clamped = body["ends"] == "clamped"
    body["length"] = between(random, PLANE[kind] + (clamped and kind == "edge-crack"), 20)
    if "notch" in kind:
        body["notch_radius"] = between(random, 0.002, 0.125)
    if "hole" in kind:
        body["hole_radius"] = between(random, 0.002, 0.25)
    bends = kind in ("edge-crack", "centre-crack") and not clamped
    return body, mixed_load(random) if bends else {"tension": 1.0}


def solid_body(kind, random):
    short, load = random.random() < 0.3, {"tension": 1.0}
    if kind == "penny-crack":
        ends = str(random.choice(["free", "clamped"]))
        return {
            "type": kind,
            "diameter": 1.0,
            "length": between(random, 0.5, 6),
            "ends": ends,
        }, load
    if kind == "tube":
        diameter = 2 * between(random, 5, 20) + 1
        sizes = {"outer_diameter": diameter, "length": diameter * between(random, 1, 25)}
        return {"type": kind, "thickness": 1.0, **sizes}, mixed_load(random)
    body, wall = {"type": kind, "thickness": 1.0}, 1 if "corner" in kind else 0.5
    if kind.startswith("hole"):
        radius = wall * between(random, 0.5, 2)
        body |= {"hole_radius": radius, "width": radius * between(random, 4.01, 60)}
        body |= {"cracks": int(random.integers(1, 3)), "aspect": between(random, 0.5, 5)}
    elif kind.startswith("notch"):
        radius = wall * between(random, 1.001, 3.499)
        body |= {"notch_radius": radius, "width": radius / between(random, 0.0551, 0.0699)}
        body["aspect"] = between(random, 0.5, 5)
    else:
        radius, load = 0.25, mixed_load(random)
        body |= {"width": between(random, 0.1, 60), "aspect": between(random, 0.2, 2)}
    span = max(body["width"], 1)
    return body | {"length": between(random, 4.01 * radius, 2 * span) if short else 5 * span}, load


def comparisons(draw, kind, seed, count, tolerance):
    """Results by the formula and by the solver, at `count` cracks that both of them accept."""
    random = np.random.default_rng([seed, *kind.encode()])
    while count:
        body, load = draw(kind, random)
        poisson = random.uniform(0.25, 0.35) if random.random() < 0.7 else random.uniform(0, 0.49)
        tables = {"load": load, "material": {"modulus": 2e5, "poisson": poisson}}

        def study(factors, a, body=body, tables=tables):
            stage = {"sizes": [a], "tolerance": tolerance}
            return fefrac.Study(geometry=body | {"factors": factors}, fracture=stage, **tables)

        meshed = study("fe", 1.0).geometry.size_range
        if (formula := fefrac.check(study("fe", meshed[0])).handbook) is None:
            continue
        low, high = formula.size_range
        share = between(random, 0.003, 1) if random.random() < 0.4 else random.uniform(0.1, 1.1)
        a = float(np.clip(share * high, max(low, meshed[0]), min(high, meshed[1])))
        try:
            theirs = fefrac.run(study("handbook", a)).fracture[0]
        except InputError as refusal:
            assert 'factors = "fe"' in str(refusal)
            continue
        try:
            ours = fefrac.run(study("fe", a), cache=False).fracture[0]
        except AnalysisError as failure:
            assert "folds over itself" in str(failure)  # a refusal too, for 1 bore in 200
            continue
        count -= 1
        yield theirs, ours, f"{body} {load} ν = {poisson:.2f} at a = {a}"


@pytest.mark.parametrize("kind", PLANE)
def test_a_plane_formula_is_as_good_as_it_says(kind, cases):
    for theirs, ours, case in comparisons(plane_body, kind, 1, cases(5), 1e-3):
        assert abs(ours.K_I / theirs.K_I - 1) <= theirs.error + ours.error, case
        assert abs(theirs.K_I / ours.K_I - 1) <= theirs.error + ours.error, case


@pytest.mark.parametrize(
    ("seed", "count"), [(1, 1), pytest.param(2, 6, marks=pytest.mark.slow)], ids=["few", "many"]
)
@pytest.mark.parametrize("kind", SOLID)
def test_a_solid_formula_is_as_good_as_it_says(kind, seed, count, cases):
    for theirs, ours, case in comparisons(solid_body, kind, seed, cases(count), 0.2):
        for depth, surface in (("K_I", "K_surface"), ("K_growth", "K_growth_surface")):
            stated = np.array([theirs.K_I, theirs.K_surface or theirs.K_I])
            first = getattr(ours, depth) or ours.K_I
            computed = np.array([first, getattr(ours, surface) or first])
            scale = np.maximum(np.minimum(abs(stated), abs(computed)), 0.5 * abs(stated).max())
            assert (abs(computed - stated) <= theirs.error * scale).all(), case


def test_a_corner_crack_in_a_square_bar_is_refused(solve):
    bar = {"type": "corner-crack", "width": 0.01, "thickness": 0.01, "length": 0.08}
    with pytest.raises(InputError, match=r'% off.*factors = "fe"'):
        solve(bar | {"factors": "handbook"}, [0.005])
    (point,) = solve(bar, [0.005], tolerance=0.1)  # against a hex20 model in CalculiX
    unit = 100 * math.sqrt(math.pi * 0.005)
    assert [point.K_I / unit, point.K_surface / unit] == pytest.approx([1.01, 1.01], rel=0.025)


@pytest.mark.parametrize("kind", ["corner-crack", "surface-crack"])
def test_a_minute_crack_in_a_wide_bent_plate_sees_the_surface_stress(kind, solve):
    plate = {"type": kind, "width": 200.0, "length": 1000.0, "thickness": 1.0}
    bent, pulled = (solve(plate, [1e-4], {key: 1.0}, 0.2)[0] for key in ("bending", "tension"))
    assert (bent.K_I, bent.K_surface) == pytest.approx((pulled.K_I, pulled.K_surface), rel=0.01)
