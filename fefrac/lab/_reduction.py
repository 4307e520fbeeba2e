"""Crack growth records become rates against ΔK, with the checks of ASTM E647."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from fefrac._notes import Notes
from fefrac._places import at_key
from fefrac._schema import Force, Intensity, Length, Model, Number, Stress, given_keys
from fefrac.errors import InputError
from fefrac.lab import _slopes
from fefrac.lab._checks import Check
from fefrac.lab._records import Record
from fefrac.lab._specimen import Specimen
from fefrac.lab._threshold import Threshold, shedding_checks, threshold
from fefrac.units import quantity

Method = Literal["secant", "weighted-secant", "polynomial"]

_FEWEST_READINGS = {"secant": 2, "weighted-secant": 3, "polynomial": 7}
_CONSTANT = 0.02  # the spread of Kmax (relative) or R within which it counts as held


def _per_length(value: float | str) -> float:
    """A number in 1/m, or text such as "-0.08 /mm"."""
    if not isinstance(value, str):
        return quantity(value, "fraction")
    number, slash, unit = value.replace(" 1/", "/").replace(" per ", "/").partition("/")
    if not slash and quantity(number, "fraction") != 0:
        raise InputError('needs its unit; write it as in "-0.08 /mm"')
    return quantity(number, "fraction") / quantity(f"1 {unit or 'm'}", "length")


class Control(Model):
    """How a test was loaded, where its record has no column to say so. Any two fix the cycle.

    `delta_K` is that of the first reading, and follows ΔK exp[C (a − a₀)] with C = `gradient` in
    1/m. `K_max` is constant.
    """

    max_force: Annotated[Force, Field(gt=0)] | None = None
    min_force: Force | None = None
    max_stress: Annotated[Stress, Field(gt=0)] | None = None
    ratio: Annotated[Number, Field(lt=1)] | None = None
    K_max: Intensity | None = None
    delta_K: Intensity | None = None
    gradient: Annotated[float, BeforeValidator(_per_length), Field(ge=-1e5, le=1e5)] | None = None


class _Options(Model):
    method: Method
    increment: Length | None


@dataclass(frozen=True, kw_only=True)
class ReducedTest:
    """Rates (m/cycle) at lengths `a` (m). `delta_K` is the whole range, even for R < 0.

    `valid` is False where the ligament is too small to stay elastic. `control` is "constant-R",
    "constant-Kmax" or "varying", and `gradient` is C = d(ln ΔK)/da in 1/m over the whole test.
    """

    name: str
    cycles: np.ndarray
    a: np.ndarray
    rate: np.ndarray
    delta_K: np.ndarray
    K_max: np.ndarray
    ratio: np.ndarray
    valid: np.ndarray
    control: str
    gradient: float | None
    threshold: Threshold | None
    checks: tuple[Check, ...]


@dataclass(frozen=True, kw_only=True)
class Reduction:
    specimen: Specimen
    method: str
    tests: tuple[ReducedTest, ...]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]


def _agree(recorded: np.ndarray, stated: float, peak: np.ndarray | float) -> bool:
    """Whether a machine held the stated value, to within its control about the `peak`."""
    return bool((np.abs(recorded - stated) <= _CONSTANT * np.maximum(abs(stated), peak)).all())


def _with_force_range(given: dict[str, np.ndarray]) -> None:
    """Completes the forces from a column of their range, where they are not known without it."""
    if (span := given.get("delta_force")) is None:
        return
    if given.keys() & {"max_force", "K_max"}:
        if "max_force" in given and not given.keys() & {"min_force", "ratio", "delta_K"}:
            given["min_force"] = given["max_force"] - span
    elif "min_force" in given:
        given["max_force"] = given["min_force"] + span
    elif "ratio" in given:
        given["max_force"] = span / (1 - given["ratio"]).clip(min=1e-12)


def _extremes(
    record: Record, control: Control, specimen: Specimen, N: np.ndarray, a: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Kmax and Kmin at the points (N, a). Forces come before recorded values of K."""
    given = {key: np.interp(N, record.cycles, values) for key, values in record.loads.items()}
    for key, value in control.model_dump(exclude_none=True).items():
        if key in given and not _agree(
            given[key], value, given.get("max_force", 0.0) * (key == "min_force")
        ):
            raise InputError("is also a column of the record, which differs; leave one out", key)
        given[key] = np.full(len(a), value)
    if (control.delta_K is None) != (control.gradient is None):
        raise InputError("delta_K and gradient go together; for a constant ΔK the gradient is 0")
    if control.gradient is not None:
        given["delta_K"] = given["delta_K"] * np.exp(control.gradient * (a - record.a[0]))
    if len(given_keys(control, "max_force", "max_stress", "K_max")) > 1 or (
        len(given_keys(control, "min_force", "ratio", "delta_K")) > 1
        and given_keys(control, "K_max", "max_force", "max_stress")
    ):
        raise InputError(
            "the load is given twice over; give one peak, and one of ratio, min_force and delta_K"
        )
    if "max_stress" in given:
        given["max_force"] = given["max_stress"] * specimen.area
    _with_force_range(given)
    high = specimen.K(a, given["max_force"]) if "max_force" in given else given.get("K_max")
    if high is None and "delta_K" in given and "ratio" in given:
        high = given["delta_K"] / (1 - given["ratio"]).clip(min=1e-12)
    if high is not None and "min_force" in given:
        low = specimen.K(a, given["min_force"])
        if control.ratio is not None and not _agree(low - control.ratio * high, 0.0, abs(high)):
            raise InputError("differs from that of the record's forces; leave it out", "ratio")
        return high, low
    if high is not None and "ratio" in given:
        return high, high * given["ratio"]
    if high is not None and "delta_K" in given:
        return high, high - given["delta_K"]
    raise InputError(
        "the load is not known; give max_force (or max_stress, or K_max) and ratio (or min_force, "
        "or delta_K with gradient), as options or as columns"
    )


