"""A life uses what it is given, and says what it rests on."""

import math

import pytest

import fefrac
from fefrac.factors import FactorTable

SI = {"rate_unit": "m", "K_unit": "MPa√m"}
GROUND_AIR = [{"max": -0.3, "min": -0.5, "cycles": 5}, {"max": 1.15, "min": 0.85, "cycles": 10}]
SHEET = {"type": "centre-crack", "width": 0.5, "length": 2.0, "thickness": 0.002}
SHEET["factors"] = "handbook"
WALL = {"type": "surface-crack", "width": 0.2, "length": 0.8, "thickness": 0.01}
WALL["factors"] = "handbook"


def cubic_life(C, stress_cubed):
    """From 1 to 10 mm, with β = 1."""
    return 2 * (1e-3**-0.5 - 1e-2**-0.5) / (C * stress_cubed * math.pi**1.5)


def said(result, *words, among="warnings"):
    return any(all(word in text for word in words) for text in getattr(result, among))


@pytest.mark.parametrize("first", [0, -0.5])
@pytest.mark.parametrize("every_cycle", [False, True])
def test_a_ratio_table_counts_compression_when_told_to(first, every_cycle, life):
    curves = [
        {"ratio": R, "points": [[1, C], [100, C * 1e6]]} for R, C in ((first, 1e-10), (0.5, 2e-10))
    ]
    law = {"type": "ratio-table", "compression": "counted", "curves": curves, **SI}
    growth = {"law": law, "final": 0.01, "every_cycle": every_cycle}
    result = life(growth, material={}, spectrum={"ratio": -1})
    assert result.growth.cycles == pytest.approx(cubic_life(1e-10, 200**3), rel=2e-3)


def test_blocks_in_order_warn_with_the_rainflow_life(life, paris):
    growth, tables = {"law": paris | {"C": 1e-10}, "final": 0.01}, {"material": {}}
    result = life(growth, spectrum={"blocks": GROUND_AIR}, **tables)
    assert result.growth.passes == pytest.approx(cubic_life(1e-10, 10 * 30**3), rel=1e-4)
    assert said(result, "counted in order", among="assumptions")
    assert said(result, "rainflow", f"{cubic_life(1e-10, 9 * 30**3 + 115**3):,.0f} passes")
    for counting in ("in-order", "rainflow"):
        assert not life(
            growth, spectrum={"blocks": GROUND_AIR, "counting": counting}, **tables
        ).warnings


def test_so_do_initiation_and_inspection(life):
    curve = [{"amplitude": 10.0, "cycles": 1e7}, {"amplitude": 300.0, "cycles": 1e3}]
    material = {"toughness": 30.0, "fatigue": {"sn": curve}}
    tables = {"inspection": {"level": 1, "detectable": 3e-3}, "initiation": {"Kt": 1}}
    result = life(spectrum={"blocks": GROUND_AIR}, material=material, **tables)
    assert sum("by rainflow" in text for text in result.warnings) == 3


@pytest.mark.parametrize(("Kc", "used"), [(82.0, "material.toughness"), (25.0, "the law's Kc")])
def test_two_toughnesses(Kc, used, life):
    law = {"type": "forman", "C": 1e-9, "n": 3, "Kc": Kc, **SI}
    result = life({"law": law})
    assert result.growth.critical_size == pytest.approx((min(Kc, 30) / 100) ** 2 / math.pi)
    assert said(result, "two toughnesses", f"the lower, {used};", "for the other, set")


def test_thin_2024_t3_is_as_tough_as_a_sheet(life):
    def critical(body=SHEET, material=(), **growth):
        growth |= {"initial": 0.01, "law": {"type": "stored"}}
        result = life(growth, geometry=body, material={"name": "2024-t3"} | dict(material))
        a = result.growth.critical_size
        return 100 * math.sqrt(math.pi * a / math.cos(math.pi * a / 0.5))

    # Kc is 74.3 ksi√in at 0.1 in, and KIc 30.
    assert critical(SHEET | {"thickness": 0.00254}) == pytest.approx(74.3 * 1.0988, rel=5e-3)
    thick = [
        critical(thickness_effect={"Ak": 1, "Bk": 0}),
        critical(SHEET | {"state": "plane-strain"}),
        critical(material={"toughness": "30 ksi√in"}),
    ]
    assert thick == pytest.approx([30 * 1.0988] * 3, rel=5e-3)
    other = life({"law": {"type": "stored"}}, geometry=SHEET, material={"name": "7475-t7351"})
    assert said(other, "too thin for plane strain", among="assumptions")


