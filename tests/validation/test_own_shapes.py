"""Outlines against closed forms, handbook values and the built-in specimens."""

import numpy as np
import pytest

import fefrac

STEEL = {"modulus": 2e5, "poisson": 0.3}


def square(half, crack, **keys):
    points = [[-half, -half], [half, -half], [half, half], [-half, half]]
    return {"type": "outline", "unit": "m", "points": points, "thickness": 1, "crack": crack} | keys


def pulled(half, stress=100.0, height=None):
    height = height or half
    edges = [([[-half, side * height], [half, side * height]], side) for side in (1, -1)]
    return {"tractions": [{"edge": edge, "y": side * stress} for edge, side in edges]}


def test_edge_crack_under_end_shear(shared, agrees):
    (point,) = fefrac.run(shared / "studies" / "outline-shear.toml").fracture
    values = [point.K_I, abs(point.K_II)]
    agrees("End shear K_I and K_II (Yau, Wang and Corten)", values, [34.0, 4.55], 0.01)


@pytest.mark.parametrize("state", ["plane-stress", "plane-strain"])
def test_slant_crack(state, solve, agrees):
    values, exact = [], []
    for angle in np.radians([20, 60]):
        body = square(100, {"centre": [0, 0], "direction": angle}, state=state)
        (point,) = solve(body, [1.0], pulled(100))
        unit, sine, cosine = 100 * np.sqrt(np.pi), np.sin(angle), np.cos(angle)
        for tip in point.tips:
            values += [tip.K_I, tip.K_II, tip.T]
            exact += [unit * cosine**2, unit * sine * cosine, -100 * np.cos(2 * angle)]
        assert point.J_compliance == pytest.approx(point.J, rel=3e-3)
    agrees(f"Slant crack K_I, K_II and T, {state}", values, exact, 0.005)


def test_a_pressed_crack_has_the_T_stress_of_its_pressure(solve):
    """Remote tension σ, with T = −σ, less the uniform stress σ, which has none along the crack."""
    body = square(100, {"centre": [0, 0], "direction": 0.5})
    (point,) = solve(body, [1.0], {"crack_pressure": 100.0})
    assert [point.K_I, point.T] == pytest.approx([100 * np.sqrt(np.pi), -100], rel=3e-3)
    assert abs(point.K_II) < 0.1


def test_mixed_mode_under_a_thermal_load(solve, agrees):
    """A plate that is cooled between smooth walls in y has the remote stress E α ΔT."""
    angle, material = 0.5, STEEL | {"expansion": 1e-5}
    walls = [{"edge": [[-100, y], [100, y]], "fix": "y"} for y in (-100, 100)]
    body = square(100, {"centre": [0, 0], "direction": angle}, supports=walls)
    cooled = {"uniform": 20.0, "reference": 70.0}
    (point,) = solve(
        body, [1.0], {"reference_stress": 100.0}, material=material, temperature=cooled
    )
    unit = 100 * np.sqrt(np.pi) * np.cos(angle)
    exact = [unit * np.cos(angle), unit * np.sin(angle), -100 * np.cos(2 * angle)]
    agrees("Cooled slant crack K_I, K_II and T", [point.K_I, point.K_II, point.T], exact, 0.005)


def test_a_linear_temperature_leaves_a_free_body_unstressed(solve):
    body = square(2, {"centre": [0.2, 0.1], "direction": 0.6})
    tables = {
        "material": STEEL | {"expansion": 1e-5},
        "temperature": {"across_width": [[0.0, 20.0], [4.0, 220.0]], "reference": 20.0},
    }
    (point,) = solve(body, [0.5], {"reference_stress": 400.0}, **tables)
    assert np.abs([point.K_I, point.K_II, point.T]).max() < 1e-3 * 400


def test_collinear_cracks(solve, agrees):
    """Two cracks from b to c either side of the origin (Tada, after Willmore and Tranter)."""
    from scipy.special import ellipe, ellipk

    b, c = 0.5, 2.5
    other = {"centre": [-1.5, 0], "direction": 0, "size": 1.0}
    body = square(200, {"centre": [1.5, 0], "direction": np.pi}, other_cracks=[other])
    (point,) = solve(body, [1.0], pulled(200))
    m = 1 - (b / c) ** 2
    ratio = ellipe(m) / ellipk(m)
    inner = np.sqrt(np.pi / b) * (c**2 * ratio - b**2) / np.sqrt(c**2 - b**2)
    outer = np.sqrt(np.pi * c / m) * (1 - ratio)
    exact = 100 * np.array([outer, inner, inner, outer])
    found = [tip.K_I for tip in sorted(point.tips, key=lambda tip: tip.x)]
    agrees("Two collinear cracks, four tips", found, exact, 0.002)


