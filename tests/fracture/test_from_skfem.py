"""Solutions made with scikit-fem alone, against published values and exact fields."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import skfem
from skfem.helpers import ddot, div, dot, sym_grad
from skfem.models.elasticity import lame_parameters

from fefrac import InputError
from fefrac.fracture import from_skfem
from fefrac.materials import Material

E, NU = 2e5, 0.3
STEEL = Material(modulus=E, poisson=NU, expansion=1e-5)
P1, P2 = skfem.ElementTriP1, skfem.ElementTriP2
Q1, Q2, S2 = skfem.ElementQuad1, skfem.ElementQuad2, skfem.ElementQuadS2
pytestmark = pytest.mark.filterwarnings("error")


def graded(start, end, count, power=4):
    """Crowded towards the start."""
    return start + (end - start) * np.linspace(0, 1, count + 1) ** power


def half_strip(element, a, width=1.0, height=2.0, count=12, power=4):
    x = np.union1d(graded(a, 0, count, power), graded(a, width, count, power))
    kind = skfem.MeshTri if element in (P1, P2) else skfem.MeshQuad
    return kind.init_tensor(x, graded(0, height, count * 3 // 2, power))


def slit(x, y, on_crack, kind=skfem.MeshQuad):
    """A grid whose nodes `on_crack`, along y = 0, are doubled."""
    mesh = kind.init_tensor(x, np.union1d(-y, y))
    doubled = np.flatnonzero((mesh.p[1] == 0) & on_crack(mesh.p[0]))
    below = np.arange(mesh.nvertices)
    below[doubled] = mesh.nvertices + np.arange(len(doubled))
    cells = np.where(mesh.p[1, mesh.t].mean(axis=0) < 0, below[mesh.t], mesh.t)
    return kind(np.ascontiguousarray(np.hstack([mesh.p, mesh.p[:, doubled]])), cells)


def stiffness(basis, state="plane-strain", grading=lambda x: 1):
    lam, mu = lame_parameters(E, NU)
    lam = lam if state == "plane-strain" else E * NU / (1 - NU**2)

    @skfem.BilinearForm
    def form(u, v, w):
        return grading(w.x) * (lam * div(u) * div(v) + 2 * mu * ddot(sym_grad(u), sym_grad(v)))

    return form.assemble(basis)


def pull(basis, where, traction):
    facets = basis.mesh.facets_satisfying(where, boundaries_only=True)
    form = skfem.LinearForm(lambda v, w: dot(traction(w), v))
    if not basis.mesh.affine:  # thin elements cannot meet scikit-fem's own tolerance
        basis.mapping.invF = partial(basis.mapping.invF, newton_tol=1e-8)
    return form.assemble(basis.boundary(facets))


def solved_half(mesh, element, a, load=None, ligament=None, **material):
    """By default, under a unit tension on its top."""
    basis, top = skfem.Basis(mesh, skfem.ElementVector(element())), mesh.p[1].max()
    forces = load(basis) if load else pull(basis, lambda x: x[1] == top, lambda w: w.n)
    ligament = ligament or (lambda x: x > a)
    held = basis.get_dofs(lambda x: (x[1] == 0) & ligament(x[0])).all("u^2")
    held = np.append(held, basis.nodal_dofs[0, np.hypot(mesh.p[0] - a, mesh.p[1]).argmin()])
    return basis, skfem.solve(*skfem.condense(stiffness(basis, **material), forces, D=held))


def measured(basis, u, a, **keys):
    usual = {"material": STEEL, "state": "plane-strain", "tip": (a, 0), "symmetric": True}
    return from_skfem(basis, u, **usual | keys)


@pytest.fixture(scope="module")
def edge_crack():
    return solved_half(half_strip(Q2, 0.5), Q2, 0.5)


@pytest.mark.parametrize("element", [P2, Q2, S2])
@pytest.mark.parametrize("state", ["plane-stress", "plane-strain"])
def test_an_edge_crack_against_the_converged_value_and_our_own(
    element, state, solve, plate, agrees
):
    found = measured(
        *solved_half(half_strip(element, 0.3, count=16), element, 0.3, state=state),
        0.3,
        state=state,
    )
    own = solve(plate("edge-crack", state=state), [0.3], {"tension": 1.0})[0]
    agrees("scikit-fem edge crack", found.K_I / np.sqrt(0.3 * np.pi), 1.6599, 1e-3)
    assert [found.K_I, found.cmod, found.a] == pytest.approx([own.K_I, own.cmod, 0.3], rel=1e-3)
    assert [found.J, found.T] == pytest.approx([own.J, own.T], rel=2e-3)
    assert (found.K_II, found.error) == (0, None)


@pytest.mark.parametrize("element", [P1, Q1])
def test_linear_elements_converge_at_second_order_and_are_warned_of(element):
    errors = []
    for count in (16, 32):
        with pytest.warns(UserWarning, match="Linear elements"):
            found = measured(*solved_half(half_strip(element, 0.5, count=count), element, 0.5), 0.5)
        errors.append(1 - found.K_I / np.sqrt(0.5 * np.pi) / 2.8246)
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("element", [P1, P2, Q1, Q2, S2])
@pytest.mark.parametrize(
    ("a", "beta"),
    [
        pytest.param(0.2, 1.3673, marks=pytest.mark.slow),
        pytest.param(0.5, 2.8246, marks=pytest.mark.slow),
        (0.8, 11.955),
    ],
)
def test_the_warning_of_a_coarse_tip_covers_the_error(element, a, beta):
    x, y = np.arange(61) / 60, np.append(np.arange(18) / 60, graded(0.3, 2, 14, 1.5))
    mesh = (skfem.MeshTri if element in (P1, P2) else skfem.MeshQuad).init_tensor(x, y)
    with pytest.warns(UserWarning, match=r"K may be \d+% low") as caught:
        found = measured(*solved_half(mesh, element, a), a)
    said = float(str(caught[0].message).split()[3].rstrip("%")) / 100
    assert 0 < 1 - found.K_I / np.sqrt(a * np.pi) / beta < said


@pytest.mark.parametrize("mirror", [1, -1])
def test_mixed_mode_when_turned_scaled_moved_and_mirrored(mirror, agrees):
    """An edge crack under end shear (Yau, Wang and Corten, 1980)."""
    mesh = slit(
        np.union1d(graded(3.5, 0, 9), graded(3.5, 7, 9)), graded(0, 8, 12), lambda x: x < 3.5
    )
    basis = skfem.Basis(mesh, skfem.ElementVector(Q2()))
    forces = pull(basis, lambda x: x[1] == 8, lambda w: w.n[::-1])
    held = basis.get_dofs(lambda x: x[1] == -8)
    u = skfem.solve(*skfem.condense(stiffness(basis), forces, D=held))
    found = measured(basis, u, 3.5, symmetric=False)
    agrees("scikit-fem end shear", [found.K_I, found.K_II], [34.0, 4.55], 0.01)
    assert found.J == pytest.approx((found.K_I**2 + found.K_II**2) * (1 - NU**2) / E, rel=2e-3)

    turn = 1e-4 * np.array([[-0.6, -0.8 * mirror], [0.8, -0.6 * mirror]])
    moved = skfem.Basis(replace(mesh, doflocs=turn @ mesh.p + 0.01), basis.elem)
    turned = (u.reshape(-1, 2) @ turn.T).ravel()
    other = measured(moved, turned, 0, symmetric=False, tip=turn[:, 0] * 3.5 + 0.01)
    expected = [found.K_I / 100, mirror * found.K_II / 100, found.T, found.cmod / 1e4, 3.5e-4]
    assert [other.K_I, other.K_II, other.T, other.cmod, other.a] == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize("turn", [[[0.6, -0.8], [0.8, 0.6]], [[-1, 0], [0, 1]], [[1, 0], [0, -1]]])
def test_a_half_model_may_lie_any_way(edge_crack, turn):
    (basis, u), turn = edge_crack, np.array(turn)
    moved = skfem.Basis(replace(basis.mesh, doflocs=turn @ basis.mesh.p), basis.elem)
    found = measured(moved, (u.reshape(-1, 2) @ turn.T).ravel(), 0, tip=turn[:, 0] / 2)
    usual = measured(basis, u, 0.5)
    assert [found.K_I, found.T, found.cmod] == pytest.approx([usual.K_I, usual.T, usual.cmod])


@pytest.mark.parametrize("symmetric", [True, False])
def test_griffith_s_crack_under_pressure(symmetric):
    """K = p√(πa), T = −p and an elliptical opening, at both tips."""
    right = np.union1d(graded(1, 0, 9), 1 + np.append(0, np.geomspace(2e-4, 99, 18)))
    x, y = np.union1d(-right, right), np.append(0, np.geomspace(2e-4, 100, 18))

    def load(basis):
        return pull(basis, lambda x: (x[1] == 0) & (abs(x[0]) < 1), lambda w: -5 * w.n)

    if symmetric:
        basis, u = solved_half(skfem.MeshQuad.init_tensor(x, y), Q2, 1, load, lambda x: abs(x) > 1)
    else:
        basis = skfem.Basis(slit(x, y, lambda x: abs(x) < 1), skfem.ElementVector(Q2()))
        held = basis.get_dofs(lambda x: x[1] == -100)
        u = skfem.solve(*skfem.condense(stiffness(basis), load(basis), D=held))
    for tip in (1, -1):
        found = measured(basis, u, tip, symmetric=symmetric, crack_pressure="5 MPa")
        modulus, behind = E / (1 - NU**2), np.array(found.profile.distance)
        assert [found.K_I, found.a] == pytest.approx([5 * np.sqrt(np.pi), 1], rel=1e-3)
        assert found.J == pytest.approx(25 * np.pi / modulus, rel=2e-3)
        assert found.T == pytest.approx(-5, rel=1e-3)
        ellipse = 20 / modulus * np.sqrt(behind * (2 - behind))
        assert found.profile.opening == pytest.approx(ellipse, abs=3e-3 * ellipse[-1])
    with pytest.raises(InputError, match="not in equilibrium"):
        measured(basis, u, 1, symmetric=symmetric)


def test_the_heated_strip_of_wilson_and_yu(agrees):
    mesh = half_strip(Q2, 0.5)
    basis = skfem.Basis(mesh, skfem.ElementVector(Q2()))
    T = 20 + 100 * (2 * basis.with_element(Q2()).doflocs[0] - 1)
    heat = skfem.LinearForm(lambda v, w: E * 1e-3 / (1 - 2 * NU) * (2 * w.x[0] - 1) * div(v))
    held = basis.get_dofs(lambda x: (x[1] == 2) | ((x[1] == 0) & (x[0] > 0.5))).all("u^2")
    u = skfem.solve(*skfem.condense(stiffness(basis), heat.assemble(basis), D=np.append(held, 0)))
    found = measured(basis, u, 0.5, temperature=T, reference_temperature=20)
    agrees("scikit-fem heated strip", found.K_I * (1 - NU) / 200 / np.sqrt(np.pi / 2), 0.4967, 1e-3)
    assert found.J == pytest.approx(found.K_I**2 * (1 - NU**2) / E, rel=2e-3)
    with pytest.raises(InputError, match="not in equilibrium"):
        measured(basis, u, 0.5)


def test_a_graded_modulus_of_erdogan_and_wu(agrees):
    basis, u = solved_half(half_strip(Q2, 0.4, height=4), Q2, 0.4, grading=lambda x: 10 ** x[0])
    table = [[100 * x, E * 10**x] for x in np.linspace(0, 1, 2001)]
    T = 100 * basis.with_element(Q2()).doflocs[0]
    graded = Material(modulus=table, poisson=NU, expansion=0.0)
    found = measured(basis, u, 0.4, material=graded, temperature=T, reference_temperature=0)
    agrees("scikit-fem graded strip", found.K_I / np.sqrt(0.4 * np.pi), 1.5884, 2e-3)
    with pytest.raises(InputError, match="not in equilibrium"):
        measured(basis, u, 0.4)


def test_a_kinked_crack_is_followed_to_its_mouth_and_integrated_up_to_its_kink():
    x = np.union1d(np.append([0, 0.1, 0.2], graded(0.5, 0.3, 9)), graded(0.5, 1, 12))
    mesh = slit(x, graded(0, 2, 16), lambda x: x < 0.5)
    bent = mesh.p + np.outer([0, 0.75], (0.3 - mesh.p[0]).clip(min=0) * (1 - abs(mesh.p[1]) / 2))
    basis = skfem.Basis(replace(mesh, doflocs=bent), skfem.ElementVector(Q2()))
    forces, held = pull(basis, lambda x: x[1] == 2, lambda w: w.n), lambda x: x[1] == -2
    u = skfem.solve(*skfem.condense(stiffness(basis), forces, D=basis.get_dofs(held)))
    found, inner = (measured(basis, u, 0.5, symmetric=False, radius=r) for r in (None, 0.05))
    assert found.a == pytest.approx(0.2 + 0.3 * 1.25)
    assert [found.K_I, found.K_II] == pytest.approx([inner.K_I, inner.K_II], abs=1e-3 * found.K_I)


def test_a_body_force_or_another_material_is_refused_until_the_radius_leaves_it_out():
    mesh, weight = half_strip(Q2, 0.5), skfem.LinearForm(lambda v, w: v[1])
    with pytest.raises(InputError, match="not in equilibrium"):
        measured(*solved_half(mesh, Q2, 0.5, weight.assemble), 0.5)
    layered = solved_half(mesh, Q2, 0.5, grading=lambda x: 1 + 0.1 * (x[1] > 0.3))
    with pytest.raises(InputError, match="not in equilibrium"):
        measured(*layered, 0.5)
    assert measured(*layered, 0.5, radius="100 mm").K_I == pytest.approx(3.54, rel=0.01)


def test_faces_that_overlap_are_warned_of(edge_crack):
    with pytest.warns(UserWarning, match="overlap"):
        assert measured(edge_crack[0], -edge_crack[1], 0.5).K_I < 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"state": "plane-stress"}, "displacement: is not in equilibrium"),
        ({"material": Material(modulus=E, poisson=0.31)}, "displacement: is not in equilibrium"),
        ({"crack_pressure": 0.01}, "displacement: is not in equilibrium"),
        ({"temperature": 21, "reference_temperature": 20}, "displacement: is not in equilibrium"),
        ({"state": "axisymmetric"}, "state: must be"),
        ({"symmetric": False}, "tip: .* symmetric=True"),
        ({"tip": (0.5, 0.1)}, "tip: is not a vertex"),
        ({"tip": (graded(0.5, 0, 12)[1], 0)}, "tip: must lie"),
        ({"tip": (graded(0.5, 1, 12)[1], 0)}, "tip: must lie"),
        ({"tip": (0, 0)}, "tip: must lie"),
        ({"tip": 0.5}, "tip: must be the two"),
        ({"radius": 1e-4}, "basis: has elements"),
        ({"radius": 0}, "radius: must be"),
        ({"material": {"modulus": E}}, "material: must be a Material"),
        ({"material": Material(modulus=E)}, "material.poisson: is needed"),
        ({"material": Material(modulus=[[0, E], [99, E / 2]], poisson=NU)}, "modulus: is a table"),
        ({"temperature": np.zeros(3)}, "temperature: must be a vector"),
        ({"reference_temperature": 20}, "temperature: is needed"),
    ],
)
def test_arguments_that_do_not_fit_the_solution(edge_crack, keys, message):
    with pytest.raises(InputError, match=message):
        measured(*edge_crack, 0.5, **keys)


def test_bases_and_vectors_that_cannot_be_used(edge_crack):
    basis, u = edge_crack
    solid = skfem.Basis(skfem.MeshTet(), skfem.ElementVector(skfem.ElementTetP1()))
    for given, vector, message in [
        (basis.mesh, u, "basis: must be a scikit-fem Basis"),
        (solid, u, "basis: must be plane"),
        (basis.with_element(Q2()), u, "basis: must have an ElementVector"),
        (basis, u[1:], "displacement: must be a vector"),
        (basis, u * np.nan, "displacement: must be a vector"),
        (basis, 0 * u, "displacement: is the same"),
    ]:
        with pytest.raises(InputError, match=message):
            measured(given, vector, 0.5)


@pytest.mark.parametrize("kind", ["edge-crack", "centre-crack", "compact-tension"])
def test_our_own_solution_comes_back_through_scikit_fem(kind, solve, plate):
    """The forms against the kernels, on curved and quarter-point elements."""
    own = solve(plate(kind, state="plane-strain"), [0.3], {"force": 1.0, "crack_pressure": 20.0})[0]
    tip = own.fields.points[own.fields.front[0]]
    found = measured(*own.fields.to_skfem(), 0, tip=tip, crack_pressure=20)
    assert [found.K_I, found.J, found.cmod] == pytest.approx([own.K_I, own.J, own.cmod], rel=1e-3)
    assert found.T == pytest.approx(own.T, abs=0.05)
