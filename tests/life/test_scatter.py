from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import fefrac
from fefrac import InputError
from fefrac.life.scatter._distributions import Distribution
from fefrac.life.scatter._statistics import quantile, share

NASGRO = {"type": "nasgro", "C": 1e-10, "n": 3, "p": 0.5, "q": 0.5, "delta_K0": 3, "alpha": 2}
NASGRO |= {"rate_unit": "m", "K_unit": "MPa√m"}
PEAKS = np.random.default_rng(0).uniform(0.3, 1, 100)
BLOCKS = {"blocks": [{"max": peak, "min": 0.2 * peak**3} for peak in PEAKS]}


def lognormal(median, log_sd):
    return {"type": "lognormal", "median": median, "log_sd": log_sd}


def paris_life(initial=1e-3, toughness=30.0, stress=100.0, C=2e-11, n=3.0):
    critical, power = (toughness / stress) ** 2 / np.pi, 1 - n / 2
    return np.maximum(
        (critical**power - initial**power) / (power * C * (stress * np.pi**0.5) ** n), 0
    )


@pytest.mark.parametrize(
    ("keys", "reference"),
    [
        ({"type": "normal", "mean": 2, "sd": 1}, stats.truncnorm(-2, np.inf, 2, 1)),
        (lognormal(3, 0.4), stats.lognorm(0.4, scale=3)),
        (
            {"type": "lognormal", "mean": np.exp(0.5), "sd": np.sqrt(np.e * (np.e - 1))},
            stats.lognorm(1),
        ),
        ({"type": "weibull", "shape": 4, "scale": 20, "low": 5}, stats.weibull_min(4, 5, 20)),
        ({"type": "uniform", "low": 1, "high": 3}, stats.uniform(1, 2)),
        ({"type": "values", "values": [3, 1, 2]}, stats.randint(1, 4)),
    ],
)
def test_distributions(keys, reference):
    z = np.linspace(-4, 4, 16)
    assert Distribution[float](**keys)._at(z, True) == pytest.approx(
        reference.ppf(stats.norm.cdf(z))
    )


@pytest.mark.parametrize(("method", "samples"), [("quadrature", 5000), ("follow", 20)])
def test_every_sampled_life_is_the_closed_form(life, method, samples):
    constants = {"C": lognormal(2e-11, 0.3), "n": {"type": "normal", "mean": 3, "sd": 0.1}}
    scatter = {
        "initial": lognormal("1 mm", 0.6),
        "toughness": lognormal(30, 0.1),
        "load": lognormal(1, 0.1),
    }
    scatter |= {"rate": lognormal(1, 0.2), "constants": constants, "correlation": -0.9}
    result = life(scatter=scatter | {"method": method, "samples": samples}).scatter
    x = result.draws
    exact = paris_life(
        x["initial"], x["toughness"], 100 * x["load"], x["law.C"] * x["rate"], x["law.n"]
    )
    assert result.lives == pytest.approx(exact, rel=2e-3)
    assert np.corrcoef(np.log(x["law.C"]), x["law.n"])[0, 1] == pytest.approx(
        -0.9, abs=0.6 / samples**0.5
    )


def test_a_lognormal_life_and_its_seed(life):
    scatter = {
        "rate": lognormal(1, 0.5),
        "samples": 20_000,
        "cycles": [1e5, 2e5],
        "confidence": 0.999,
    }
    result, exact = life(scatter=scatter).scatter, stats.lognorm(0.5, scale=paris_life())
    for risk in result.failure:
        assert risk.probability.low < exact.cdf(risk.cycles) < risk.probability.high
    for each in result.quantiles:
        assert each.cycles.low < exact.ppf(each.probability) < each.cycles.high
    assert result.mean_bounds[0] < exact.mean() < result.mean_bounds[1]
    assert (life(scatter=scatter).scatter.lives == result.lives).all()
    assert life(scatter=scatter | {"seed": 1}).scatter.mean != result.mean


def test_bounds_against_scipy_and_by_their_coverage():
    for failures in (0, 7, 100):
        ours, exact = share(failures, 100, 0.9), stats.binomtest(failures, 100).proportion_ci(0.9)
        assert (ours.low, ours.high) == pytest.approx(exact, abs=1e-9)
    samples = np.sort(np.random.default_rng(1).random((2000, 200)))
    bounds = [quantile(each, 0.1, 0.9).cycles for each in samples]
    assert 0.89 < np.mean([each.low <= 0.1 <= each.high for each in bounds]) < 0.96


