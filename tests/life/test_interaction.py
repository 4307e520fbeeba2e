"""The compiled loop against plain sums, closed forms and the integrator by cells."""

import math

import numpy as np
import pytest

import fefrac
from fefrac.materials import RateFunction

SI = {"rate_unit": "m", "K_unit": "MPa√m"}
STEEL = {"toughness": 30.0, "yield_strength": 400.0}
WALKER = {"type": "walker", "C": 2e-9, "n": 3, "m": 0.5, **SI}
LOSS = {"alpha": 1.2, "start": 1e-8, "end": 1e-6}
LAWS = [
    WALKER | {"thresholds": [{"ratio": 0, "delta_K": 4.0}, {"ratio": 0.9, "delta_K": 2.0}]},
    {"type": "forman", "C": 1e-8, "n": 2.7, "compression": "counted", **SI},
    {"type": "modified-forman", "C": 1e-9, "n": 3, "p": 0.5, "q": 0.5, "threshold": 2.0, **SI}
    | {"closure": {"alpha": 2, "matched_at": 8.0}},
    {
        "type": "nasgro",
        "C": 1e-9,
        "n": 3,
        "p": 0.5,
        "q": 1,
        "delta_K1": 1.2,
        "Cth": 1.2,
        "alpha": 2,
        **SI,
    },
    {"type": "sinh", "C2": 4, "C3": -1.2, "C4": -6.5, **SI},
    {
        "type": "effective-table",
        "points": [[1, 1e-9], [4, 2e-8], [50, 1e-4]],
        "alpha": 2,
        "constraint_loss": LOSS,
        **SI,
    },
    RateFunction(function=lambda K, R: 1e-8 * K**3 / ((1 - R) * 30 - K)),
]


def blocks(*rows):
    return {"blocks": [dict(zip(("max", "min", "cycles"), row, strict=True)) for row in rows]}


MIXED = blocks(
    (1, 0.1, 20), (0.8, -0.6, 3.5), (0.9, 0.65, 100), (-0.2, -0.9, 7), (0.7, 0.7 - 1e-12, 9)
)


@pytest.mark.parametrize("law", LAWS, ids=range(len(LAWS)))
def test_every_law_gives_one_life_by_cells_by_passes_and_by_cycles(law, life):
    expected = life({"law": law}, spectrum=MIXED).growth
    for way in ({"every_cycle": True}, {"interaction": {"type": "finger", "exponent": 0}}):
        growth = life({"law": law} | way, spectrum=MIXED).growth
        assert growth.cycles == pytest.approx(expected.cycles, rel=2e-3)
        assert growth.stop == "fracture"
        assert growth.critical_size == pytest.approx(0.3**2 / math.pi, rel=2e-4)


def summed(rows, rate, end=4e-3):
    """Cycles to `end` by `rate(a, Kmax, Kmin, boundary)`, with a plane-stress zone."""
    a, cycles, boundary = 1e-3, 0, 0.0
    while a < end:
        for high, low, count in rows:
            for _ in range(count):
                K = 100 * math.sqrt(math.pi * a)
                boundary = max(boundary, a + zone(K * high))
                a, cycles = a + rate(a, K * high, K * low, boundary), cycles + (a < end)
    return cycles


def zone(K):
    return (K / 400) ** 2 / (2 * math.pi)


def walker(high, low):
    return 2e-9 * (high * math.sqrt(1 - max(low, 0) / high)) ** 3 if high > 0 else 0


def wheeler(a, high, low, boundary):
    return walker(high, low) * (zone(high) / (boundary - a)) ** 1.5


def willenborg(threshold):
    def rate(a, high, low, boundary):
        needed = 400 * math.sqrt(2 * math.pi * (boundary - a))
        reduction = (1 - threshold(low / high) / high) / (2.5 - 1) * (needed - high)
        return walker(high - reduction, low - reduction)

    return rate


def test_skipping_and_grouping_change_a_retarded_life_by_no_more_than_stated(life, cases):
    random = np.random.default_rng(0)
    for case in range(cases(30)):
        model = {"type": "wheeler", "exponent": random.uniform(1, 4)}
        between = int(10 ** random.uniform(1, 4))
        rows = [(random.uniform(1.2, 1.98), 0.1, 1), (1.0, 0.1, between)]
        law = WALKER | {"C": 10 ** random.uniform(-10, -9), "n": random.uniform(2.5, 4)}
        growth = {
            "law": law,
            "final": 5e-3,
            "interaction": [model, {"type": "willenborg"}][case % 2],
        }
        tables = {
            "spectrum": blocks(*rows[:: random.choice([1, -1])]) | {"counting": "in-order"},
            "material": {"yield_strength": random.uniform(250, 1200)},
        }
        quick, singly = (
            life(growth | {"every_cycle": each}, **tables).growth.cycles for each in (False, True)
        )
        assert abs(quick - singly) <= 2e-3 * singly + between + 1, (growth, tables)


