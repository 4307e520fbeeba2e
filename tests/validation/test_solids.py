"""Three-dimensional cracks against closed forms, published tables and handbook fits."""

import numpy as np
import pytest

import fefrac

WIDE = {"width": 40.0, "length": 80.0, "thickness": 1.0}


def along(point, angles):
    return np.interp(angles, *np.transpose([(at.angle, at.K_I) for at in point.front]))


def test_penny_crack(solve, agrees):
    (point,) = solve({"type": "penny-crack", "diameter": 1.0, "length": 2.0}, [0.01])
    exact = 2 * 100 * np.sqrt(0.01 / np.pi)
    agrees("Penny crack, K all round the front", [at.K_I for at in point.front], exact, 5e-3)
    assert abs(point.K_I / exact - 1) < point.error <= 0.01
    assert point.cmod == pytest.approx(8 * 0.91 * 100 * 0.01 / (np.pi * 2e5), rel=2e-3)
    assert point.J_compliance == pytest.approx(exact**2 * 0.91 / 2e5, rel=5e-3)
    assert point.K_displacement == pytest.approx(exact, rel=5e-3)


@pytest.mark.slow
def test_semicircular_surface_crack(solve, agrees):
    points = solve({"type": "surface-crack", **WIDE}, [0.2, 0.5, 0.8], tolerance=0.02, poisson=0.25)
    found = [
        along(p, [np.pi / 4, np.pi / 2]) / (100 * np.sqrt(np.pi * p.a / 2.464)) for p in points
    ]
    walters = [[1.046, 1.027], [1.101, 1.067], [1.176, 1.100]]
    agrees("Surface crack (Walters, Paulino and Dodds)", found, walters, 0.02)
    agrees("3D J by compliance", [p.J_compliance for p in points], [p.J for p in points], 3e-3)
    for point in points:
        inside = along(point, np.linspace(0.3, np.pi / 2, 12))
        assert (np.diff(inside) < 0).all() and np.abs(np.diff(inside, 2)).max() < 0.01 * point.K_I


def misfit(solve, body, load, sizes):
    """The handbook's worst miss at both ends, over the largest K."""
    computed = solve(body, sizes, {load: 1.0}, tolerance=0.2)
    handbook = solve(body | {"factors": "handbook"}, sizes, {load: 1.0})
    for ours, theirs in zip(computed, handbook, strict=True):
        ends = np.array([[each.K_I, each.K_surface or each.K_I] for each in (ours, theirs)])
        yield np.abs(ends[1] - ends[0]).max() / ends[0].max()


@pytest.mark.slow
@pytest.mark.parametrize(("load", "difference"), [("tension", 0.1), ("bending", 0.1)])
def test_newman_and_raju_surface_crack(load, difference, solve, agrees):
    misses = [
        miss
        for aspect in (0.2, 0.5, 1.0, 2.0)
        for miss in misfit(
            solve, {"type": "surface-crack", "aspect": aspect, **WIDE}, load, [0.1, 0.4, 0.8]
        )
    ]
    agrees(f"Newman-Raju, {load}, a/c 0.2 to 2, a/t to 0.8", 1 + np.array(misses), 1, difference)


NOTCH = {"width": 21.7, "length": 87.0, "thickness": 1.0, "notch_radius": 1.38}


def test_a_corner_crack_at_the_notch_is_within_its_error_or_refused(solve):
    body = {"type": "notch-corner-crack", "aspect": 3.0, **NOTCH}
    with pytest.raises(fefrac.InputError, match="% off"):
        solve(body | {"factors": "handbook"}, [2.39])
    (formula,) = solve(body | {"factors": "handbook"}, [1.2])
    (ours,) = solve(body, [1.2], tolerance=0.2)
    assert 0.2 < formula.K_surface / ours.K_surface - 1 < formula.error


