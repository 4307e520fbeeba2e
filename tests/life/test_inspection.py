import math

import numpy as np
import pytest

import fefrac
from fefrac import InputError


@pytest.fixture
def plan(root):
    def plan(**keys):
        changes = {key if "." in key else f"inspection.{key}": value for key, value in keys.items()}
        return fefrac.run(fefrac.load_study(root / "studies" / "inspection.toml", changes))

    return plan


def polars(start, stress, toughness=34):
    """The report's equation 9, for its polar with no threshold."""
    critical = (toughness / (0.73 * stress)) ** 2 / math.pi
    per_polar = 2e-11 * (0.73 * stress * math.pi**0.5) ** 3 * (1 + 4e4 / 20**3)
    return 2 * (start**-0.5 - critical**-0.5) / per_polar


def test_level_1_gives_the_reports_interval(plan):
    found = plan().inspection
    assert (round(found.interval), round(found.critical_size, 4)) == (493, 0.0043)
    curve = found.residual_strength
    assert curve.stress == pytest.approx(34 / (0.73 * np.sqrt(np.pi * np.array(curve.a))))
    assert found.meets_required_life is False
    assert polars(1e-3, found.allowable_stress) == pytest.approx(3000, rel=2e-3)
    assert polars(found.allowable_flaw, 400) == pytest.approx(3000, rel=2e-3)


def test_level_2_takes_the_threshold_and_at_most_20_percent_more_toughness(plan):
    assert plan(level=2).inspection.life == pytest.approx(11_842, rel=2e-3)
    found = plan(level=2, toughness="60 MPa√m", toughness_data="surface crack tests").inspection
    assert found.toughness == pytest.approx(40.8)
    assert found.life == pytest.approx(13_528, rel=5e-3)  # the report rounds 40.8 to 41


def test_a_limit_load_a_larger_detectable_size_and_more_intervals(plan):
    found = plan(limit_load=1.25, detectable="1.5 mm", intervals=6).inspection
    assert 6 * found.interval == pytest.approx(polars(1.5e-3, 400, 34 / 1.25), rel=2e-3)
    assert found.required_strength == 500


def test_only_level_3_takes_interaction_and_other_laws(plan):
    retarded = {"growth.interaction": {"type": "finger"}}
    assert plan(level=2, **retarded).inspection.life == plan(level=2).inspection.life
    walker = {"growth.law.type": "walker", "growth.law.m": 0.9}
    result = plan(level=3, **walker)
    assert result.inspection.life == pytest.approx(result.growth.passes, rel=1e-3)
    with pytest.raises(InputError, match='needs a "paris" law'):
        plan(level=2, **walker)


def test_a_crack_that_arrests_or_is_already_critical(plan):
    safe = plan(level=2, **{"growth.law.threshold": "20 MPa√m"}).inspection
    assert (safe.life, safe.interval, round(safe.critical_size, 4)) == (None, None, 0.0043)
    broken = plan(detectable="5 mm")
    assert broken.inspection.interval == 0 and "no interval is safe" in broken.warnings[0]
    assert "already critical" in fefrac.summary(broken)
    assert broken.inspection.critical_size == pytest.approx(safe.critical_size, rel=1e-4)


def test_a_critical_size_below_those_known_is_given_as_a_bound(life, tmp_path):
    (tmp_path / "beta.csv").write_text("a [mm],beta\n40,1\n60,1\n")
    geometry = {"type": "table", "file": "beta.csv"}  # critical at 28.6 mm
    result = life({"initial": 0.05}, geometry=geometry, inspection={"level": 3})
    assert sum("upper bound" in warning for warning in result.warnings) == 2
    assert "is at most 50 mm" in fefrac.summary(result)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"intervals": 3}, "intervals: must be at least 4"),
        ({"toughness": "40 MPa√m", "toughness_data": "tests"}, "not allowed at level 1"),
        ({"level": 2, "toughness": "40 MPa√m"}, "toughness_data: is needed"),
    ],
)
def test_the_reports_rules(keys, message, plan):
    with pytest.raises(InputError, match=message):
        plan(**keys)