@pytest.mark.parametrize(("overload", "between"), [(1.8, 2000), (1.95, 20000)])
def test_willenborg_near_shut_off_against_a_plain_sum(overload, between, life):
    def rate(a, high, low, boundary):
        reduction = 400 * math.sqrt(2 * math.pi * (boundary - a)) - high
        return walker(high - reduction, low - reduction)

    rows = [(overload, 0.1, 1), (1.0, 0.1, between)]
    growth = {"law": WALKER, "interaction": {"type": "willenborg"}, "final": 1.3e-3}
    spectrum = blocks(*rows) | {"counting": "in-order"}
    ours = life(growth, spectrum=spectrum, material=STEEL).growth.cycles
    assert ours == pytest.approx(summed(rows, rate, 1.3e-3), rel=2e-3)


@pytest.mark.parametrize("between", [4, 700])  # passes are skipped in the first
@pytest.mark.parametrize(
    ("model", "rate"),
    [
        ({"type": "wheeler", "exponent": 1.5}, wheeler),
        ({"type": "willenborg", "shutoff": 2.5, "threshold": 1.0}, willenborg(lambda R: 1.0)),
        (
            {"type": "willenborg", "shutoff": 2.5, "threshold_from_law": True},
            willenborg(lambda R: (1.5 - R) / (1 - R)),
        ),
    ],
)
def test_zone_models_against_a_plain_sum(model, rate, between, life):
    rows = [(1.0, 0.3, between), (1.7, 0.1, 1)]
    law = WALKER | {"thresholds": [{"ratio": 0, "delta_K": 1.5}, {"ratio": 0.5, "delta_K": 1.0}]}
    growth = {"law": law, "interaction": model, "final": 4e-3}
    result = life(growth, spectrum=blocks(*rows), material=STEEL).growth
    assert result.cycles == pytest.approx(summed(rows, rate), rel=2e-3)


@pytest.mark.parametrize("model", [{"type": "wheeler", "exponent": 2}, {"type": "willenborg"}])
def test_constant_amplitude_is_not_retarded(model, life):
    assert life({"interaction": model}, material=STEEL).growth.cycles == pytest.approx(
        life().growth.cycles, rel=3e-4
    )


def test_an_overload_at_the_shutoff_ratio_stops_the_cycles_after_it(life):
    growth = {"law": WALKER | {"C": 2e-12}, "interaction": {"type": "willenborg", "shutoff": 1.9}}
    passes = life(growth, spectrum=blocks((1, 0, 1), (0.5, 0, 1e5)), material=STEEL).growth.passes
    assert passes == pytest.approx(life({"law": growth["law"]}).growth.cycles, rel=1e-3)


def test_fingers_model_over_200_million_cycles(life):
    rows = fefrac.loading.Spectrum(standard="windmill-a").sequence()
    ratio = (rows.min / rows.max).clip(min=0)
    per_pass = (
        5.74e-12 * rows.cycles @ ((1 - ratio) ** 2.4 * rows.max**5) * (40 * math.pi**0.5) ** 3
    )
    law = {"type": "walker", "C": 5.74e-9, "n": 3, "m": 0.8, "rate_unit": "mm", "K_unit": "MPa√m"}
    growth = {"law": law, "interaction": {"type": "finger"}, "final": 9e-3}
    result = life(growth, spectrum={"standard": "windmill-a"}, load={"tension": 40.0}).growth
    assert result.passes == pytest.approx(2 * (1e-3**-0.5 - 9e-3**-0.5) / per_pass, rel=1e-3)
    assert result.cycles > 1e8


def test_wozumis_shifts_act_within_each_flight(life):
    model = {
        "type": "wozumi",
        "stress_unit": "MPa",
        "eta": [[1, 0.9], [2, 0.7]],
        "beta": [[0, 0.5], [99, 0.5]],
    }
    flights = [(1.5, -0.2, 1), (1, 0.5, 10), (1, -0.2, 1), (1, 0.5, 10)]
    result = life(
        {"law": WALKER, "interaction": model, "final": 4e-3},
        spectrum=blocks(*flights) | {"ground": 0},
    )
    up, down = 70**0.5 / 100, 50**0.8 / 100
    shifted = [flights[0], (1 + up - down, 0.5 + up - down, 10), flights[2], (1 + up, 0.5 + up, 10)]
    expected = life({"law": WALKER, "final": 4e-3}, spectrum=blocks(*shifted)).growth
    assert result.growth.flights == pytest.approx(2 * expected.passes, rel=1e-3)


