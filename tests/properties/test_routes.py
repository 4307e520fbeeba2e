"""Two routes to one problem agree within their stated errors, as do two tolerances."""

import math

import numpy as np
import pytest

import fefrac

THERMAL = {"expansion": 1.2e-5, "conductivity": 2e-5, "density": 8e-3, "specific_heat": 500.0}


def point(geometry, a, load, tolerance=None, material=(), **tables):
    study = fefrac.Study(
        geometry=geometry,
        material={"modulus": 2e5, "poisson": 0.3} | dict(material),
        load=load,
        fracture={"sizes": [a], "tolerance": tolerance},
        **tables,
    )
    return fefrac.run(study, workers=1).fracture[0]


def assert_agree(one, other, case, key="K_I", other_key=None):
    values = getattr(one, key), getattr(other, other_key or key)
    allowed = one.error * abs(values[0]) + other.error * abs(values[1])
    assert abs(values[0] - values[1]) <= allowed, case


def seeded(cases, usual, tag):
    return (np.random.default_rng([seed, tag]) for seed in range(cases(usual)))


def some_strip(random):
    width, state = 10 ** random.uniform(-2.5, 0), random.choice(["plane-stress", "plane-strain"])
    sizes = {"width": width, "length": width * random.uniform(0.6, 5), "thickness": width / 10}
    return {"type": "edge-crack", "state": str(state), **sizes}, width * random.uniform(0.03, 0.8)


def drawn(strip, turn=0.0, stress=(0.0, 0.0)):
    """The strip as an outline turned by an angle, and the tractions for its end `stress`."""
    cosine, sine, W, H = math.cos(turn), math.sin(turn), strip["width"], strip["length"] / 2
    corners = [
        [x * cosine - y * sine, x * sine + y * cosine]
        for x, y in ((0, -H), (W, -H), (W, H), (0, H))
    ]
    body = {"type": "outline", "unit": "m", "points": corners, "state": strip["state"]}
    body |= {"thickness": strip["thickness"], "crack": {"start": [0, 0], "direction": turn}}
    ends = [(corners[:2], -np.array(stress)), (corners[2:], np.array(stress[::-1]))]
    tractions = [
        {"edge": edge, "x": (-sine * t).tolist(), "y": (cosine * t).tolist()} for edge, t in ends
    ]
    return body, {"tractions": tractions, "reference_stress": 100.0}


def test_specimen_outline_and_mesh(cases):
    for random in seeded(cases, 3, 1):
        (strip, a), tension, bending = some_strip(random), *random.uniform(10, 100, 2).tolist()
        specimen = point(strip, a, {"tension": tension, "bending": bending})
        body, load = drawn(
            strip, random.uniform(0, math.tau), (tension + bending, tension - bending)
        )
        assert_agree(specimen, point(body, a, load), (strip, a))

        body, load = drawn(strip, 0, (tension, tension))
        study = fefrac.Study(
            geometry=body, material={"modulus": 2e5}, load=load, fracture={"sizes": [a]}
        )
        (file, _) = sorted(
            fefrac.write_meshes(study, "out", level=2), key=lambda f: f.suffix != ".vtu"
        )
        mesh = {"type": "mesh", "file": file, "unit": "m", "tip": {"x": a, "y": 0.0}}
        mesh |= {key: strip[key] for key in ("state", "thickness")}
        ends = [{"at": {"y": sign * strip["length"] / 2}, "y": sign * tension} for sign in (1, -1)]
        imported = point(mesh, a, {"tractions": ends})
        assert_agree(point(strip, a, {"tension": tension}), imported, (strip, a))


@pytest.mark.parametrize("seed", [11, 37])
def test_a_free_body_whose_shifted_mesh_would_be_held_elsewhere(seed):
    random = np.random.default_rng([seed, 1])
    (strip, a), tension, bending = some_strip(random), *random.uniform(10, 100, 2).tolist()
    body, load = drawn(strip, random.uniform(0, math.tau), (tension + bending, tension - bending))
    found = point(body, a, load)
    assert found.J_compliance == pytest.approx(found.J, rel=0.003)


def test_a_quenched_specimen_and_outline(cases):
    for random in seeded(cases, 1, 2):
        (strip, a), cooled = some_strip(random), {"ambient": 20.0}
        cooled["film"] = 2e-5 / strip["width"] * 10 ** random.uniform(-0.5, 2)
        body, _ = drawn(strip)
        routes = [
            (strip, {}, {"on": "front"}),
            (body, {"reference_stress": 500.0}, {"edge": [body["points"][3], body["points"][0]]}),
        ]
        found = [
            point(
                geometry,
                a,
                load,
                0.01,
                THERMAL,
                temperature={"reference": 300.0, "initial": 300.0, "boundaries": [side | cooled]},
            )
            for geometry, load, side in routes
        ]
        assert_agree(*found, (strip, a, cooled))