def test_an_axisymmetric_penny(solve, agrees):
    body = {
        "type": "outline",
        "unit": "m",
        "state": "axisymmetric",
        "points": [[0, -40], [40, -40], [40, 40], [0, 40]],
        "crack": {"start": [0, 0], "direction": 0},
    }
    ends = [{"edge": [[0, y], [40, y]], "y": 2.5 * y} for y in (-40, 40)]
    (far,), (pressed,) = (
        solve(body, [1.0], x) for x in ({"tractions": ends}, {"crack_pressure": 100})
    )
    values = [far.K_I, pressed.K_I, np.sqrt(far.J * 2e5 / 0.91)]
    agrees("Axisymmetric penny (Sneddon)", values, 200 / np.sqrt(np.pi), 0.002)
    assert far.T == pytest.approx(-100 * (1 + 2 * 0.3) / 2, rel=0.005)  # Wang, EFM 71, 2004


def test_a_spinning_disc(solve, agrees):
    """A small central crack feels the centre's stress, (3 + ν) ρ ω² R² / 8."""
    rim = [{"at": [1, 0], "through": [0, 1]}, {"at": [-1, 0], "through": [0, -1]}]
    body = square(1, {"centre": [0, 0], "direction": 0.3}) | {"points": rim}
    load = {"spin": {"speed": "300 rad/s"}, "reference_stress": 3.3 * 7800 * 300**2 / 8e6}
    (point,) = solve(body, [0.01], load, material=STEEL | {"density": "7800 kg/m^3"})
    agrees("Small crack in a spinning disc", point.beta, 1.0, 0.002)


def test_a_pressed_hole(solve):
    """A short crack at a hole under pressure p is an edge crack in the hoop stress p."""
    hole = [{"centre": [0, 0], "radius": 1}]
    body = square(30, {"start": [0.6, 0.8], "direction": np.arctan2(0.8, 0.6)}, holes=hole)
    (point,) = solve(body, [0.005], {"pressures": [{"hole": 1, "pressure": 100.0}]})
    assert point.beta == pytest.approx(1.1215, rel=0.015)


def test_a_pin_in_a_wide_plate(solve):
    """Far from the hole, two pins that pull apart are point forces P on the axis of a centre crack.

    K = P/√(πa) · [1 + (1 + ν) y²/(2(a² + y²))] a/√(a² + y²) (Tada, plane stress).
    """
    holes = [{"centre": [0, y], "radius": 0.005} for y in (2, -2)]
    body = square(80, {"centre": [0, 0], "direction": 0}, holes=holes)
    (point,) = solve(
        body, [1.0], {"pins": [{"hole": 1, "y": 10.0}, {"hole": 2, "y": -10.0}]}, 0.005
    )
    exact = 10 / np.sqrt(np.pi) * (1 + 0.65 * 4 / 5) / np.sqrt(5)
    assert point.K_I == pytest.approx(exact, rel=0.01)


def test_a_thicker_region_lowers_the_stress(solve, plate):
    """Far from a step in thickness, the crack feels the force over its own thickness."""
    thick = {"points": [[-2, -4], [2, -4], [2, 4], [-2, 4]], "thickness": 2.5}
    body = square(0.5, {"start": [-0.5, 0], "direction": 0}, regions=[thick])
    body["points"] = [[-0.5, -6], [0.5, -6], [0.5, 6], [-0.5, 6]]
    (point,) = solve(body, [0.5], pulled(0.5, height=6))
    assert point.beta == pytest.approx(2.8246 / 2.5, rel=1e-3)


def moved(point, angle, mirror, shift):
    x, y = point[0] * mirror, point[1]
    turned = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) @ [x, y]
    return (turned + shift).tolist()


@pytest.mark.parametrize(
    ("angle", "mirror", "shift"),
    [(0, 1, 0), (0.7, 1, 0), (0, -1, 0), (4.0, -1, 1e5)],
    ids=["as-built", "turned", "mirrored", "far-away"],
)
def test_a_redrawn_specimen(angle, mirror, shift, solve, plate):
    def at(x, y):
        return moved((x, y), angle, mirror, shift)

    notch = [{"at": at(0, 0.1), "through": at(0.1, 0)}, at(0, -0.1)]
    ahead, up = (moved(each, angle, mirror, 0) for each in ((1, 0), (0, 1)))
    crack = {"start": at(0.1, 0), "direction": np.arctan2(ahead[1], ahead[0])}
    body = square(1, crack) | {"points": [at(0, -2), at(1, -2), at(1, 2), at(0, 2), *notch]}
    ends = [
        {"edge": [at(0, y), at(1, y)], "x": 50 * y * up[0], "y": 50 * y * up[1]} for y in (2, -2)
    ]
    drawn = solve(body, [0.02, 0.3], {"tractions": ends})
    built = solve(plate("edge-notch", notch_radius=0.1), [0.02, 0.3])
    for ours, theirs in zip(drawn, built, strict=True):
        assert ours.K_I == pytest.approx(theirs.K_I, rel=5e-4)
        assert [ours.cmod, ours.T] == pytest.approx([theirs.cmod, theirs.T], rel=5e-3)
        assert abs(ours.K_II) < 5e-4 * ours.K_I