@pytest.mark.parametrize("method", ["quadrature", "follow"])
def test_inspections_against_the_closed_form(life, method):
    inspections = {"interval": 1e5, "detection": {"a50": "3 mm", "a90": "8 mm"}}
    scatter = {"rate": lognormal(1, 0.3), "samples": 30, "cycles": [5e5], "method": method}
    result = life(scatter=scatter | {"inspections": inspections}).scatter
    rate, times = result.draws["rate"][:, None], np.arange(1, 5) * 1e5
    a = (1e-3**-0.5 - times * rate * 2e-11 * 1e6 * np.pi**1.5 / 2) ** -2.0
    found = stats.lognorm(np.log(8 / 3) / stats.norm.ppf(0.9), scale=3e-3).cdf(a)
    lives = paris_life() / rate
    missed = np.where(times < lives, 1 - found, 1).prod(axis=1) * (lives[:, 0] <= 5e5)
    assert result.failure[0].inspected.value == pytest.approx(missed.mean(), rel=0.01)
    assert result.failure[0].inspected.value < 0.1 * result.failure[0].probability.value


@pytest.mark.parametrize("extra", [{}, {"threshold": lognormal(3, 0.1)}], ids=["table", "direct"])
def test_quadrature_follows_the_growth_stage_under_a_spectrum(life, plate, extra):
    scatter = {
        "initial": lognormal(2e-3, 0.5),
        "load": lognormal(1, 0.1),
        "toughness": lognormal(40, 0.1),
    }
    tables = {"geometry": plate("edge-crack", width=0.05, factors="handbook"), "spectrum": BLOCKS}
    tables["material"] = {"toughness": 40.0, "yield_strength": 270.0}
    quick, slow = (
        life(
            {"law": NASGRO}, scatter=scatter | extra | {"samples": 12, "method": method}, **tables
        ).scatter
        for method in ("quadrature", "follow")
    )
    assert quick.lives == pytest.approx(slow.lives, rel=0.01) and quick.error < 0.01
    assert quick.stops == slow.stops and len(quick.stops) == 2


def test_arrest_and_flaws_that_are_already_critical(life, paris):
    scatter = {"initial": lognormal(3e-3, 1.5), "cycles": [1, 1e12]}
    result = life({"law": paris | {"threshold": 5.0}}, scatter=scatter)
    flaws, (at_once, ever) = result.scatter.draws["initial"], result.scatter.failure
    assert at_once.probability.value == pytest.approx(np.mean(flaws >= 0.09 / np.pi), abs=1e-4)
    assert ever.probability.value == np.mean(flaws >= 0.0025 / np.pi) < 0.9
    assert result.scatter.mean is None and result.scatter.quantiles[-1].cycles.value is None
    assert "do not end" in fefrac.summary(result) and fefrac.write_results(result, "out").is_file()


def test_a_life_of_few_passes_is_warned_of(life):
    blocks = [{"max": 0.5, "min": 0, "cycles": 3e6}, {"max": 1, "min": 0, "cycles": 3e5}]
    result = life(spectrum={"blocks": blocks}, scatter={"rate": lognormal(1, 0.3), "samples": 500})
    assert 'method = "follow"' in " ".join(result.warnings)


def test_a_part_through_crack_is_followed(life):
    body = {
        "type": "surface-crack",
        "width": 0.1,
        "length": 0.3,
        "thickness": 0.005,
        "aspect": 1,
        "factors": "handbook",
    }
    result = life(geometry=body, scatter={"rate": lognormal(1, 0.3), "samples": 10})
    assert result.scatter.lives * result.scatter.draws["rate"] == pytest.approx(
        result.growth.cycles, rel=0.01
    )


def test_followed_lives_are_the_same_on_two_workers(life):
    result = life(scatter={"load": lognormal(1, 0.1), "samples": 10, "method": "follow"})
    assert (fefrac.run(result.study, workers=2).scatter.lives == result.scatter.lives).all()


def test_the_finite_element_table_reaches_the_smallest_flaw(life, plate):
    tables = {"geometry": plate("edge-crack"), "material": {"modulus": 2e5, "toughness": 200.0}}
    scatter = {"initial": lognormal(0.1, 0.3), "samples": 100}
    result = life({"initial": 0.1}, table={"tolerance": 0.02}, scatter=scatter, **tables)
    assert result.factor.size_range[0] < result.scatter.draws["initial"].min() < 0.07


@pytest.mark.parametrize(
    ("scatter", "message"),
    [
        ({}, "scatters nothing"),
        ({"load": {"type": "normal", "mean": 1}}, "load: a normal distribution takes mean and sd"),
        ({"initial": lognormal("1 MPa", 1)}, "not a unit of length"),
        ({"load": {"type": "uniform", "low": -1, "high": 1}}, "above zero"),
        ({"constants": {"m": lognormal(1, 1)}}, "not a plain constant"),
        ({"constants": {"n": {"type": "normal", "mean": 3, "sd": 2}}}, "constants.n: reaches -"),
        ({"load": lognormal(1, 1), "samples": 10**9}, "at most"),
        ({"constants_file": "inches.csv"}, "same units"),
    ],
)
def test_bad_scatter(life, scatter, message):
    Path("inches.csv").write_text("# K unit: ksi√in\n# rate unit: in\nC,n\n1e-9,3\n", "utf-8")
    with pytest.raises(InputError, match=f"scatter.*{message}"):
        life(scatter=scatter)
