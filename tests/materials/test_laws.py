import numpy as np
import pytest

from fefrac import InputError
from fefrac._notes import Notes
from fefrac.materials import (
    EffectiveTable,
    Forman,
    Material,
    ModifiedForman,
    Nasgro,
    Paris,
    RateFunction,
    RatioTable,
    Sinh,
    Stored,
    ThicknessEffect,
    Walker,
    opening_ratio,
)
from fefrac.materials._material import MaterialAt
from fefrac.units import convert, quantity

US = {"C": 3e-9, "n": 3.1, "rate_unit": "in", "K_unit": "ksi√in"}
SI = {"rate_unit": "m", "K_unit": "MPa√m"}
KSI = quantity("1 ksi√in", "stress intensity")
RANGES, RATIOS = np.meshgrid([2.5, 6.0, 14.0], [-1.0, 0.0, 0.3, 0.7])


def stored(alloy, temperature=None, **keys):
    return Stored(**keys).for_material(MaterialAt(Material(name=alloy), temperature, Notes()))


def same(first, second):
    assert first.rate(RANGES, RATIOS) == pytest.approx(second.rate(RANGES, RATIOS), 1e-9, 0)


def test_each_law_reduces_to_its_special_cases():
    whole = {"compression": "counted"}
    same(Walker(**US, m=1), Paris(**US))
    same(ModifiedForman(**US), Paris(**US, **whole))
    same(ModifiedForman(**US, q=1, Kc=60.0), Forman(**US, Kc=60.0, **whole))
    same(ModifiedForman(**US, m=(0.6 - 1) * 3.1), Walker(**US, m=0.6, **whole))
    bare = Nasgro(C=1e-10, n=3, p=0, q=0, delta_K0=0, alpha=3, **SI)
    same(bare, EffectiveTable(points=[[1, 1e-10], [100, 1e-4]], alpha=3, **SI))
    assert bare.rate(5, 0.9) == pytest.approx(1e-10 * 5**3, 1e-9, 0)  # no closure: Paris
    straight = Sinh(C1=3e4, C2=1e-4, C3=-1, C4=-7, **SI)
    assert straight.rate([2, 30]) == pytest.approx([8e-10, 2.7e-6], 1e-6, 0)


def test_the_modified_forman_equation_as_printed():
    law = ModifiedForman(**US, m=0.4, p=0.5, q=0.7, Kc="70 ksi√in", threshold="2 ksi√in")
    K, R = RANGES / KSI, RATIOS
    printed = 3e-9 * (1 - R) ** 0.4 * K**3.1 * (K - 2) ** 0.5 / ((1 - R) * 70 - K) ** 0.7
    assert law.rate(RANGES, RATIOS) == pytest.approx(0.0254 * printed, 1e-9, 0)


def test_the_closure_option_shifts_the_curve_by_equation_2():
    keys = US | {"p": 0.5, "q": 0.5, "Kc": 90.0, "threshold": 2.0}
    law = ModifiedForman(**keys, closure={"alpha": 2, "matched_at": 10.0})
    for R, f in [(-1, 0.24376), (0.5, 0.54807)]:
        shifted = 10 * (1 - 0.32566) / (1 - f) * (1 - R)
        assert law.rate(shifted, R) == pytest.approx(ModifiedForman(**keys).rate(10), 1e-4, 0)


def test_newmans_equation():
    assert opening_ratio([-1, 0, 0.5], 2, 0.3) == pytest.approx([0.24376, 0.32566, 0.54807], 3e-5)


def test_the_two_nasgro_thresholds():
    keys = US | {"p": 0.5, "q": 0, "Cth": 1.21, "alpha": 2, "a0": 0.0}
    late = Nasgro(**keys, delta_K1=1.22)
    at_zero = 1.22 / (1 - 0.32566) ** 2.21
    assert late.threshold_at(np.array([0, 0.9999])) == pytest.approx([at_zero, 1.22], 1e-4)
    short = Nasgro(**keys | {"a0": 1e-4}, delta_K0=2.0)
    assert short.rate(1.41, a=1e-4) == 0 < short.rate(1.42, a=1e-4)
    with pytest.raises(InputError, match=r"delta_K0.*delta_K1"):
        Nasgro(**keys)


