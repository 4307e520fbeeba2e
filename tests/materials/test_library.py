import re

import numpy as np
import pytest

from fefrac import InputError
from fefrac._notes import Notes
from fefrac.materials import Material, Measured
from fefrac.materials._library import library_entry
from fefrac.materials._material import MaterialAt
from fefrac.materials.laws._rate_tables import interpolated_rates

STEELS = ("aermet-100", "c-250")


def at(temperature, **keys):
    return MaterialAt(Material(**keys), temperature, Notes())


def test_every_rate_of_the_report_is_in_the_library(shared):
    text = (shared / "sources" / "NASA-TM-2002-211673.txt").read_text(encoding="utf-8")
    printed = [tuple(map(float, p)) for p in re.findall(r"(\d+\.\d\d)\t(\d\.\d\dE-\d\d)", text)]
    held = [p for name in STEELS for data in library_entry(name).rates for p in data.points]
    assert sorted(held) == sorted(printed)


@pytest.mark.parametrize(
    ("name", "rates", "tests"),
    [
        ("aermet-100", [26, 34, 212, 25, 68, 106], [5, 5, 6, 8]),
        ("c-250", [51, 53, 85, 38, 93, 148], [5, 5, 6, 7]),
    ],
)
def test_counts_and_unwrapped_columns(name, rates, tests):
    entry = library_entry(name)
    assert [len(data.points) for data in entry.rates] == rates
    assert [len(data.tests) for data in entry.toughness] == tests
    for data in entry.rates:
        assert len(set(np.sign(np.diff(data.values[:, 0])))) == 1
    for data in entry.toughness[:2]:
        assert at(data.temperature, name=name).get("toughness") == min(t.K for t in data.tests)


@pytest.mark.parametrize("name", STEELS)
@pytest.mark.parametrize("temperature", [24, -171])
def test_measured_curves_run_through_their_data(name, temperature):
    material = at(temperature, name=name)
    chosen = Measured(ratio=0.5)
    delta_K, rate = np.vstack([data.values for data in chosen._selected(material)]).T
    misfit = np.log(interpolated_rates(chosen.for_material(material), delta_K) / rate)
    assert abs(np.median(misfit)) < 0.03 and np.median(np.abs(misfit)) < 0.08
    inside = np.linspace(14.5, 19, 9)
    fastest = Measured().for_material(material).rate(inside)
    assert (fastest >= 0.9999 * chosen.for_material(material).rate(inside)).all()


def test_overrides_tables_and_temperatures_beyond_the_data():
    assert at(-171, name="C-250").get("modulus") == 204800
    assert at(-171, name="c-250", modulus="200 GPa").get("modulus") == 200000
    assert at(50, modulus=[["212 degF", "1 GPa"], ["0 degC", "2 GPa"]]).get("modulus") == 1500
    cold = at(-171, name="aermet-100")
    assert cold.get("yield_strength") == 1724
    assert re.search("no data at -171 °C.*24 °C", cold.notes.warnings[0])


def test_refusals():
    with pytest.raises(InputError, match=r'name.*did you mean "aermet-100"'):
        Material(name="aermet100")
    with pytest.raises(InputError, match="no such rates at 300 °C"):
        Measured().for_material(at(300, name="c-250"))
