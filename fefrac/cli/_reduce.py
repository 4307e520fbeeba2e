"""`fefrac reduce`."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import App, Parameter

from fefrac._places import in_file
from fefrac.cli._lab_options import (
    NO_RATE_OPTIONS,
    USUAL_OUTPUT,
    Output,
    RateOptions,
    pairs,
)
from fefrac.cli._terminal import progress_bar
from fefrac.errors import InputError

reduce = App(name="reduce", help="Reduce a test record to rates, a threshold or a toughness.")

Signed = Annotated[str | None, Parameter(allow_leading_hyphen=True)]


@Parameter(name="*", group="The specimen")
@dataclass(frozen=True)
class SpecimenOptions:
    """
    Args:
        specimen: C(T), DC(T), M(T), SE(T) or SE(B).
        width: W, as in "50 mm"; for M(T), the whole width.
        thickness: B.
        net_thickness: Between side grooves.
        yield_strength: For the checks of size.
        modulus: For the crack length of a C(T) from its compliance.
        gauge: Where the compliance was read.
        study: A study file whose body is the specimen; finite elements give its K and compliance.
        setup: A file of lines such as "W = 40 mm". Options come before it.
    """

    specimen: str | None = None
    width: str | None = None
    thickness: str | None = None
    net_thickness: str | None = None
    yield_strength: str | None = None
    modulus: str | None = None
    gauge: Literal["mouth", "load-line"] = "mouth"
    study: Path | None = None
    setup: Path | None = None

    def _sheet(self) -> dict[str, str]:
        from fefrac.lab import read_setup

        return read_setup(self.setup) if self.setup else {}

    def _built(self) -> Any:
        from fefrac.lab import Specimen
        from fefrac.lab._specimen import measured
        from fefrac.study import calibrate

        keys = ("specimen", "width", "thickness", "net_thickness", "yield_strength", "modulus")
        given = {key: getattr(self, key) for key in keys if getattr(self, key)}
        if self.study:
            for key in given.keys() - {"yield_strength"}:
                raise InputError("comes from the study; leave it out", f"--{key.replace('_', '-')}")
            with progress_bar() as progress:
                found = calibrate(self.study, self.gauge, progress=progress)
            strength = measured("yield_strength", self.yield_strength, "stress")
            return replace(found, yield_strength=strength or found.yield_strength)
        given = {key: value for key, value in self._sheet().items() if key in keys} | given
        for key in keys[:3]:
            if key not in given:
                raise InputError("is needed; give it, or --setup or --study", f"--{key}")
        return Specimen.standard(given.pop("specimen"), gauge=self.gauge, **given)


@Parameter(name="*", group="The load, where the record has no column for it")
@dataclass(frozen=True)
class LoadOptions:
    """
    Args:
        max_force: The greatest force of the cycle.
        min_force: The least.
        max_stress: The greatest gross stress.
        ratio: R.
        K_max: A constant Kmax.
        delta_K: ΔK at the first reading of a test under K control.
        gradient: Its C = d(ln ΔK)/da, as in "-0.08 /mm".
    """

    max_force: str | None = None
    min_force: Signed = None
    max_stress: str | None = None
    ratio: float | None = None
    K_max: Annotated[str | None, Parameter(name="--K-max")] = None
    delta_K: Annotated[str | None, Parameter(name="--delta-K")] = None
    gradient: Signed = None


@Parameter(name="*", group="Units and headings that the header lacks")
@dataclass(frozen=True)
class TableUnits:
    """
    Args:
        column: A column's own heading or number, as in --column "a=V3".
    """

    length_unit: str | None = None
    force_unit: str | None = None
    column: list[str] | None = None

    def _keys(self) -> dict[str, Any]:
        units = {"length_unit": self.length_unit, "force_unit": self.force_unit}
        return {**units, "columns": pairs("--column", self.column)}


@reduce.default
def rates(
    file: Path,
    /,
    *,
    method: Literal["polynomial", "secant", "weighted-secant"] = "polynomial",
    increment: str | None = None,
    specimen: SpecimenOptions = SpecimenOptions(),
    load: LoadOptions = LoadOptions(),
    units: TableUnits = TableUnits(),
    output: Output = USUAL_OUTPUT,
) -> None:
    """Reduce crack length (or compliance) against cycles to da/dN against ΔK.

    Args:
        file: The record.
        method: How the slope is taken; the polynomial is through seven points.
        increment: Average the readings within this much growth first, as in "0.25 mm".
    """
    from fefrac import lab

    body = specimen._built()
    keys = {key: value for key, value in specimen._sheet().items() if key in asdict(load)}
    keys |= {key: value for key, value in asdict(load).items() if value is not None}
    control, records = lab.Control(**keys), lab.read_records(file, body, **units._keys())
    with in_file(file):
        reduction = lab.reduce_rates(records, body, control, method=method, increment=increment)
    if "max_force" in keys and load.max_force is None:
        note = (
            f"The sheet's force, {keys['max_force']}, is assumed to be the greatest of the cycle."
        )
        reduction = replace(reduction, assumptions=(*reduction.assumptions, note))
    report = output.write(reduction, f"{file.stem}-rates", (file,))
    output.show(reduction, f"Rates: {report.with_name('rates.csv')}\nReport: {report}")


@reduce.command
def threshold(
    file: Path, /, *, table: RateOptions = NO_RATE_OPTIONS, output: Output = USUAL_OUTPUT
) -> None:
    """The threshold of ASTM E647 from one test's table of rates.

    Args:
        file: The rates.
    """
    from fefrac import lab

    data = table.read(file)
    with in_file(file):
        if len(set(data.test)) > 1:
            raise InputError("holds several tests or ratios; give one at a time")
        if (found := lab.threshold(data.delta_K, data.rate)) is None:
            raise InputError(
                "has fewer than three rates from 1e-10 to 1e-9 m/cycle; check the unit"
            )
    output.show(found, f"Report: {output.write(found, f'{file.stem}-threshold', (file,))}")


@reduce.command
def toughness(
    file: Path,
    /,
    *,
    crack_length: str | None = None,
    precrack_K: Annotated[str | None, Parameter(name="--precrack-K")] = None,
    specimen: SpecimenOptions = SpecimenOptions(),
    units: TableUnits = TableUnits(),
    output: Output = USUAL_OUTPUT,
) -> None:
    """K_Q and the checks of ASTM E399.

    Args:
        file: A record of force and displacement, or a table of tests with force and a.
        crack_length: For a record, the length of the precrack.
        precrack_K: Kmax at the end of precracking.
    """
    from fefrac import lab

    keys = {"a": crack_length, "precrack_K": precrack_K, **units._keys()}
    found = lab.reduce_toughness(file, specimen._built(), **keys)
    output.show(found, f"Report: {output.write(found, f'{file.stem}-toughness', (file,))}")


@reduce.command
def surface_crack(
    file: Path,
    /,
    *,
    width: str,
    thickness: str,
    yield_strength: str | None = None,
    units: TableUnits = TableUnits(),
    output: Output = USUAL_OUTPUT,
) -> None:
    """The toughness of surface-crack tension tests, and the checks of ASTM E740.

    Args:
        file: A table of a, c (or 2c) and force (or stress) at fracture.
        width: The whole width.
        thickness: In the direction of a.
        yield_strength: For the checks.
    """
    from fefrac import lab

    found = lab.reduce_surface_cracks(
        file, width, thickness, yield_strength=yield_strength, **units._keys()
    )
    output.show(found, f"Report: {output.write(found, f'{file.stem}-toughness', (file,))}")