def test_sinh_values_of_larsen_and_annis():
    rates = [
        stored("in100", 649, changes={"overload_ratio": 1.5, "cycles_between": n}).rate(22, 0.5)
        for n in (5, 20, 40)
    ]
    assert rates == pytest.approx([1.11e-6, 4.27e-7, 2.56e-7], 4e-3, 0)
    for alloy in ("in100", "waspaloy"):  # with no overload the spacing must not matter
        same(stored(alloy, 649), stored(alloy, 649, changes={"cycles_between": 5}))


def test_a_table_over_ratios_is_exact_for_walker_and_ends_with_its_data():
    walker = Walker(C=1e-10, n=3, m=0.6, **SI)
    curves = [
        {"ratio": R, "points": [[K, float(walker.rate(K, R))] for K in ranges]}
        for R, ranges in [(0, (3, 9, 40)), (0.5, (2, 20)), (0.8, (1, 4, 5, 15))]
    ]
    table = RatioTable(curves=curves, **SI)
    same(table, walker)
    assert np.isnan(table.rate(21, 0.5))


def test_constraint_is_lost_at_the_stated_rates():
    loss = {"alpha": 1.2, "start": 1e-7, "end": 1e-5}
    law = EffectiveTable(points=[[1, 1e-10], [100, 1e-4]], alpha=2, constraint_loss=loss, **SI)
    for rate, alpha in [(1e-8, 2), (1e-6, 1.6), (3e-5, 1.2)]:
        delta_K = (rate / 1e-10) ** (1 / 3) / (1 - opening_ratio(0, alpha, 0.3))
        assert law.rate(delta_K) == pytest.approx(rate, 1e-5, 0)


def test_thresholds_against_ratio():
    law = Paris(**US, thresholds=[{"ratio": 0.8, "delta_K": 2.0}, {"ratio": 0, "delta_K": 6.0}])
    assert law.rate(3.99, 0.4) == 0 < law.rate(4.01, 0.4)


def test_a_users_function():
    same(
        RateFunction(function=lambda K, R: 2e-11 * K**3 if K > 0 else 0),
        Paris(C=2e-11, n=3, compression="counted", **SI),
    )
    with pytest.raises(InputError, match="gave -1 at ΔK = 5"):
        RateFunction(function=lambda K, R: 4 - K).rate([3, 5])
    with pytest.raises(InputError, match="study file cannot"):
        RateFunction(function="K ** 3")


def test_toughness_against_thickness():
    Kc = ThicknessEffect(Ak=1, Bk=1.5).toughness(30 * KSI, quantity("53 ksi", "stress"), 0.00254)
    assert convert(Kc, "stress intensity", "ksi√in") == pytest.approx(74.3, abs=0.05)


@pytest.mark.parametrize("name", ["2024-T3", "7075-T651", "2014-T6", "7475-T7351", "Ti-6Al-4V"])
def test_stored_laws_rise_with_range_and_ratio(name):
    rates = stored(name).rate(*np.meshgrid([4.0, 5.0, 8.0], [0.0, 0.3, 0.6]))
    assert (np.diff(rates, axis=1) > 0).all() and (np.diff(rates, axis=0) >= -1e-20).all()


def test_stored_laws_refuse_what_they_do_not_hold():
    with pytest.raises(InputError, match="has this law at 649 °C"):
        stored("in100")
    with pytest.raises(InputError, match='did you mean "nasgro"'):
        stored("2024-t3", name="nasgrow")
    with pytest.raises(InputError, match=r"changes\.delta_K1.*needs a unit"):
        stored("2024-t3", changes={"delta_K1": 2})


def test_a_grid_file_and_a_long_file_of_rates(shared, tmp_path):
    grid = RatioTable(file=shared / "data" / "aa7050" / "barter14.dadn")
    assert grid.rate([4.08, 6.31, 4.7], [0, 0.5, 0.8]) == pytest.approx([1e-8, 1e-7, 1e-6], 1e-9, 0)
    file = tmp_path / "long.csv"
    file.write_text(
        "R,dK [MPa√m],da/dN [mm]\n0,4,1e-5\n0,8,1e-4\n0.5,3,1e-5\n0.5,6,1e-4\n", "utf-8"
    )
    assert RatioTable(file=file).rate([8, 3], [0, 0.5]) == pytest.approx([1e-7, 1e-8], 1e-9, 0)
