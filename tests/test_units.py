import pytest

from fefrac import InputError
from fefrac.units import convert, quantity

INTENSITIES = [
    "MPa√m",
    "MPa*m^0.5",
    "MPa sqrt(m)",
    "MPa m^(1/2)",
    "MPa·m**0.5",
    "MN/m^1.5",
    "MPa-m½",
]


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("50 mm", "length", 0.05),
        (" 2in ", "length", 0.0508),
        ("3 µm", "length", 3e-6),
        ("3\u00a0μm", "length", 3e-6),
        ("10 ksi", "stress", 68.94757),
        ("−5 N/mm²", "stress", -5),
        ("1 kgf", "force", 9.80665e-6),
        ("1 ksi√in", "stress intensity", 1.098843),
        ("1000 MPa√mm", "stress intensity", 31.62278),
        ("1700 degF", "temperature", 926.6667),
        ("-171 °C", "temperature", -171),
        ("300 K", "temperature", 26.85),
        ("0.4 %", "fraction", 0.004),
        ("1e-5 in/cycle", "growth rate", 2.54e-7),
        ("200 µε", "strain", 2e-4),
        ("200 UE", "fraction", 2e-4),
        ("2 kNm", "moment", 2e-3),
        ("1000 in-lbf", "moment", 1.129848e-4),
        ("2.5 g", "load factor", 2.5),
        ("19.6133 m/s2", "load factor", 2),
        ("3 g/cm3", "density", 3e-3),
        ("2 mm/c", "growth rate", 2e-3),
        ("1 kN/mm^1.5", "stress intensity", 31.62278),
        ("1000 N/mm^3/2", "stress intensity", 31.62278),
        *(
            (f"34 {unit}", "stress intensity", 34)
            for unit in ("MPa.m0.5", "MN/m^3/2", "MNm-3/2", "MPa m1/2", "MPa(m)^0,5", "MPa(m^1/2)")
        ),
        ("90°", "angle", 1.570796),
        *((f"34 {unit}", "stress intensity", 34) for unit in INTENSITIES),
    ],
)
def test_spellings(text, kind, value):
    assert quantity(text, kind) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        *("50", "50 MPa", "nan mm", "inf mm", "1e999 mm", "2*25 mm", "1/2 in", "1 1/2 in", ""),
        *("5 mm*2", "5 mm + 1 in", "1,5 mm", "5 Mm", "9 mm**9**9**9", "5 __import__('os')"),
        *(True, None, float("nan"), 10**400),
    ],
    ids=lambda text: str(text)[:20],
)
def test_refusals(text):
    with pytest.raises(InputError):
        quantity(text, "length")


def test_converting_back():
    assert convert(100.0, "temperature", "°F") == pytest.approx(212)
    assert convert(1e-3, "energy release rate", "lbf/in") == pytest.approx(5.710147)
