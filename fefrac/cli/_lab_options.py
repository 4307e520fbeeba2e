"""Options and output that the laboratory's commands share."""

import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from fefrac.errors import InputError

Units = Annotated[Literal["SI", "US"], Parameter(help="The units that people read.")]


@Parameter(name="*", group="Output")
@dataclass(frozen=True)
class Output:
    """
    Args:
        output: The folder to write to [default: one named after the file].
        json: Print the JSON, and nothing else, on standard output.
    """

    output: Annotated[Path | None, Parameter(name=["--output", "-o"])] = None
    json: bool = False
    units: Units = "SI"

    def write(self, subject: Any, folder: str, inputs: tuple[Path, ...] = (), **keys: Any) -> Path:
        from fefrac.report import lab
        from fefrac.report._document import earlier_files

        target = self.output or Path(folder)
        for file in inputs:
            if file.resolve().parent == target.resolve() and file.name in earlier_files(target):
                raise InputError(
                    f"holds {file.name}, which this would replace; choose another", "--output"
                )
        return lab.write_results(subject, target, self.units, **keys)

    def show(self, subject: Any, *closing: str) -> None:
        from fefrac.report import lab

        if self.json:
            print(lab.to_json(subject))
            for warning in getattr(subject, "warnings", ()):
                print(f"Warning: {warning}", file=sys.stderr)
        else:
            print("\n\n".join([lab.summary(subject, self.units), *closing]))


@Parameter(name="*", group="The table")
@dataclass(frozen=True)
class RateOptions:
    """
    Args:
        ratio: R, where the table has no column for it.
        K_max: The constant Kmax of the tests, in place of R.
        K_unit: The unit of ΔK, where the header has none.
        rate_unit: The unit of the rates, where the header has none.
        column: A column's own heading or number, as in --column "rate=V2".
    """

    ratio: float | None = None
    K_max: Annotated[str | None, Parameter(name="--K-max")] = None
    K_unit: Annotated[str | None, Parameter(name="--K-unit")] = None
    rate_unit: str | None = None
    column: list[str] | None = None

    def read(self, file: Path) -> Any:
        from fefrac.lab import read_rates

        keys = asdict(self)
        return read_rates(file, columns=pairs("--column", keys.pop("column")), **keys)


@Parameter(name="*", group="What is saved with the data")
@dataclass(frozen=True)
class Description:
    """
    Args:
        title: The material's full name.
        code: Forman's code, such as M11L2.
        base: A material to start from, for its properties and data.
        incomplete: Save data that miss the acceptance criteria.
        source: Where the data come from [default: the file's name].
        condition: The heat treatment and form.
        orientation: Of the crack against the grain, such as L-T.
        environment: Such as "laboratory air".
        temperature: Of the tests. It also picks among a material's rates and laws.
        specimen: Such as C(T).
        thickness: Of the specimens.
        yield_strength: Of the material.
    """

    title: str | None = None
    code: str | None = None
    base: str | None = None
    incomplete: bool = False
    source: str | None = None
    condition: str | None = None
    orientation: str | None = None
    environment: str | None = None
    temperature: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None
    specimen: str | None = None
    thickness: str | None = None
    yield_strength: str | None = None

    def save(self, name: str, what: Any) -> Path:
        from fefrac.lab import save_material
        from fefrac.materials.database import Conditions

        given = {key: value for key, value in asdict(self).items() if value is not None}
        conditions = {key: given.pop(key) for key in Conditions.model_fields if key in given}
        return save_material(name, what, Conditions(**conditions), **given)


USUAL_OUTPUT, NO_RATE_OPTIONS, NO_DESCRIPTION = Output(), RateOptions(), Description()


def pairs(flag: str, settings: list[str] | None) -> dict[str, str]:
    """The values of a repeated `--flag key=value`."""
    found = {}
    for setting in settings or ():
        key, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f'"{setting}" has no value; write key=value', flag)
        found[key.strip()] = text.strip()
    return found
