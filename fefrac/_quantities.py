"""Every kind of quantity, and the spellings of its units."""

import math
import re
from functools import cache, lru_cache
from numbers import Real
from typing import Any

from fefrac._places import suggest
from fefrac.errors import InputError

# kind: (internal unit, a unit to show in messages)
KINDS = {
    "length": ("m", "mm"),
    "stress": ("MPa", "MPa"),
    "force": ("MN", "kN"),
    "moment": ("MN m", "kN m"),
    "strain": ("", "microstrain"),
    "load factor": ("gn", "g"),
    "stress intensity": ("MPa√m", "MPa√m"),
    "energy release rate": ("MPa m", "kJ/m^2"),
    "power release rate": ("MPa m/s", "kJ/(m^2 h)"),
    "compliance": ("m/MN", "mm/kN"),
    "growth rate": ("m", "mm/cycle"),
    "temperature": ("degC", "degC"),
    "angle": ("rad", "deg"),
    "fraction": ("", "%"),
    "time": ("s", "s"),
    "frequency": ("1/s", "Hz"),
    "speed": ("m/s", "mm/s"),
    "angular speed": ("rad/s", "rpm"),
    "strain intensity": ("√m", "√m"),
    "expansion": ("1/K", "/ K"),
    "density": ("MN s^2/m^4", "kg/m^3"),
    "specific heat": ("m^2/(s^2 K)", "J/(kg K)"),
    "conductivity": ("MN/(s K)", "W/(m K)"),
    "heat flux": ("MN/(m s)", "kW/m^2"),
    "film coefficient": ("MN/(m s K)", "W/(m^2 K)"),
}

# A short list with no free prefixes: a slip such as "mPa" or "Mm" is an error, not a factor 10⁹.
_DEFINITIONS = """
m = [length] = _ = meter = metre = meters = metres
MN = [force]
K = [temperature] = _ = kelvin
rad = [angle] = _ = radian = radians
s = [time] = _ = sec = second = seconds
ms = 1e-3 s
min = 60 s = _ = minute = minutes
h = 3600 s = _ = hr = hour = hours
day = 24 h = _ = days
Hz = 1 / s
cpm = 1 / min
rpm = 6.283185307179586 rad / min
cycle = 1 = _ = cycles = cyc
kcycle = 1e3 = _ = kcycles = kilocycles
percent = 0.01
microstrain = 1e-6 = _ = microstrains = ustrain = uStrain = ue = ustr
millistrain = 1e-3
strain = 1
cm = 1e-2 m
mm = 1e-3 m = _ = millimeter = millimetre = millimeters = millimetres
um = 1e-6 m = _ = micron = microns = micrometer = micrometre
nm = 1e-9 m
km = 1e3 m
inch = 0.0254 m = in = inches
ft = 12 inch = _ = foot = feet
mil = 1e-3 inch = _ = mils = thou
N = 1e-6 MN = _ = newton
daN = 10 N
kN = 1e-3 MN
kgf = 9.80665 N
lbf = 4.4482216152605 N = _ = lb = lbs
kip = 1000 lbf = _ = kips = klbf
MPa = MN / m ** 2 = _ = megapascal
Pa = 1e-6 MPa = _ = pascal
kPa = 1e-3 MPa
GPa = 1e3 MPa = _ = gigapascal
bar = 0.1 MPa
psi = lbf / inch ** 2
ksi = 1e3 psi
Msi = 1e6 psi = _ = msi = Mpsi
J = N * m
kJ = 1e3 J
Btu = 1055.05585262 J = _ = BTU
W = J / s
kW = 1e3 W
MW = 1e6 W
kg = N * s ** 2 / m
g = 1e-3 kg
gn = 9.80665 m / s ** 2
lbm = 0.45359237 kg
degC = K = _ = C = celsius
degF = 5 / 9 * K = _ = F = fahrenheit
degR = degF = _ = rankine
deg = 0.017453292519943295 rad = _ = degree = degrees
"""
_ZERO_CELSIUS = {"degC": 0.0, "K": 273.15, "degF": 32.0, "degR": 491.67}

_SPELLINGS = [
    (r"[°º]\s*([CFR])\b|\bdeg\s+([CFR])\b", r"deg\1\2"),
    (r"\b([MG])pa", r"\1Pa"),
    ("℃", "degC"),
    ("℉", "degF"),
    ("[°º]", "deg"),
    (r"[µμΜu][εϵɛΕE]\b|(?i:micro[ -]strain)", "microstrain"),
    ("[µμΜ]", "u"),
    (r"\bε\b", "strain"),
    (r"\b([kKM]?N)(mm?)(?![A-Za-z])", r"\1 \2"),
    (r"\bKNM\b|\bknm\b", "kN m"),
    ("%", "percent"),
    (r"\*\*", "^"),
    (r"(?:√|(?i:sqrt))\s*(?:\(\s*([A-Za-z]+)\s*\)|([A-Za-z]+))", r" \1\2^0.5"),
    (r"(?<=\d),(?=5\b)", "."),
    ("¹[/⁄ᐟ]²", "^0.5"),
    (r"(?i)(?<![a-z])([cm]?m|in|s)(?=-?(?:[13]/2|[01]\.5|[23])(?![\d.])|-1$)", r"\1^"),
    (r"\^?½|\^\s*(?:\(1/2\)|1/2)|\^\.5", "^0.5"),
    (r"\^\s*(?:\((-?)1/2\)|(-)1/2)", r"^\1\g<2>0.5"),
    (r"\^\s*(?:\((-?)3/2\)|(-?)3/2)", r"^\1\g<2>1.5"),
    (r"\(([A-Za-z]+)\)\^", r" \1^"),
    (r"(?<=[A-Za-z])\(", " ("),
    (r"\^\s*\((-?[\d.]+)\)", r"^\1"),
    ("⁻¹", "^-1"),
    ("²", "^2"),
    ("³", "^3"),
    (r"[·⋅*]|(?<=[A-Za-z])[-.](?=[A-Za-z\s])", " "),
    (r"^1?\s*/", "1/"),
]
# Spellings that mean this for one kind only: elsewhere g is a gram, and c is a degree.
_SPELLINGS_OF_KIND = {
    "load factor": (r"^\s*g(?:'?s)?\s*$", "gn"),
    "growth rate": (r"/\s*c\s*$", ""),
}
_TERM = r"[A-Za-z]+\b(?:\^-?\d(?:\.\d+)?)?"
_GROUP = rf"(?:{_TERM}|\(\s*{_TERM}(?:\s+{_TERM})*\s*\))"
_UNIT = re.compile(rf"(?:1/\s*)?{_GROUP}(?:(?:\s*/\s*|\s+){_GROUP})*")
NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_LONGEST_TEXT = 64
LARGEST_VALUE = 1e18


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(_DEFINITIONS.strip().splitlines())


