"""The sensitivity and tracking stages: the study's lives under other spectra."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fefrac._notes import Notes
from fefrac._places import at_key
from fefrac._schema import given_keys
from fefrac.errors import InputError
from fefrac.factors._driving_force import DrivingForce
from fefrac.life import Tracking
from fefrac.life.growth._crack import Crack
from fefrac.life.growth._path import Path
from fefrac.life.growth._problem import LifeProblem
from fefrac.life.growth._reviews import (
    review_end,
    review_law,
    review_order,
    review_small,
    whole_life,
)
from fefrac.life.usage._sensitivity import compared
from fefrac.life.usage._tracking import Location, track
from fefrac.loading import LoadSequence, Spectrum
from fefrac.study._stage import Stage
from fefrac.study.execution._work import Work
from fefrac.study.inputs._notch import notch_of
from fefrac.study.inputs._setup import Setup
from fefrac.study.inputs._spectra import check_spectrum, edited, sequence_of


def _pass_on(own: Notes, name: str, notes: Notes) -> None:
    for text in own.warnings:
        if text not in notes.warnings:
            notes.warn(f"{name}: {text}")
    for text in own.assumptions:
        notes.assume(text)


def _reviewed_path(problem: LifeProblem, notes: Notes) -> Path:
    path = replace(problem, progress=lambda *_: None).path()
    review_law(problem, path, notes)
    review_end(problem, path, notes)
    review_small(problem.growth.initial, notes)
    review_order(problem, path, whole_life, notes)
    return path


def _compare(
    setup: Setup, work: Work, sequence: LoadSequence, life: LifeProblem | None = None
) -> dict[str, Any]:
    table, problem, baseline = setup.study.sensitivity, life, sequence
    assert table
    notch = notch_of(setup) if setup.study.initiation else None
    growing = (problem.crack, problem.growth) if problem else None

    def sequences() -> Iterator[tuple[str, LoadSequence]]:
        yield "baseline", baseline
        for index, variation in enumerate(table.variations):
            work.progress("Spectrum variations", index, len(table.variations))
            with at_key(f"sensitivity.variations[{index}]"):
                with at_key("spectrum"):
                    own = (
                        sequence_of(setup, variation.spectrum, growing)
                        if variation.spectrum
                        else baseline
                    )
                yield variation.name, edited(setup, own, variation.edits, growing)

    cases = []
    for name, sequence in sequences():
        notes, passes, stop = Notes(), {}, None
        if problem:
            path = _reviewed_path(replace(problem, cycles=sequence), notes)
            passes["growth"], stop = path.life / sequence.length, path.stop
        if notch:
            passes["initiation"] = notch.initiate(sequence, notes).passes or math.inf
        if problem and notch:
            passes["total"] = passes["growth"] + passes["initiation"]
        _pass_on(notes, name, setup.notes)
        cases.append((name, sequence.length, sequence.flights, sequence.repeats, passes, stop))

    in_flights = all(case[2] for case in cases)
    if not in_flights and any(variation.spectrum for variation in table.variations):
        setup.notes.assume("One pass of each spectrum is assumed to be the same length of service.")
    return {"sensitivity": compared(cases, in_flights)}


def _at_location(problem: LifeProblem, location: Location) -> LifeProblem:
    if location.geometry:
        crack = (
            problem.crack
        )  # its load cases and net section are the study's body's, not this one's
        own = Crack(
            DrivingForce.of(location.geometry.factor, crack.stress),
            crack.stress,
            crack.law,
            crack.toughness,
        )
        problem = replace(problem, crack=own)
    if location.stress:
        problem = problem.scaled(location.stress / abs(problem.crack.stress))
    problem = problem.starting_at(location.initial or problem.growth.initial)
    with at_key("initial"):
        problem.crack.factor.beta(problem.growth.initial)
    return problem


def _usages(setup: Setup, table: Tracking) -> list[tuple[str, str, Spectrum]]:
    """The name, the study key and the spectrum of the baseline and of each aircraft."""
    assert setup.study.spectrum
    fleet = [
        (each.name, f"tracking.aircraft[{i}].usage", each.usage)
        for i, each in enumerate(table.aircraft)
    ]
    return [("baseline", "spectrum", setup.study.spectrum), *fleet]


def _track(setup: Setup, work: Work, life: LifeProblem) -> dict[str, Any]:
    table, problems = setup.study.tracking, []
    assert table
    for index, location in enumerate(table.locations):
        with at_key(f"tracking.locations[{index}]"):
            problems.append(_at_location(life, location))
    usages = _usages(setup, table)
    passes = np.empty((len(problems), len(usages)))
    for column, (name, key, usage) in enumerate(usages):
        work.progress("Tracking", column, len(usages))
        records: dict[str | None, LoadSequence] = {}
        for row, (location, problem) in enumerate(zip(table.locations, problems, strict=True)):
            growing, notes = (problem.crack, problem.growth), Notes()
            if location.column not in records:
                recorded = (
                    usage.model_copy(update={"column": location.column})
                    if location.column
                    else usage
                )
                with at_key(key):
                    records[location.column] = sequence_of(setup, recorded, growing)
            with at_key(f"tracking.locations[{row}]"):
                sequence = edited(setup, records[location.column], location.edits, growing)
            flown = replace(problem, cycles=sequence)
            path = _reviewed_path(flown, notes)
            safe = path.safe_cycles(path.peak(flown.levels()))
            passes[row, column] = safe / sequence.length * sequence.repeats
            if passes[row, column] <= 1 and column:
                notes.warn("the recorded usage alone has used up the life.")
            _pass_on(notes, f"{name} at {location.name}", setup.notes)
    return {"tracking": track(table, passes)}


def _check_sensitivity(setup: Setup) -> None:
    study = setup.study
    assert study.sensitivity
    if not given_keys(study, "growth", "initiation"):
        raise InputError("compares lives; add [growth] or [initiation]", "sensitivity")
    for index, variation in enumerate(study.sensitivity.variations):
        assert study.spectrum
        with at_key(f"sensitivity.variations[{index}]"):
            check_spectrum(setup, variation.spectrum or study.spectrum, variation.edits)


def _check_tracking(setup: Setup) -> None:
    study = setup.study
    assert study.tracking
    if study.growth is None:
        raise InputError("is needed for tracking; add it, with initial and law", "growth")
    if study.load_case and any(each.geometry for each in study.tracking.locations):
        setup.notes.assume("A location with its own geometry is assumed to have no load cases.")
    for _, key, usage in _usages(setup, study.tracking):
        if usage.file is None and any(each.column for each in study.tracking.locations):
            raise InputError("must be a file, as a tracked location names a column of it", key)


SENSITIVITY = Stage(("sensitivity",), _compare, lambda study: study.sensitivity, _check_sensitivity)
TRACKING = Stage(("tracking",), _track, lambda study: study.tracking, _check_tracking)