def test_willenborg_says_when_the_law_cannot_feel_it(life, paris):
    spectrum = {"ratio": 0.5, "edits": [{"type": "overload", "level": 1.2, "every": 100}]}
    tables = {"spectrum": spectrum, "material": {"toughness": 30.0, "yield_strength": 400.0}}
    model = {"interaction": {"type": "willenborg"}}
    assert said(life(model, **tables), "willenborg", "retards nothing")
    assert not life(model | {"law": paris | {"type": "walker", "m": 0.5}}, **tables).warnings
    steady = life(
        {"interaction": {"type": "wheeler", "exponent": 2}}, **tables | {"spectrum": {"ratio": 0}}
    )
    assert said(steady, "growth.interaction is not used", among="assumptions")


@pytest.mark.parametrize("kind", ["surface-crack", "corner-crack"])
def test_final_size_means_that_the_crack_got_there(kind, life):
    def ended(final):
        return life({"final": final}, geometry=WALL | {"type": kind}, material={})

    assert (ended(0.007).growth.stop, ended(0.007).growth.final_size) == ("final-size", 0.007)
    short = ended(0.0099)
    assert short.growth.stop == "out-of-range" and said(short, "short of growth.final (9.9 mm)")
    assert said(ended(0.03), "size of the through crack", among="assumptions")


def test_strip_yield_grows_a_crack_at_a_high_ratio(life, agrees):
    growth = {"initial": 0.01, "final": 0.02, "law": {"type": "stored"}}
    tables = {"geometry": SHEET | {"width": 0.4, "thickness": 0.005}, "load": {"tension": 40.0}}
    tables |= {"material": {"name": "2024-t3"}, "spectrum": {"ratio": 0.7}}
    closure = life(growth | {"interaction": {"type": "strip-yield"}}, **tables).growth
    agrees(
        "Strip yield against its law, R = 0.7",
        closure.cycles,
        life(growth, **tables).growth.cycles,
        0.2,
    )


def test_an_arrest_that_rests_on_the_model_is_a_warning(life, paris):
    model = {"type": "strip-yield", "alpha": 1, "flow_stress": 4000.0}
    growth = {"law": paris | {"threshold": 5.55}, "interaction": model, "final": 2e-3}
    result = life(growth, material={})
    assert result.growth.stop == "arrest" and said(result, "rests on growth.interaction")


def test_small_cracks_are_a_warning(life):
    assert said(life({"initial": 1e-5}), "0.01 mm", "Small cracks")
    assert said(life({"measured_cycles": 4e6}), "equivalent flaw", "Small cracks")
    assert said(life(inspection={"level": 1, "detectable": 1e-4}), "Small cracks")
    assert not life({"initial": 2.5e-4}).warnings


def test_defaults_and_unused_keys_are_listed(life):
    corner = life(
        geometry=WALL | {"type": "corner-crack"}, material={"toughness": 30.0, "density": 8e-3}
    )
    for words in (
        ["surface_factor"],
        ["by default", "geometry.aspect = 1"],
        ["density is not used"],
    ):
        assert said(corner, *words, among="assumptions")
    assert said(life({"surface_factor": False}), "surface_factor is not used", among="assumptions")
    stage = {"geometry": SHEET, "load": {"tension": 1.0}, "fracture": {"sizes": [0.01]}}
    assert said(fefrac.run(fefrac.Study(**stage, spectrum={"ratio": 0})), "[spectrum] is not used")


def test_a_life_s_error_covers_K_lower_by_its_error(life):
    """A cubic law and a table good to 10%: the life may be 1.1³ times as long."""
    FactorTable([1e-4, 0.1], [1, 1], error=0.1).save("beta.csv")
    table = {"geometry": {"type": "table", "file": "beta.csv"}}
    assert life({"final": 0.01}, **table).growth.error == pytest.approx(0.331, rel=1e-3)
    assert life(inspection={"level": 1}, **table).inspection.error > 0.331


@pytest.mark.parametrize("law", [{"type": "table"}, {"type": "effective-table", "alpha": 2}])
@pytest.mark.parametrize(("rate", "warned"), [(1e-7, False), (1e-6, False), (1e-3, True)])
def test_a_slip_in_a_table_of_rates_is_a_warning(law, rate, warned, life):
    points = [[2, 8e-10], [10, rate], [20, 8e-7], [80, 5.12e-5]]
    result = life({"law": law | {"points": points, **SI}})
    assert said(result, "falls 1,250 times from ΔK = 10 MPa√m to 20") == warned
    assert said(result, "rate falls") == warned


def test_sampled_parts_that_fail_at_once_are_a_warning(life):
    initial = {"type": "lognormal", "median": 0.02, "log_sd": 0.5}
    result = life(scatter={"initial": initial, "samples": 200})
    broken = (result.scatter.draws["initial"] > 0.3**2 / math.pi).sum()
    assert broken and said(result, f"{broken} of 200 sampled parts fail on the first load")