def _parse_unit(unit: str) -> Any:
    """A pint quantity of one `unit`. Only names and small powers reach pint's evaluator."""
    text = unit.strip()[:_LONGEST_TEXT]
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    text = " ".join(text.split())
    if text and not _UNIT.fullmatch(text):
        raise InputError(
            f'"{unit.strip()[:_LONGEST_TEXT]}" is not a unit; write one number with a decimal '
            "point, then its unit, with no arithmetic"
        )
    known = sorted(set(re.findall(r"(?<![\w\[])[A-Za-z]+\b", _DEFINITIONS)))
    # Headers are often all in one case. No two units differ by case alone, but "mn" is not MN.
    cases = {case(name): name for name in known for case in (str.upper, str.lower) if name != "MN"}
    text = re.sub("[A-Za-z]+", lambda name: cases.get(name[0], name[0]), text)
    for name in re.findall("[A-Za-z]+", text):
        if name not in known:
            raise InputError(f'unknown unit "{name}"; {suggest(name, known)}')
    if re.search(r"\^-?0(?!\.0*[1-9])", text):
        raise InputError(f'"{unit.strip()[:_LONGEST_TEXT]}" has a power of zero; correct it')
    return _registry().Quantity(1.0, text)


@lru_cache(maxsize=256)
def scale_and_zero(unit: str, kind: str) -> tuple[float, float]:
    """(s, z) such that the internal value is s (value − z)."""
    if kind not in KINDS:
        raise InputError(f'unknown kind of quantity "{kind}"; {suggest(kind, KINDS)}')
    pattern, meaning = _SPELLINGS_OF_KIND.get(kind, ("^", ""))
    given = _parse_unit(re.sub(pattern, meaning, unit[:_LONGEST_TEXT], flags=re.IGNORECASE))
    internal, example = KINDS[kind]
    wanted = _parse_unit(internal)
    zero = _ZERO_CELSIUS.get(str(given.units)) if kind == "temperature" else 0.0
    if given.dimensionality != wanted.dimensionality or zero is None:
        raise InputError(f'"{unit.strip()}" is not a unit of {kind}; use one such as "{example}"')
    try:
        scale = float(given.to(wanted.units).magnitude)
    except OverflowError:
        scale = math.inf
    if not 1e-30 < scale < 1e30:
        raise InputError(f'"{unit.strip()}" is no usual unit; use one such as "{example}"')
    return scale, zero


def finite_number(value: Any) -> float:
    if not abs(value) <= LARGEST_VALUE:
        raise InputError(f"must be a finite number, no larger than {LARGEST_VALUE:g}")
    return float(value)


def quantity(value: float | str, kind: str) -> float:
    """`value` in internal units: `quantity("50 mm", "length")` is 0.05.

    A number is taken as already internal. `kind` is "length", "stress", "force",
    "stress intensity", "temperature", "time" and so on; an unknown one lists them all.
    """
    if isinstance(value, Real) and not isinstance(value, bool):
        return finite_number(value)
    example = f'"1.5 {KINDS[kind][1]}"' if kind in KINDS and kind != "fraction" else "0.5"
    text = value.strip().replace("−", "-") if isinstance(value, str) else ""
    number = NUMBER.match(text) if len(text) <= _LONGEST_TEXT else None
    if not number:
        raise InputError(f"{str(value)[:_LONGEST_TEXT]!r} is not a number such as {example}")
    unit = text[number.end() :]
    if not unit and kind != "fraction":
        raise missing_unit(number.group(), kind)
    scale, zero = scale_and_zero(unit, kind)
    # Twelve digits drop the conversion's rounding noise, so "2 in" and "50.8 mm" are one value.
    return finite_number(float(f"{scale * (finite_number(float(number.group())) - zero):.12g}"))


def convert(value: Any, kind: str, unit: str) -> Any:
    """An internal `value` (a number or an array) in `unit`: `convert(0.05, "length", "mm")`."""
    scale, zero = scale_and_zero(unit, kind)
    return value / scale + zero


def missing_unit(number: object, kind: str) -> InputError:
    return InputError(
        f'{number} needs a unit of {kind}; write it in quotes, such as "{number} {KINDS[kind][1]}"'
    )


def in_mm(length: float) -> str:
    """A length for a message."""
    return f"{float(f'{length * 1e3:.4g}'):.10g} mm" if math.isfinite(length) else "any size"
