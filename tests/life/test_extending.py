"""A user's own rate law and interaction model, against closed forms and plain loops."""

import json
import math
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fefrac
from fefrac import InputError
from fefrac.life import Growth, Interaction, Wheeler
from fefrac.materials import Ends, RateLaw

MANUAL = (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8")
SCRIPTS = re.findall(r"```python\n(.*?)```", MANUAL, re.S)
UNIT_K = 112 * math.sqrt(math.pi)  # the examples' K over √a
SURFACE = {"type": "surface-crack", "width": 0.1, "length": 0.4, "thickness": 0.004}
SURFACE |= {"aspect": 0.6, "factors": "handbook"}


def script(name):
    return next(text for text in SCRIPTS if f"class {name}(" in text).rpartition("print(")[0]


def example(name):
    exec(script(name), names := {"__name__": "example"})
    return names[name], names["study"]


Donahue, LAW_STUDY = example("Donahue")
FadingClosure, MODEL_STUDY = example("FadingClosure")


def run(study, growth=(), **tables):
    def keys(model):
        return {key: getattr(model, key) for key in model.model_fields_set}

    tables["growth"] = keys(study.growth) | dict(growth)
    return fefrac.run(fefrac.Study(**keys(study) | tables), cache=False, workers=1)


def donahue_life(C=2e-10):
    """∫ da / C (k√a − ΔKth)², with u = k√a − ΔKth."""
    first, last = (UNIT_K * math.sqrt(a) - 3 for a in (1e-3, 1e-2))
    return 2 / (C * UNIT_K**2) * (math.log(last / first) + 3 / first - 3 / last)


def fading_life(share=0.3):
    a, cycles, K_open = 1e-3, 0, 0.0
    while a < 1e-2:
        K = UNIT_K * math.sqrt(a) * (1 if cycles % 501 else 1.6)
        K_open = max(K_open, share * K)
        growth = 2e-10 * (K - K_open) ** 3
        a, cycles, K_open = a + growth, cycles + 1, K_open * math.exp(-growth / 1e-4)
    return cycles


def test_the_examples_are_short():
    assert all(len(text.splitlines()) < 40 for text in SCRIPTS)


@pytest.mark.parametrize(
    "way", [{}, {"every_cycle": True}, {"interaction": FadingClosure(share=0, length=1)}]
)
def test_the_law_gives_its_closed_form_in_either_integrator(way):
    assert run(LAW_STUDY, way).growth.cycles == pytest.approx(donahue_life(), rel=3e-4)


def test_the_model_gives_the_life_of_a_plain_loop():
    assert run(MODEL_STUDY).growth.cycles == pytest.approx(fading_life(), rel=3e-4)


def test_both_are_in_the_json_and_the_report():
    result = run(MODEL_STUDY, {"law": LAW_STUDY.growth.law})
    fefrac.write_results(result, "out")
    growth = json.loads(Path("out/result.json").read_text(encoding="utf-8"))["input"]["growth"]
    assert growth["law"] == {"type": "donahue", "C": 2e-10, "n": 2, "threshold": 3}
    assert growth["interaction"] == {"type": "fading-closure", "share": 0.3, "length": 1e-4}
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "donahue" in page and "growth.interaction.share" in page


def test_a_sweep_varies_their_constants():
    swept = run(LAW_STUDY, sweep={"growth.law.C": [1e-10, 4e-10]}).to_dict()["sweep"]
    lives = [case["growth"]["cycles"] for case in swept]
    assert lives == pytest.approx([donahue_life(1e-10), donahue_life(4e-10)], rel=1e-4)
    swept = run(MODEL_STUDY, sweep={"growth.interaction.share": [0.1]}).to_dict()["sweep"]
    assert swept[0]["growth"]["cycles"] == pytest.approx(fading_life(0.1), rel=3e-4)


def test_a_part_through_crack_and_its_inspection():
    """At constant amplitude the model takes 30% off the range, at both tips and once through."""
    tables = {"geometry": SURFACE, "spectrum": {"ratio": 0}, "inspection": {"level": 3}}
    own = run(MODEL_STUDY, {"final": 0.02}, **tables)
    plain = run(MODEL_STUDY, {"final": 0.02, "interaction": None}, **tables)
    assert own.growth.breakthrough
    assert own.growth.cycles == pytest.approx(plain.growth.cycles / 0.7**3, rel=1e-3)
    assert own.inspection.interval == pytest.approx(plain.inspection.interval / 0.7**3, rel=1e-3)


class Scaled(RateLaw):
    """Its C is no multiplier, and its alpha no constraint."""

    type: str = "scaled"
    C: float = 5000.0
    alpha: float = 3.0

    def curve(self, delta_K, ratio):
        return (delta_K / self.C) ** self.alpha


@pytest.mark.parametrize("method", ["quadrature", "follow"])
def test_scatter_of_a_laws_constants_and_of_its_rate(method):
    def near(value):
        return {"type": "uniform", "low": value, "high": value * (1 + 1e-9)}

    peaks = np.linspace(0.5, 1, 6)
    spectrum = {"blocks": [{"max": peak, "min": 0} for peak in peaks.tolist()]}
    scatter = {"constants": {"C": near(4000.0)}, "rate": near(2.0), "method": method, "samples": 10}
    result = run(LAW_STUDY, {"law": Scaled()}, spectrum=spectrum, scatter=scatter)
    life = 2 * (1e-3**-0.5 - 1e-2**-0.5) / (2 * (UNIT_K / 4000) ** 3 * np.mean(peaks**3))
    assert result.scatter.lives == pytest.approx(life, rel=2e-3)


def test_the_strip_yield_model_does_not_take_a_users_alpha():
    growth = {"law": Scaled(), "interaction": {"type": "strip-yield"}}
    with pytest.raises(InputError, match=r"interaction\.alpha: is needed"):
        run(LAW_STUDY, growth, material={"yield_strength": 400.0})


@pytest.mark.slow
def test_a_scripts_classes_reach_worker_processes():
    ending = """
growth = {**dict(study.growth), "law": Donahue(C=2e-9, n=2, threshold=3)}
scatter = {"load": {"type": "uniform", "low": 0.9, "high": 1.1}, "samples": 10}
study = fefrac.Study(**{key: getattr(study, key) for key in study.model_fields_set}
                     | {"growth": growth, "scatter": scatter})
one, two = (fefrac.run(study, workers=count, cache=False).scatter.lives for count in (1, 2))
assert list(one) == list(two)
"""
    Path("own.py").write_text(script("Donahue") + script("FadingClosure") + ending, "utf-8")
    subprocess.run([sys.executable, "own.py"], check=True, timeout=300)


def law_with(**members):
    return type("Own", (Scaled,), {"__module__": __name__} | members)()


@pytest.mark.parametrize("way", [{}, {"every_cycle": True}])
@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"curve": lambda self, K, R: 1e-9 * np.sqrt(K - 8)}, r"law\.curve: gave nan at ΔK"),
        ({"curve": lambda self, K, R: 1e-9 * (K - 8)}, r"law\.curve: gave -"),
        ({"curve": lambda self, K, R: 1e-9 if K > 8 else 0}, r"law\.curve: failed on arrays"),
        ({"threshold_at": lambda self, R: np.sqrt(R - 1)}, "threshold_at: gave nan"),
        ({"rate_of": lambda self, cycles: 1e-9}, "must not replace rate_of"),
        ({"ends": lambda self: Ends(p=1)}, "must be a property"),
    ],
)
def test_a_bad_law_is_one_error(members, message, way):
    with pytest.raises(InputError, match=message):
        run(LAW_STUDY, {"law": law_with(**members)} | way)


