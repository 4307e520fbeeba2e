"""Heat conduction, and K under temperature and modulus gradients."""

from dataclasses import replace

import meshio
import numpy as np
import pytest
from scipy.optimize import brentq

import fefrac
from fefrac import InputError
from fefrac.fe._heat import Conduction, Conductor, Surface, in_time
from fefrac.geometry._section import Section, path
from fefrac.geometry.meshing._plane_mesher import mesh_section

STEEL = {"modulus": 2e5, "poisson": 0.3, "expansion": 12e-6}
CONDUCTING = STEEL | {
    "conductivity": "20 W/(m K)",
    "density": "8000 kg/m^3",
    "specific_heat": "500 J/(kg K)",
}
GRADIENT = {"reference": 200.0, "across_width": [[0, 100], [1, 300]]}
HELD_SIDES = [{"on": "front", "temperature": 100.0}, {"on": "back", "temperature": 300.0}]


def test_wilson_and_yu_from_every_source_of_temperature(solve, plate, agrees):
    x, y = (each.ravel() for each in np.meshgrid([0, 400, 1000], [-3000, 3000]))
    cells = [("quad", [[0, 1, 4, 3], [1, 2, 5, 4]])]
    meshio.Mesh(np.column_stack([x, y, 0 * x]), cells, {"T": 373.15 + 0.2 * x}).write("heat.vtu")
    field = {"file": "heat.vtu", "array": "T", "unit": "mm", "temperature_unit": "K"}
    history = [{"time": 0.0, "uniform": 200.0}, {"time": 8.0, "across_width": [[0, 0], [1, 400]]}]
    sources = [
        {"field": field},
        {"boundaries": HELD_SIDES},
        {"history": history, "times": [4.0, 1.0]},
    ]
    body, points = plate("edge-crack", state="plane-strain"), []
    for source in [GRADIENT, *sources]:
        temperature = {"reference": 200.0} | source
        points += solve(body, [0.5], {"strain": 0.0}, material=CONDUCTING, temperature=temperature)
    exact = 0.4967 * 2e5 * 12e-6 * 100 / 0.7 * np.sqrt(np.pi / 2)
    agrees(
        "Wilson-Yu thermal strip, four sources of temperature", [p.K_I for p in points], exact, 3e-3
    )
    assert points[0].J_compliance == pytest.approx(points[0].J, rel=3e-3)
    assert points[0].beta == pytest.approx(0.4967, rel=1e-3)
    assert points[3].time == 4 and points[3].K_in_time == pytest.approx(
        [exact, exact / 4], rel=0.01
    )


def test_erdogan_and_wu(solve, plate, agrees):
    x = np.linspace(0, 1, 81)
    graded = {"modulus": np.column_stack([200 * x + 100, 1e4 * 10**x]).tolist(), "poisson": 0.3}
    body = plate("edge-crack", length=8.0, state="plane-strain")
    (point,) = solve(
        body, [0.4], material=graded, temperature={"across_width": GRADIENT["across_width"]}
    )
    agrees("Erdogan-Wu graded strip", point.beta, 1.5884, 5e-3)


def test_the_gradient_cases_of_cr_167896(solve, plate, agrees):
    body, tip = plate("edge-crack"), 2.8246 * 100 * np.sqrt(np.pi / 2)
    graded = {"modulus": [[100, 1e5], [300, 3e5]], "poisson": 0.3}
    (stiffening,) = solve(
        body, [0.5], material=graded, temperature={"across_width": GRADIENT["across_width"]}
    )
    (heated,) = solve(body, [0.5], material=STEEL, temperature=GRADIENT)
    for name, point in (("modulus", stiffening), ("temperature", heated)):
        agrees(
            f"J between domains and compliance, linear {name}",
            [*point.J_domains, point.J_compliance],
            point.J,
            3e-3,
        )
    agrees("J of a free plate, unchanged by a linear temperature", heated.J, tip**2 / 2e5, 2e-3)


def test_crack_face_pressure_equals_remote_tension(solve, plate, agrees):
    (plane,) = solve(plate("edge-crack"), [0.5], {"crack_pressure": 100.0})
    bar = {"type": "penny-crack", "diameter": 1.0, "length": 2.0}
    (penny,) = solve(bar, [0.01], {"crack_pressure": 100.0}, tolerance=0.1)
    agrees(
        "Pressure on the faces: edge and penny cracks",
        [plane.beta, penny.beta],
        [2.8246, 2 / np.pi],
        5e-3,
    )
    assert [p.J_compliance / p.J for p in (plane, penny)] == pytest.approx([1, 1], abs=3e-3)


