"""`fefrac fit`, and with `reduce` the laboratory's commands."""

from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from fefrac.cli._lab_options import (
    NO_DESCRIPTION,
    NO_RATE_OPTIONS,
    USUAL_OUTPUT,
    Description,
    Output,
    RateOptions,
    pairs,
)
from fefrac.cli._reduce import reduce
from fefrac.cli._studies import _value
from fefrac.errors import InputError


def _rates(
    files: tuple[Path, ...], material: str | None, table: RateOptions, temperature: str | None
) -> Any:
    from fefrac.lab import Rates, library_rates

    parts = [table.read(file) for file in files]
    parts += [library_rates(material, temperature)] if material else []
    if not parts:
        raise InputError("there is nothing to fit; give a table of rates, or --material")
    return Rates.joined(parts)


def _bounds(settings: list[str] | None) -> dict[str, tuple[Any, ...]]:
    bounds = {key: text.split(":") for key, text in pairs("--bound", settings).items()}
    for key, ends in bounds.items():
        if len(ends) != 2:
            raise InputError(f"needs both ends; write {key}=LOW:HIGH", "--bound")
    return {key: tuple(map(_value, ends)) for key, ends in bounds.items()}


def _values(flag: str, settings: list[str] | None) -> dict[str, Any]:
    return {key: _value(text) for key, text in pairs(flag, settings).items()}


def _property_fit(
    files: tuple[Path, ...],
    law: str,
    options: Any,
    parameter: str | None,
    table: RateOptions,
    description: Description,
    has_rate_options: bool,
) -> Any:
    from fefrac import lab

    if len(files) != 1 or has_rate_options:
        raise InputError(f"{law} takes one table, and none of the options for rate laws", "--law")
    units = {"K_unit": table.K_unit, "rate_unit": table.rate_unit}
    columns = pairs("--column", table.column)
    strength = description.yield_strength
    return lab.fit_property(
        files[0],
        law,
        options,
        yield_strength=strength,
        parameter=parameter,
        columns=columns,
        **units,
    )


def fit(
    *files: Path,
    law: str = "paris",
    material: str | None = None,
    fix: list[str] | None = None,
    bound: list[str] | None = None,
    free: list[str] | None = None,
    min_delta_K: Annotated[str | None, Parameter(name="--min-delta-K")] = None,
    max_delta_K: Annotated[str | None, Parameter(name="--max-delta-K")] = None,
    confidence: float = 0.95,
    coverage: float = 0.95,
    each: bool = False,
    against: list[str] | None = None,
    knots: int = 8,
    parameter: str | None = None,
    check: str | None = None,
    reference: str | None = None,
    save: str | None = None,
    table: RateOptions = NO_RATE_OPTIONS,
    description: Description = NO_DESCRIPTION,
    output: Output = USUAL_OUTPUT,
) -> None:
    """Fit a rate law or another curve to test data, or check a law against them.

    Args:
        files: Tables of rates, fitted together.
        law: paris, walker, forman, modified-forman, nasgro, sinh, interpolative-sinh, table,
            ratio-table or effective-table; or thickness, threshold, nasgro-threshold, isothermal.
        material: Fit this material's measured rates.
        fix: Hold a constant, or set any key of the law, as in --fix n=3.
        bound: Keep a constant in a range, as in --bound n=2:4.
        free: Fit a constant that is otherwise held, as in --free p.
        min_delta_K: Leave out the rates below this ΔK.
        max_delta_K: Leave out the rates above this ΔK.
        confidence: Of the intervals and the bound.
        coverage: The share of the population that the conservative bound covers.
        each: Also fit each test alone.
        against: Make the SINH coefficients linear in a test variable, and give the law at this
            value of it, as in --against "frequency=1 Hz".
        knots: The most points of a fitted table.
        parameter: For isothermal, what the rates go with, such as strain-intensity.
        check: Fit nothing, but compare the data with the law of a study file or of a material
            (NAME or NAME:LABEL).
        reference: Draw such a law beside the fit.
        save: Save the fit and its data as a new material of this name.
    """
    from fefrac import lab
    from fefrac.lab._property_fitting import PROPERTY_FITS
    from fefrac.study import law_of

    options = lab.FitOptions(
        fixed=_values("--fix", fix),
        bounds=_bounds(bound),
        free=free or (),
        confidence=confidence,
        coverage=coverage,
    )
    T = description.temperature
    if law in PROPERTY_FITS:
        for_rates = material, check, reference, each, against, min_delta_K, max_delta_K
        found = _property_fit(files, law, options, parameter, table, description, any(for_rates))
    else:
        rates = _rates(files, material, table, T).between(min_delta_K, max_delta_K)
        if check and any((fix, bound, free, each, against, save)):
            raise InputError(
                "fits nothing; leave out the options for fitting and saving", "--check"
            )
        if check:
            found = lab.check_law(rates, law_of(check, T))
        else:
            at = _values("--against", against)
            found = lab.fit_rates(rates, law, options, each=each, against=at, knots=knots)
    folder = f"{files[0].stem if files else material}-{'check' if check else 'fit'}"
    beside = law_of(reference, T) if reference else None
    saved = f"\nSaved: {description.save(save, found)}" if save else ""
    output.show(found, f"Report: {output.write(found, folder, files, reference=beside)}{saved}")


COMMANDS = (reduce, fit)