def model_with(**members):
    return type("Own", (FadingClosure,), {"__module__": __name__} | members)(share=0, length=1)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"step": lambda self, state, cycle: (state.K_opn, 0.0, 1.0)}, "compile Own.step.*K_opn"),
        ({"step": lambda self, state, cycle: (Path().stat(), 0, 1)}, "compile Own.step.*Path"),
        ({"step": lambda self, state, cycle: 1.0}, "must return K_max, K_min, a factor"),
        ({"memory": "none"}, "has a state"),
        ({"memory": "short"}, "memory must be"),
        ({"state": "K_open"}, "tuple of different names"),
    ],
)
def test_a_bad_model_is_one_error(members, message):
    with pytest.raises(InputError, match=message) as caught:
        run(MODEL_STUDY, {"interaction": model_with(**members)})
    assert "interaction" in caught.value.key and "\n" not in str(caught.value)


def test_a_type_names_only_what_is_built_in():
    for keys, message in (
        ({"law": {"type": "donahue"}}, 'law.type: unknown type "donahue"'),
        ({"interaction": {"type": "fading-closure"}}, "interaction.type: unknown type"),
        ({"law": Scaled(type="paris")}, "is built in"),
        ({"law": Scaled}, "give an instance"),
    ):
        with pytest.raises(InputError, match=message):
            Growth(initial=1e-3, **keys)


def gate(waited, delay):
    return 1.0 if waited >= delay else 0.0


class Delay(Interaction):
    type: str = "delay"
    cycles: float
    factor: float = 1.0
    state = ("waited",)

    def step(self, state, cycle):
        state.waited = min(state.waited + cycle.count, self.cycles)
        return cycle.K_max, cycle.K_min, self.factor * gate(state.waited, self.cycles)


def test_a_delay_is_no_arrest_and_a_bad_factor_is_an_error():
    def delayed(**keys):
        return run(LAW_STUDY, {"interaction": Delay(**keys)}).growth

    assert delayed(cycles=2e6).cycles - 2e6 == pytest.approx(donahue_life(), rel=3e-4)
    assert delayed(cycles=2e6, factor=0).stop == "arrest"
    for factor in (-1, math.nan):
        with pytest.raises(InputError, match=r"Delay\.step gave NaN, infinity or a negative"):
            delayed(cycles=0, factor=factor)


def test_a_new_step_inherits_no_shortcut():
    class Own(Wheeler):
        def step(self, state, cycle):
            return cycle.K_max, cycle.K_min, 1.0

    assert (Own.memory, Own.repeats) == ("life", Interaction.repeats)


def test_compiled_code_follows_the_globals_and_functions_that_it_reaches():
    from numba import njit

    from fefrac.life.growth.native._compiling import compiled

    # `real` is an attribute here, and no call of the function of that name.
    exec("def real(x): return GAIN * x.real\ndef outer(x): return real(x)", names := {})
    for names["GAIN"] in (2.0, 3.0):
        function = compiled(names["outer"])
        assert njit(lambda x: function(x))(1.0) == names["GAIN"]  # noqa: B023