@pytest.mark.slow
def test_a_slant_crack_turns_across_the_load():
    crack = {"start": [-1, 0], "direction": 0.7, "size": 0.1, "path": "max-tangential-stress"}
    study = fefrac.Study(
        geometry=square(1, crack) | {"points": [[-1, -4], [1, -4], [1, 4], [-1, 4]]},
        material=STEEL,
        load=pulled(1, height=4),
        fracture={"sizes": [0.099, 0.3, 1.0]},
    )
    result = fefrac.run(study, workers=1)
    straight, *turned = result.fracture
    headings = np.arctan2(*np.diff(result.path, axis=0).T[::-1])
    ratio = straight.K_I / straight.K_II
    kink = 2 * np.arctan((ratio - np.sqrt(ratio**2 + 8)) / 4)  # Erdogan and Sih
    assert headings[1] - headings[0] == pytest.approx(kink, abs=np.radians(4))
    assert abs(headings[-1]) < np.radians(1)
    assert all(abs(point.K_II) < 0.02 * point.K_I for point in turned)
    depth = (turned[-1].tips[0].x + 1) / 2  # a long crack forgets its start: Tada's edge crack
    tangent = np.tan(angle := np.pi * depth / 2)
    beta = np.sqrt(tangent / angle) * (0.752 + 2.02 * depth + 0.37 * (1 - np.sin(angle)) ** 3)
    exact = 100 * beta / np.cos(angle) * np.sqrt(2 * np.pi * depth)
    assert turned[-1].K_I == pytest.approx(exact, rel=0.01)


@pytest.mark.slow
def test_a_path_that_grazes_a_hole():
    """Ingraffea and Grigoriu's beam. Steps of 0.002 in at the hole give the values below."""
    holes = [{"centre": [6, y], "radius": 0.25} for y in (2.75, 4.75, 6.75)]
    crack = {"start": [5, 0], "direction": "90 deg", "size": "1.5 in"}
    body = {"type": "outline", "unit": "in", "points": [[0, 0], [20, 0], [20, 8], [0, 8]]}
    body |= {"state": "plane-strain", "thickness": "0.5 in", "holes": holes}
    body |= {"supports": [{"edge": [[1, 0]], "fix": "xy"}, {"edge": [[19, 0]], "fix": "y"}]}
    study = fefrac.Study(
        geometry=body | {"crack": crack | {"path": "max-tangential-stress"}},
        material={"modulus": "474 ksi", "poisson": 0.35},
        load={"forces": [{"edge": [[10, 8]], "y": "-1 kip"}], "reference_stress": "1 ksi"},
        fracture={"sizes": ["4.6 in", "5.0 in", "5.3 in"], "tolerance": 0.02},
    )
    result = fefrac.run(study)
    for point, converged in zip(result.fracture, (3.87, 4.22, 3.25), strict=True):
        assert abs(point.K_I / converged - 1) <= min(point.error, 0.05)
        assert abs(point.K_II) < 0.05 * point.K_I
    assert any("path is uncertain" in text for text in result.warnings)


@pytest.mark.slow
def test_a_path_s_error_covers_one_in_shorter_steps():
    corners = [[0, 0], [40, 0], [40, 60], [0, 60]]
    crack = {"start": [0, 30], "direction": 0, "size": "6 mm", "path": "max-tangential-stress"}
    body = {"type": "outline", "unit": "mm", "points": corners, "thickness": 0.001, "crack": crack}
    body["holes"] = [{"centre": [13, 35.5], "radius": 2.5}]
    ends = [{"edge": corners[:2], "y": -100.0}, {"edge": corners[2:], "y": 100.0}]
    tables = {"geometry": body, "material": {"modulus": 2e5}, "load": {"tractions": ends}}
    loose, tight = (
        fefrac.run(fefrac.Study(**tables, fracture={"sizes": [0.012, 0.014], "tolerance": each}))
        for each in (0.1, 0.004)
    )
    assert len(tight.path) > 1.5 * len(loose.path)
    for rough, fine in zip(loose.fracture, tight.fracture, strict=True):
        assert abs(fine.K_I / rough.K_I - 1) <= rough.error