def _check_stated(
    record: Record, specimen: Specimen, force: np.ndarray, ratio: np.ndarray, notes: Notes
) -> None:
    """Warns where the file's own sizes and loads are not those of any point that was reduced."""
    used = {
        "width": (specimen.width, 1e3, " mm"),
        "thickness": (specimen.thickness, 1e3, " mm"),
        "max_force": (force, 1e3, " kN"),
        "delta_force": (force * (1 - ratio), 1e3, " kN"),
        "max_stress": (force / specimen.area, 1, " MPa"),
        "ratio": (ratio, 1, ""),
    }
    stated = dict(record.stated)
    if "delta_force" in record.loads:
        stated["delta_force"] = float(np.median(record.loads["delta_force"]))
    for key, (values, scale, unit) in used.items():
        if key in stated and values is not None:
            nearest = np.clip(stated[key], np.min(values), np.max(values))
            if not _agree(nearest, stated[key], float(key == "ratio")):
                notes.warn(
                    f"{record.name}: the file gives {key} = {scale * stated[key]:.4g}{unit}, but "
                    f"{scale * nearest:.4g}{unit} is used."
                )


def _elastic(specimen: Specimen, a: np.ndarray, K_max: np.ndarray) -> tuple[np.ndarray, Check]:
    """E647's size requirement at each point."""
    centre, strength = specimen.type == "centre-crack", specimen.yield_strength
    rule = "W − 2a ≥ 1.25 Pmax/(B σy)" if centre else "ligament ≥ (4/π)(Kmax/σy)²"
    if strength is None:
        return np.ones(len(a), bool), Check(rule, None, "needs the yield strength")
    if centre:
        needed = 1.25 * K_max / specimen.factor.K(a, 1.0) / strength * specimen.size_limit
    else:
        needed = 4 / np.pi * (K_max / strength) ** 2
    valid = specimen.size_limit - a >= needed
    return valid, Check(rule, bool(valid.all()), f"{valid.sum()} of {len(a)} points")