@pytest.mark.slow
@pytest.mark.parametrize(("load", "difference"), [("tension", 0.2), ("bending", 0.14)])
def test_zahoor(load, difference, solve, agrees):
    ratios = []
    for R in (5, 10, 20):
        tube = {"type": "tube", "outer_diameter": 2 * R + 1.0, "thickness": 1.0, "length": 20.0 * R}
        sizes = np.pi * R * np.array([0.125, 0.3, 0.55])
        computed = solve(tube, sizes, {load: 1.0}, tolerance=0.2)
        fitted = solve(tube | {"factors": "handbook"}, sizes, {load: 1.0})
        for ours, zahoor in zip(computed, fitted, strict=True):
            assert zahoor.K_I == pytest.approx(ours.K_I, rel=zahoor.error)
            ratios.append(ours.K_growth / zahoor.K_I)  # his K is a shell's, in plane stress
    agrees(f"Zahoor, {load}, R/t 5 to 20, θ/π 0.125 to 0.55", ratios, 1, difference)


def test_a_micrometre_crack_sees_the_notch_stress(solve, agrees):
    """Newman's Kt of 3.17 for the SENT, times Walters's shallowest semicircular crack."""
    (point,) = solve({"type": "notch-surface-crack", **NOTCH}, [1e-3], tolerance=0.1, poisson=0.25)
    agrees("2 µm crack at the SENT notch", point.beta, 3.17 * 1.027 / np.sqrt(2.464), 0.02)


def test_a_thick_slab_is_in_plane_strain(solve, plate, agrees):
    (point,) = solve(plate("centre-crack", thickness=2.0, state="3d"), [0.05])
    agrees(
        "Thick slab, mid-plane K against plane strain",
        point.front[-1].K_I,
        100.60 * np.sqrt(0.05 * np.pi),
        0.01,
    )


def test_a_thin_sheet_releases_the_energy_of_plane_stress(solve, plate):
    (point,) = solve(plate("edge-crack", thickness=0.02, state="3d"), [0.5], {"bending": 100.0})
    assert point.J == pytest.approx(149.72**2 * np.pi / 2 / 2e5, rel=2 * point.error)


@pytest.mark.parametrize("thickness", [0.02, 2.0])
@pytest.mark.slow
def test_a_solid_s_life_takes_the_plane_K(thickness, life, plate, agrees):
    """In a thin sheet the true K is 4.8% higher, and in a thick slab it is not."""
    body = plate("centre-crack", thickness=thickness)
    tables = {"material": {"modulus": 2e5}, "growth": {"initial": 0.1, "final": 0.12}}
    solid = life(geometry=body | {"state": "3d"}, table={"tolerance": 0.2}, **tables)
    plane = life(geometry=body | {"factors": "handbook"}, **tables)
    agrees(
        f"Life of a 3D centre crack, a/t = {0.1 / thickness:g}, against Tada's K",
        solid.growth.cycles,
        plane.growth.cycles,
        0.04,
    )
    assert any("plane-stress" in text and "4.8%" in text for text in solid.assumptions)


@pytest.mark.slow
def test_a_life_takes_K_at_the_end_of_a_flat_crack_s_front(solve):
    """There the mean over 15° is well above the end point's K, which the handbook gives."""
    body = {"type": "surface-crack", "aspect": 0.2, **WIDE}
    (ours,), (theirs,) = (
        solve(body | keys, [0.2], None, 0.05) for keys in ({}, {"factors": "handbook"})
    )
    assert ours.K_growth_surface == pytest.approx(theirs.K_surface, rel=0.03)
    assert ours.K_surface > 1.035 * ours.K_growth_surface and ours.K_growth == ours.K_I


@pytest.mark.usefixtures("common_cache")
def test_the_tube_study(shared, agrees):
    file = shared / "studies" / "tube.toml"
    # Zahoor's K is that of a shell in plane stress, √(EJ).
    shell = [np.sqrt(176e3 * p.J / (np.pi * p.a)) / 100 for p in fefrac.run(file).fracture]
    agrees("Tubular specimen, √(EJ) against Zahoor", shell, [1.054, 1.155, 1.455], 0.05)


@pytest.mark.slow
def test_a_tube_table_feeds_a_life(life):
    tube = {"type": "tube", "outer_diameter": 0.0131, "thickness": 0.001, "length": 0.04}
    tables = {"material": {"modulus": 176e3, "poisson": 0.0}, "growth": {"final": 2e-3}}
    handbook = life(geometry=tube | {"factors": "handbook"}, **tables).growth
    computed = life(geometry=tube, table={"tolerance": 0.05}, **tables).growth
    assert computed.cycles == pytest.approx(handbook.cycles, rel=3 * 0.05)
    assert computed.stop == "final-size" and computed.error < 0.15