def test_plane_and_solid(cases):
    for random in seeded(cases, 1, 3):
        strip, a = some_strip(random)
        strip["thickness"] = a * 10 ** random.uniform(-1, 0.7)
        load = {"tension": 50.0, "bending": random.uniform(0, 100)}
        solid = point(strip | {"state": "3d"}, a, load, 0.05)
        assert_agree(solid, point(strip, a, load), (strip, a), "K_growth", "K_I")


def test_axisymmetric_and_solid(cases):
    for random in seeded(cases, 1, 4):
        a, half, poisson = (
            random.uniform(0.05, 0.7),
            random.uniform(0.6, 3),
            random.uniform(0, 0.45),
        )
        corners = [[0, -half], [1, -half], [1, half], [0, half]]
        body = {"type": "outline", "unit": "m", "points": corners, "state": "axisymmetric"}
        body["crack"] = {"start": [0, 0], "direction": 0}
        ends = [{"edge": corners[:2], "y": -100.0}, {"edge": corners[2:], "y": 100.0}]
        bar, material = (
            {"type": "penny-crack", "diameter": 2, "length": 2 * half},
            {"poisson": poisson},
        )
        assert_agree(
            point(body, a, {"tractions": ends}, None, material),
            point(bar, a, {"tension": 100.0}, 0.05, material),
            (a, half, poisson),
        )


def test_direct_load_and_weight_function(cases):
    for random in seeded(cases, 3, 5):
        (strip, a), bending = some_strip(random), random.uniform(10, 100)
        profile = [[0, 50 + bending], [strip["width"], 50 - bending]]
        load = {"tension": 50.0, "bending": bending}
        found = point(strip, a, load, load_case=[{"name": "same", "profile": profile}])
        # The weight function is good to 0.2% of the K of the stress without its sign.
        largest = point(strip, a, {"tension": 50 + bending}).K_I
        assert abs(found.K_cases["same"] - found.K_I) <= 0.002 * largest + found.error * found.K_I


def some_problem(random):
    """A body, a size, a load and further tables."""
    strip, a = some_strip(random)
    W, material, tables = strip["width"], {}, {}
    kind = str(random.choice(["edge-crack", "edge-notch", "hole-crack", "compact-tension"]))
    body, load = strip | {"type": kind}, {"tension": 100.0}
    if kind == "compact-tension":
        body, load = {k: v for k, v in body.items() if k != "length"}, {"force": W**2}
    elif kind != "edge-crack":
        body[f"{'notch' if 'notch' in kind else 'hole'}_radius"] = W * random.uniform(0.01, 0.2)
        a *= 0.35
    elif random.random() < 0.5:
        load = {"strain": 5e-4}
    heating = random.choice(["none", "skin", "quench"])
    if heating == "skin":
        depth = W * 10 ** random.uniform(-3, -0.5)
        tables["temperature"] = {"across_width": [[0, 50.0], [depth, 300.0], [2 * W, 300.0]]}
    if heating == "quench":
        times = (W**2 / 5e-6 * 10 ** random.uniform(-3.5, 0, 2)).tolist()
        held = {"on": "edges", "temperature": 100.0}
        tables["temperature"] = {"initial": 300.0, "boundaries": [held], "times": times}
    if tables:
        tables["temperature"]["reference"], material = 300.0, THERMAL
    return body, a, load, material, tables


@pytest.mark.slow
def test_a_ten_times_tighter_tolerance_stays_within_the_error(cases):
    for random in seeded(cases, 5, 6):
        body, a, load, material, tables = case = some_problem(random)
        tolerance = 10 ** random.uniform(-1.7 if tables else -2.7, -1)
        loose, tight = (
            point(body, a, load, each, material, **tables) for each in (tolerance, tolerance / 10)
        )
        allowed = loose.error * abs(loose.K_I)
        assert abs(tight.K_I - loose.K_I) <= allowed, case
        assert tight.K_in_time == pytest.approx(loose.K_in_time, abs=allowed), case


@pytest.mark.slow
def test_so_it_does_in_a_solid(cases):
    for random in seeded(cases, 3, 7):
        body = {"type": str(random.choice(["surface-crack", "corner-crack"])), "thickness": 1.0}
        body |= {"width": random.uniform(3, 30), "length": 60.0, "aspect": random.uniform(0.4, 1.8)}
        a, load = random.uniform(0.01, 0.3), {"tension": 50.0, "bending": random.uniform(0, 100)}
        loose, tight = (point(body, a, load, each) for each in (0.15, 0.015))
        for key in ("K_I", "K_surface", "K_growth", "K_growth_surface"):
            assert getattr(tight, key) == pytest.approx(getattr(loose, key), rel=loose.error), body