def _control(K_max: np.ndarray, ratio: np.ndarray) -> str:
    if np.ptp(ratio) <= _CONSTANT:
        return "constant-R"
    return "constant-Kmax" if np.ptp(K_max) <= _CONSTANT * K_max.max() else "varying"


def _growing_rates(
    record: Record, specimen: Specimen, options: _Options, notes: Notes
) -> _slopes.Points:
    """The cycles, size and rate of each point at which the crack grew."""
    if not (np.isfinite([record.cycles, record.a]).all() and (np.diff(record.cycles) >= 0).all()):
        raise InputError("needs finite lengths, at cycles in rising order")
    method, fewest = options.method, _FEWEST_READINGS[options.method]
    group = _slopes.groups(record.cycles, record.a, options.increment) if len(record.a) else None
    if group is None or group.max() + 1 < fewest:
        raise InputError(f"has too few readings; the {method} method needs {fewest}")
    slopes: Callable[..., _slopes.Points] = getattr(_slopes, method.replace("-", "_"))
    N, a, rate = slopes(
        *(np.bincount(group, x) / np.bincount(group) for x in (record.cycles, record.a))
    )
    growing = (rate * np.ptp(record.cycles) > 1e-9 * a) & specimen._covers(a)
    if not growing.any():
        raise InputError("shows no growth; check the columns")
    if not growing.all():
        notes.warn(
            f"{record.name}: {(~growing).sum()} of {len(rate)} rates are not above zero and are "
            "left out, which biases the rest upward; average the noise with --increment."
        )
    return N[growing], a[growing], rate[growing]


def _reduced(
    record: Record, specimen: Specimen, control: Control, options: _Options, notes: Notes
) -> ReducedTest:
    N, a, rate = _growing_rates(record, specimen, options, notes)
    K_max, K_min = _extremes(record, control, specimen, N, a)
    for at in N[~((K_max > 0) & (K_min < K_max))][:1]:
        raise InputError(
            f"the peak load is not above both zero and the lowest load at {at:,.0f} cycles"
        )
    delta_K, ratio = K_max - K_min, K_min / K_max
    _check_stated(record, specimen, K_max / specimen.K(a, 1.0), ratio, notes)
    kind = _control(K_max, ratio)
    gradient = float(np.polyfit(a - a[0], np.log(delta_K), 1)[0]) if np.ptp(a) else None
    valid, size_check = _elastic(specimen, a, K_max)
    checks = [size_check]
    if kind != "constant-Kmax":
        checks += shedding_checks(a, delta_K, K_max)
    found = threshold(delta_K[valid], rate[valid])
    for check in (*checks, *(found.checks if found else ())):
        if check.passed is False:
            notes.warn(f"{record.name} fails the requirement {check.requirement}: {check.found}.")
    return ReducedTest(
        name=record.name,
        cycles=N,
        a=a,
        rate=rate,
        delta_K=delta_K,
        K_max=K_max,
        ratio=ratio,
        valid=valid,
        control=kind,
        gradient=gradient,
        threshold=found,
        checks=tuple(checks),
    )


def reduce_rates(
    records: Sequence[Record],
    specimen: Specimen,
    control: Control | None = None,
    *,
    method: Method = "polynomial",
    increment: float | str | None = None,
) -> Reduction:
    """Rates of each record. Readings within an `increment` of growth are averaged first."""
    options, notes, tests = _Options(method=method, increment=increment), Notes(), []
    for record in records:
        for note in record.notes:
            notes.assume(note)
        with at_key(f'test "{record.name[:40]}"'):
            tests.append(_reduced(record, specimen, control or Control(), options, notes))
    if specimen.yield_strength is None:
        notes.assume("With no yield strength given, the ligament is assumed to stay elastic.")
    return Reduction(
        specimen=specimen,
        method=method,
        tests=tuple(tests),
        warnings=tuple(notes.warnings),
        assumptions=tuple(notes.assumptions),
    )
