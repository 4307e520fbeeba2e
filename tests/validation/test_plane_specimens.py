"""Plane specimens against converged solutions, standards and closed forms."""

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from scipy.optimize import brentq

NOTCH = {"width": 0.05, "length": 0.2, "notch_radius": 0.00318}
# name: (type, keys, load, sizes, converged β to the digits shown)
CONVERGED = {
    "Edge crack, tension": (
        "edge-crack",
        {},
        "tension",
        [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8],
        "1.1892 1.3673 1.6599 2.1114 2.8246 4.0331 6.3549 11.955",
    ),
    "Edge crack, bending": (
        "edge-crack",
        {},
        "bending",
        [0.1, 0.3, 0.5, 0.7],
        "1.0472 1.1241 1.4972 2.7252",
    ),
    "Centre crack": (
        "centre-crack",
        {},
        "tension",
        [0.05, 0.15, 0.25, 0.35],
        "1.0060 1.0577 1.1867 1.4883",
    ),
    "Edge notch": (
        "edge-notch",
        NOTCH,
        "tension",
        [1e-4, 5e-4, 1e-3, 3e-3, 1e-2],
        "3.330 2.7277 2.3089 1.7546 1.7658",
    ),
    "Edge crack in a half plane (Koiter)": ("edge-crack", {}, "tension", [1e-5], "1.1215222"),
    "Crack in an infinite plate": ("centre-crack", {}, "tension", [1e-4], "1.0000000"),
}


@pytest.mark.parametrize("name", CONVERGED)
def test_converged_values(name, solve, plate, agrees):
    kind, keys, load, sizes, printed = CONVERGED[name]
    points = solve(plate(kind, **keys), sizes, {load: 100.0})
    agrees(f"{name}, converged β", [p.beta for p in points], np.array(printed.split(), float), 1e-3)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4])
@pytest.mark.parametrize("name", CONVERGED)
def test_the_true_error_lies_within_the_estimate(name, tolerance, solve, plate):
    kind, keys, load, sizes, printed = CONVERGED[name]
    points = solve(plate(kind, **keys), sizes[::2], {load: 100.0}, tolerance)
    for point, text in zip(points, printed.split()[::2], strict=True):
        last_digit = 10.0 ** -len(text.partition(".")[2])
        assert 0 < point.error <= tolerance
        assert abs(point.beta - float(text)) <= point.error * float(text) + last_digit / 2


def test_methods_agree_from_short_cracks_to_thin_ligaments(solve, plate, agrees):
    points = [
        *solve(plate("edge-crack"), [0.01, 0.5, 0.9]),
        *solve(plate("edge-crack", state="plane-strain"), [0.01, 0.9], {"strain": 1e-3}),
        *solve(plate("edge-crack", ends="clamped"), [0.3], {"force": 1.0}),
        *solve(plate("centre-crack"), [0.005, 0.45], {"tension": 50.0, "bending": 80.0}),
        *solve(plate("double-edge-notch", notch_radius=0.1), [0.01, 0.35], {"bending": 80.0}),
        *solve(plate("hole-crack", hole_radius=0.1), [0.01, 0.35]),
        *solve(plate("compact-tension"), [0.01, 0.9], {"force": 1.0}),
        *solve(plate("disk-compact-tension"), [0.01, 0.9], {"displacement": 1e-3}),
    ]
    J, K = np.array([(point.J, point.K_I) for point in points]).T
    agrees("J between three domains", np.transpose([p.J_domains for p in points]), J, 1e-3)
    agrees("J by compliance against the domain", [p.J_compliance for p in points], J, 3e-3)
    agrees("K by crack faces against the domain", [p.K_displacement for p in points], K, 3e-3)


def test_clamped_edge_crack(solve, plate, agrees):
    points = solve(plate("edge-crack", length=10.0, ends="clamped"), np.arange(1, 7) / 10)
    published = [1.163, 1.319, 1.539, 1.815, 2.191, 2.694]
    agrees("Clamped edge crack, length 10 W", [p.beta for p in points], published, 0.015)


@pytest.mark.parametrize(
    ("kind", "series"),
    [
        ("compact-tension", [0.886, 4.64, -13.32, 14.72, -5.6]),
        ("disk-compact-tension", [0.76, 4.8, -11.58, 11.43, -4.08]),
    ],
)
def test_compact_specimens_against_astm(kind, series, solve, plate, agrees):
    x = np.arange(2, 10) / 10
    K = [point.K_I for point in solve(plate(kind), x, {"force": 0.1})]
    agrees(f"{kind} K, ASTM", K, (2 + x) * polyval(x, series) / (1 - x) ** 1.5, 0.01)


@pytest.mark.parametrize(
    ("key", "series"),
    [
        ("cmod", [1.0010, -4.6695, 18.460, -236.82, 1214.9, -2143.6]),
        ("load_line_opening", [1.0002, -4.0632, 11.242, -106.04, 464.33, -650.68]),
    ],
)
def test_compact_tension_compliance_against_astm(key, series, solve, plate, agrees):
    sizes = np.arange(2, 9) / 10
    u = np.array([brentq(lambda u, x=x: polyval(u, series) - x, 0, 0.3) for x in sizes])
    points = solve(plate("compact-tension"), sizes, {"force": 0.1})
    agrees(
        f"C(T) {key}, ASTM E647", [2e5 * getattr(p, key) for p in points], (1 / u - 1) ** 2, 0.01
    )


@pytest.mark.parametrize(
    ("state", "modulus"), [("plane-stress", 2e5), ("plane-strain", 2e5 / 0.91)]
)
def test_a_short_centre_crack_opens_to_an_ellipse(state, modulus, solve, plate):
    a = 1e-3
    (point,) = solve(plate("centre-crack", state=state), [a])
    x = a - np.array(point.profile.distance)
    exact = 4 * 100 / modulus * np.sqrt(np.abs(a**2 - x**2))
    assert point.profile.opening == pytest.approx(exact, abs=1e-3 * exact.max())
    assert point.cmod == pytest.approx(exact.max(), rel=1e-3)
    assert point.J == pytest.approx(100**2 * np.pi * a / modulus, rel=1e-3)


def test_compliances_start_from_the_bar_and_the_beam(solve, plate):
    (point,) = solve(plate("edge-crack"), [1e-4], {"tension": 10.0, "bending": 10.0})
    assert point.force == pytest.approx(10 * 0.1)
    assert point.compliance == pytest.approx(4 / (2e5 * 0.1), rel=1e-5)
    assert point.bending_compliance == pytest.approx(4 / (2e5 * 0.1 / 12), rel=1e-5)


def test_irwin_relation_between_unrelated_meshes(solve, plate):
    """J = (P²/2B) dC/da, with each compliance from its own mesh."""
    short, middle, long = solve(plate("compact-tension"), [0.49, 0.5, 0.51], {"force": 1.0}, 1e-4)
    slope = (long.compliance - short.compliance) / 0.02
    assert slope / (2 * 0.1) == pytest.approx(middle.J, rel=3e-3)