def test_a_thermal_gradient_in_3d_is_bending_of_a_held_plate(solve):
    """Cooling a plate with held ends is tension; conduction through a free one causes no stress."""
    body = {"type": "surface-crack", "width": 10.0, "length": 20.0, "thickness": 1.0}
    options = {"material": CONDUCTING, "tolerance": 0.1}
    (pulled,) = solve(body, [0.3], {"strain": 12e-6 * 100}, **options)
    (cooled,) = solve(
        body, [0.3], {"strain": 0.0}, temperature={"uniform": 0.0, "reference": 100.0}, **options
    )
    assert cooled.K_I == pytest.approx(pulled.K_I, rel=1e-3)
    conducted = {"reference": 0.0, "boundaries": HELD_SIDES}
    (heated,) = solve(body, [0.3], {"tension": 240.0}, temperature=conducted, **options)
    assert heated.K_I == pytest.approx(pulled.K_I, rel=5e-3)
    assert heated.J_compliance == pytest.approx(heated.J, rel=5e-3)
    field = heated.fields
    assert field.temperature == pytest.approx(100 + 200 * field.points[:, 0], rel=1e-3)


def ring(inner, outer):
    corners = [((outer, 0.0), "free"), ((outer, 0.01), "outer"), ((inner, 0.01), "free")]
    return mesh_section(Section(path((inner, 0.0), *corners, ((inner, 0.0), "inner")), 0.008), 1)


def test_transient_convection_against_the_series(agrees):
    """A slab of Biot number 2, insulated on one side."""
    mesh, steel = ring(0.0, 0.04), Conductor(20e-6, 8e-3, 500.0)
    heat = Conduction(mesh, steel, [Surface(mesh.faces["outer"], in_time(0.0), in_time(1e-3))], 100)
    times = np.array([10.0, 60.0, 300.0])
    found = heat.transient(np.full(len(mesh.points), 100.0), times, np.zeros(1))
    roots = np.array(
        [brentq(lambda z: z * np.tan(z) - 2, n * np.pi, n * np.pi + 1.57) for n in range(12)]
    )
    modes = (
        4
        * np.sin(roots)
        / (2 * roots + np.sin(2 * roots))
        * np.cos(roots * mesh.points[:, :1] / 0.04)
    )
    exact = 100 * np.exp(-np.outer(times * 5e-6 / 0.04**2, roots**2)) @ modes.T
    agrees("Transient conduction in a slab", found, exact, 2e-3)


def test_a_pipe_with_varying_conductivity_flux_and_radiation(agrees):
    mesh, flux = replace(ring(0.02, 0.06), axisymmetric=True), 0.1
    surfaces = [
        Surface(mesh.faces["inner"], in_time(0.0), flux=in_time(((0.0, 0.0), (10.0, 2 * flux)))),
        Surface(mesh.faces["outer"], in_time(20.0), emissivity=0.8),
    ]
    T = Conduction(mesh, Conductor(((0.0, 10e-6), (2000.0, 30e-6))), surfaces, 500).steady(
        20.0, 5.0
    )
    outside = (flux / 3 / (0.8 * 5.670374e-14) + 293.15**4) ** 0.25 - 273.15
    potential = 10e-6 * outside + 5e-9 * outside**2 + flux * 0.02 * np.log(0.06 / mesh.points[:, 0])
    agrees(
        "Steady pipe: k(T), flux and radiation",
        T,
        (np.sqrt(1e-10 + 2e-8 * potential) - 1e-5) / 1e-8,
        2e-4,
    )


def test_a_quench_peaks_and_passes(solve, plate):
    quench = [{"on": "front", "film": "5000 W/(m^2 K)", "ambient": 20.0}]
    temperature = {
        "reference": 300.0,
        "initial": 300.0,
        "boundaries": quench,
        "times": [0.1, 2, 300],
    }
    body = plate("edge-crack", width=0.01, length=0.04)
    (point,) = solve(
        body, [0.002], {"tension": 0.0}, 0.01, material=CONDUCTING, temperature=temperature
    )
    assert (
        point.time == 2
        and point.K_in_time[0] < point.K_I
        and abs(point.K_in_time[2]) < 0.01 * point.K_I
    )
    assert point.K_displacement == pytest.approx(point.K_I, rel=5e-3)


def test_gaps_in_thermal_input(plate):
    def run(material, **temperature):
        tables = {"material": material, "load": {"tension": 1.0}, "fracture": {"sizes": [0.5]}}
        return fefrac.run(
            fefrac.Study(geometry=plate("edge-crack"), temperature=temperature, **tables)
        )

    with pytest.raises(InputError, match=r"temperature\.reference"):
        run(STEEL, across_width=[[0, 0], [1, 1]])
    with pytest.raises(InputError, match=r"temperature\.across_width: must cover"):
        run(STEEL, across_width=[[0, 0], [0.5, 1]], reference=0.0)
    with pytest.raises(InputError, match=r"material\.conductivity"):
        run(STEEL, boundaries=HELD_SIDES, reference=0.0)
    narrow = STEEL | {"modulus": [[100, 2e5], [250, 2e5]]}
    assert (
        "100 °C to 250 °C, but is used from 100 °C to 300 °C" in run(narrow, **GRADIENT).warnings[0]
    )
