"""A user's own body and stage."""

import json
import math
from typing import Literal

import pytest

import fefrac
from fefrac import InputError
from fefrac.geometry import Plate
from fefrac.study import Stage

TABLES = {"material": {"modulus": 2e5, "yield_strength": 400.0}, "load": {"tension": 100.0}}


def strip(height=2.0, loaded="end", turn=1):
    class Strip(Plate):
        type: Literal["strip"] = "strip"

        def outline(self, a):
            W, H = self.width, height * self.width
            corners = [(0, 0), (a, 0), (W, 0), (W, turn * H), (0, turn * H)]
            return list(zip(corners, ["crack", "ligament", "free", loaded, "free"], strict=True))

    return Strip(width=0.1, thickness=0.01)


def test_a_body_of_one_s_own_gives_K_a_life_and_a_sweep(paris):
    growth = {"initial": 0.01, "law": paris}
    study = fefrac.Study(
        geometry=strip(), fracture={"sizes": [0.03]}, spectrum={"ratio": 0}, growth=growth, **TABLES
    )
    result = fefrac.run(study, workers=2)
    assert result.fracture[0].beta == pytest.approx(1.6599, rel=1e-3)
    # The hinge of a strip in pure tension: σ/σy = √(x² + (1 − x)²) − x.
    x = result.growth.final_size / 0.1
    assert (result.growth.stop, math.hypot(x, 1 - x) - x) == (
        "net-section",
        pytest.approx(0.25, 1e-3),
    )
    assert json.loads(result.to_json())["input"]["geometry"]["type"] == "strip"
    assert "strip" in fefrac.write_results(result, "out").read_text(encoding="utf-8")

    sweep = {"geometry.width": [0.06, 0.1]}
    cases = fefrac.run(
        fefrac.Study(geometry=strip(), fracture={"sizes": [0.03]}, sweep=sweep, **TABLES)
    )
    betas = [case.results["fracture"][0]["beta"] for case in cases.sweep]
    assert betas == pytest.approx([2.8246, 1.6599], rel=1e-3)


def test_an_edited_class_is_never_given_the_old_one_s_K():
    long, short = (
        fefrac.run(fefrac.Study(geometry=strip(height), fracture={"sizes": [0.03]}, **TABLES))
        for height in (2.0, 0.3)
    )
    assert short.fracture[0].K_I > 1.1 * long.fracture[0].K_I


@pytest.mark.parametrize(
    ("keys", "said"), [({"loaded": "top"}, 'an edge named "end"'), ({"turn": -1}, "above y = 0")]
)
def test_a_faulty_outline_is_refused(keys, said):
    with pytest.raises(InputError, match=f"geometry: .*{said}"):
        fefrac.Study(geometry=strip(**keys), fracture={"sizes": [0.03]}, **TABLES)


def test_a_stage_of_one_s_own(paris):
    def margin(growth, driving_force, notes):
        notes.assume("A quarter of the life is assumed to be safe.")
        return {"safe": growth.cycles / 4, "K_end": driving_force.K(growth.final_size)}

    tables = {"geometry": {"type": "constant", "beta": 1.0}, "load": {"tension": 100.0}}
    tables |= {"spectrum": {"ratio": 0}, "growth": {"initial": 1e-3, "final": 0.01, "law": paris}}
    stages = [Stage(("safe", "K_end"), margin), Stage(("twice",), lambda safe: {"twice": 2 * safe})]
    result = fefrac.run(fefrac.Study(**tables), stages=stages)
    assert result.extra["twice"] == result.growth.cycles / 2
    assert result.to_dict()["extra"]["K_end"] == pytest.approx([100 * math.sqrt(0.01 * math.pi)])
    assert any("quarter" in each for each in result.assumptions)
    swept = fefrac.run(fefrac.Study(**tables, sweep={"load.tension": [50.0, 100.0]}), stages=stages)
    assert [
        case.results["extra"]["safe"] / result.extra["safe"] for case in swept.sweep
    ] == pytest.approx([8, 1])
    for stage, said in (
        (Stage(("growth",), margin), "is taken"),
        (Stage(("x",), lambda grwth: {}), 'did you mean "growth"'),
        (Stage(("x",), lambda growth: {"y": 1}), "with the keys x"),
    ):
        with pytest.raises(InputError, match=said):
            fefrac.run(fefrac.Study(**tables), stages=[stage])