def test_growth_in_holds_starts_after_the_incubation(life, paris):
    sustained = {
        "C": 3.6e-5,
        "n": 2,
        "rate_unit": "mm/h",
        "K_unit": "MPa√m",
        "incubation": "20 min",
    }
    growth = {"law": paris | {"threshold": 99.0}, "sustained": sustained, "final": 4e-3}

    def held(time):
        return life(growth, spectrum={"blocks": [{"max": 1, "min": 0, "hold": time}]}).growth

    assert held("30 min").cycles == pytest.approx(
        math.log(4) / (1e-11 * 1e4 * math.pi * 600), rel=1e-3
    )
    assert held("19 min").stop == "arrest"


MODELS = [None, {"type": "willenborg"}, {"type": "strip-yield", "alpha": 2}]


@pytest.mark.parametrize("every_cycle", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_a_crack_that_cannot_grow_arrests(model, every_cycle, life, paris):
    growth = {"law": paris | {"threshold": 3.0}, "interaction": model, "every_cycle": every_cycle}
    for spectrum in (
        {"ratio": 1 - 1e-12},
        blocks((-1, -9, 2.5)),
        blocks((0.3, 0, 0.25), (0.2, -1, 99)),
    ):
        result = life(growth, spectrum=spectrum, material=STEEL).growth
        assert (result.stop, result.cycles, result.final_size) == ("arrest", None, 1e-3)


def test_arrest_on_the_way_and_the_cycle_limit(life, paris):
    growth = {"law": paris | {"threshold": 5.0}, "interaction": {"type": "willenborg"}}
    fading = {"type": "table", "sizes": [1e-3, 11e-3], "beta": [2.0, 0.0]}
    result = life(growth, geometry=fading, material=STEEL).growth
    a = result.final_size
    assert result.stop == "arrest"
    assert 100 * (2.2 - 200 * a) * math.sqrt(math.pi * a) == pytest.approx(5, rel=0.01)
    limited, expected = (
        life(each | {"max_cycles": 1e5}, material=STEEL).growth for each in (growth, {})
    )
    assert (limited.stop, limited.cycles) == ("limit", 1e5)
    assert limited.final_size == pytest.approx(expected.final_size, rel=1e-3)


@pytest.mark.parametrize("way", [{}, {"every_cycle": True}])
def test_a_steady_K_raises_the_ratio(way):
    def cycles(spectrum, steady):
        growth = {"initial": 1e-3, "law": WALKER} | way
        tables = {"geometry": {"type": "constant", "beta": 1}, "load": {"tension": 100.0}}
        tables["load_case"] = steady and [{"name": "dead", "steady": True, "load": steady}]
        study = fefrac.Study(**tables, material=STEEL, spectrum=spectrum, growth=growth)
        return fefrac.run(study).growth.cycles

    offset = cycles(blocks((0.5, -0.2, 1)), {"tension": 40.0})
    assert offset == pytest.approx(cycles(blocks((0.9, 0.2, 1)), None), rel=1e-4)


def test_a_long_history_is_counted_by_rainflow_or_taken_in_order(life, paris):
    points = np.random.default_rng(1).uniform(0, 1, 6000)
    counted = fefrac.loading.count(points, repeating=True).range
    rises = np.diff(fefrac.loading.Spectrum(points=points.tolist()).sequence().points())[::2]
    growth = {"law": paris | {"C": 1e-12}, "final": 4e-3}
    for counting, ranges in (("rainflow", counted), ("in-order", rises)):
        passes = life(
            growth, spectrum={"points": points.tolist(), "counting": counting}
        ).growth.passes
        assert passes == pytest.approx(life(growth).growth.cycles / (ranges**3).sum(), rel=3e-4)


def test_progress_is_reported_and_an_interrupt_gets_through(paris):
    seen = []

    def progress(label, done, total):
        seen.append(done)
        if len(seen) == 40:
            raise KeyboardInterrupt

    growth = {"initial": 1e-3, "final": 1.0, "law": paris | {"C": 1e-13}, "every_cycle": True}
    tables = {"geometry": {"type": "constant", "beta": 1}, "load": {"tension": 100.0}}
    with pytest.raises(KeyboardInterrupt):
        fefrac.run(fefrac.Study(**tables, spectrum={"ratio": 0}, growth=growth), progress=progress)
    assert seen == sorted(seen) and seen[-1] > 0
