"""The sweep stage: the rest of the study, once for each combination of the swept values."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from fefrac.errors import AnalysisError, FefracError, InputError
from fefrac.study._pipeline import blank_result, checked_alone, result_of
from fefrac.study._result import Result
from fefrac.study._stage import Stage
from fefrac.study._study import Study, file_of
from fefrac.study.execution._parcel import Parcel
from fefrac.study.execution._work import Work
from fefrac.study.inputs._setup import Setup
from fefrac.study.keys._changes import changed, kind_at
from fefrac.study.sweep._factors import factor_fits
from fefrac.study.sweep._table import SweepCase, combinations
from fefrac.units import quantity

_MOST_NOTES = 20
_NOT_OF_A_CASE = ("format", "version", "input", "fields")

# Each case's swept values, with its study or its error.
Cases = list[tuple[dict[str, Any], Study | InputError]]


def _case_study(base: Study, changes: dict[str, Any]) -> Study | InputError:
    try:
        return checked_alone(changed(base, changes | {"sweep": None})).given
    except InputError as error:
        return error


def _by_case(texts: list[list[str]], verb: str = "") -> list[str]:
    """Each distinct text once, with the cases that it belongs to unless that is all of them."""
    cases: dict[str, list[int]] = {}
    for number, each in enumerate(texts, 1):
        for text in each:
            cases.setdefault(text, []).append(number)
    lines = []
    for text, numbers in cases.items():
        listed = ", ".join(map(str, numbers[:8])) + (
            f" and {len(numbers) - 8} more" * (len(numbers) > 8)
        )
        named = f"Case{'s' * (len(numbers) > 1)} {listed}{verb}: {text}"
        lines.append(text if len(numbers) == len(texts) else named)
    more = f"{len(lines) - _MOST_NOTES} more such notes are with their cases in result.json."
    return lines[:_MOST_NOTES] + [more] * (len(lines) > _MOST_NOTES)


def _warn_of_failures(setup: Setup, outcomes: list[Any]) -> None:
    errors = [[_reason(each)] if isinstance(each, Exception) else [] for each in outcomes]
    for line in _by_case(errors, " failed"):
        setup.notes.warn(line)


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, FefracError) else f"{type(error).__name__}: {error}"


def checked_cases(setup: Setup) -> Cases:
    sweep = setup.given.sweep
    assert sweep
    cases = [(changes, _case_study(setup.given, changes)) for changes in combinations(sweep)]
    if all(isinstance(study, InputError) for _, study in cases):
        problem = f"no case can run; in the first, {cases[0][1]}"
        raise InputError(problem, "sweep", str(file_of(setup.given) or ""))
    _warn_of_failures(setup, [study for _, study in cases])
    return cases


def _run_case(parcel: Parcel, cache: bool, more: tuple[Stage, ...]) -> dict[str, Any]:
    """With whole tables, as the sweep's own table of factors compares them size by size."""
    with parcel.opened() as study:
        setup, work = checked_alone(study, more), Work(cache, None, 1, None)
        content = result_of(setup, work, more, whole_tables=True)[0].to_dict()
    return {key: value for key, value in content.items() if key not in _NOT_OF_A_CASE}


def _internal(value: Any, kind: str | None) -> Any:
    if isinstance(value, list | tuple):
        return [_internal(each, kind) for each in value]
    with suppress(InputError):
        if kind:
            return quantity(value, kind)
    return to_jsonable_python(str(value) if isinstance(value, Path) else value, fallback=str)


def swept(setup: Setup, prepared: Cases, work: Work, more: tuple[Stage, ...]) -> Result:
    studies = [study for _, study in prepared if isinstance(study, Study)]
    parcels = [Parcel.of(study, work.is_remote) for study in studies]
    jobs = [(parcel, work.uses_cache, more) for parcel in parcels]
    keys = [None if more else parcel.identity for parcel in parcels]
    computed = work.outcomes("Cases", _run_case, jobs, keys)
    outcomes: list[Any] = [
        next(computed) if isinstance(study, Study) else study for _, study in prepared
    ]
    if all(isinstance(outcome, Exception) for outcome in outcomes):
        first = next(
            o for o, (_, s) in zip(outcomes, prepared, strict=True) if isinstance(s, Study)
        )
        raise AnalysisError(f"every case of the sweep failed; the first: {_reason(first)}")
    kinds = {key: kind_at(studies[0], key) for key in prepared[0][0]}
    cases = []
    for (changes, _), outcome in zip(prepared, outcomes, strict=True):
        values = {key: _internal(value, kinds[key]) for key, value in changes.items()}
        failed = isinstance(outcome, Exception)
        cases.append(
            SweepCase(
                values, {} if failed else outcome, _reason(outcome) if failed else None, kinds
            )
        )
    # The notes so far are of the study as written, which need not be one of its cases.
    notes = setup.notes
    notes.warnings.clear()
    _warn_of_failures(setup, outcomes)
    notes.warnings += _by_case([case.results.get("warnings", []) for case in cases])
    notes.assumptions[:] = _by_case([case.results.get("assumptions", []) for case in cases])
    return replace(blank_result(setup), sweep=tuple(cases), sweep_fits=factor_fits(cases))
