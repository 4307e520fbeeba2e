import numpy as np
import pytest

from fefrac import InputError, geometry
from fefrac.fe._quadrature import Cells, Faces

KINDS = ["SurfaceCrack", "CornerCrack", "NotchSurfaceCrack", "NotchCornerCrack"]
KINDS += ["HoleSurfaceCrack", "HoleCornerCrack"]


@pytest.mark.parametrize("seed", range(18))
def test_random_bodies_have_their_true_volume_and_crack_area(seed):
    random, kind = np.random.default_rng(seed), KINDS[seed % 6]
    length, thickness, radius = 10 ** random.uniform([0, -2, -2], [1, 0, -0.7])
    aspect = random.choice([0.2, 2.0, random.uniform(0.2, 2)])
    bore = {"N": {"notch_radius": radius}, "H": {"hole_radius": radius}}.get(kind[0], {})
    body = getattr(geometry, kind)(
        width=1, length=length, thickness=thickness, aspect=aspect, **bore
    )
    volume = thickness * (length - {"N": 0.5, "H": 1}.get(kind[0], 0) * np.pi * radius**2)
    for a in (*body.size_range, random.uniform(*body.size_range)):
        mesh = body.mesh(a, 1, bent=False)
        cells = Cells.of(mesh)
        assert 2 * mesh.copies * cells.volumes.sum() == pytest.approx(volume, rel=2e-4)
        crack = Faces.of(mesh, mesh.faces["crack"]).areas.sum()
        assert crack == pytest.approx(np.pi / 4 * a**2 / aspect, rel=2e-4)


def test_projected_sizes(solve):
    tube = {"type": "tube", "outer_diameter": 0.0131, "thickness": 0.001, "length": 0.08}
    (point,) = solve(tube | {"measure": "projected", "factors": "handbook"}, [0.0131 / 4])
    assert (point.a, point.a_projected) == pytest.approx((0.00605 * np.pi / 6, 0.0131 / 4))


def test_a_tube_collapses_at_its_limit_loads():
    tube = geometry.Tube(outer_diameter=101.0, thickness=1.0, length=500.0)
    angle = np.array([0.3, 1.2])
    tension = 2 / np.pi * (np.arccos(np.sin(angle) / 2) - angle / 2)
    bending = 4 / np.pi * (np.cos(angle / 2) - np.sin(angle) / 2) * 101 / 100
    assert tube.net_stress(50 * angle, 1, 0) == pytest.approx(1 / tension, rel=1e-3)
    assert tube.net_stress(50 * angle, 0, 1) == pytest.approx(1 / bending, rel=1e-3)


def test_shapes_and_models_out_of_range_are_refused(solve, monkeypatch):
    body = {"type": "surface-crack", "width": 0.1, "length": 0.1, "thickness": 0.01}
    with pytest.raises(InputError, match=r"geometry.aspect: a/c = 0.1 cannot be meshed"):
        solve(body | {"aspect": 0.1}, [0.001])
    with pytest.raises(InputError, match=r"fracture.sizes\[0\].*9 mm cannot be meshed.*8 mm"):
        solve(body, [0.009])
    monkeypatch.setenv("FEFRAC_MEMORY_GB", "0.001")
    monkeypatch.setattr("fefrac.fe._elasticity.Cells", None)  # it must not be reached
    with pytest.raises(InputError, match=r"fracture.tolerance.*[\d,]+ unknowns and [\d.]+ GB"):
        solve(body, [0.005])
