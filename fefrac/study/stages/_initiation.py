"""The initiation stage: the life to a first crack, and the total with growth."""

from dataclasses import replace
from typing import Any

from fefrac._places import at_key
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.life.growth._growth import GrowthResult
from fefrac.loading._sequence import LoadSequence
from fefrac.study._stage import Stage
from fefrac.study.inputs._notch import notch_of
from fefrac.study.inputs._setup import Setup
from fefrac.study.inputs._spectra import check_spectrum


def _check(setup: Setup) -> None:
    table, spectrum = setup.study.initiation, setup.study.spectrum
    assert table
    if spectrum is None:
        raise InputError("is needed for initiation; add it, as in ratio = -1", "spectrum")
    notch_of(setup, solve=False)
    with at_key("spectrum"):
        sequence = check_spectrum(setup, spectrum)
    held = sequence.hold.any() or sequence.hold_at_min.any()
    if table.relaxation and not held:
        raise InputError(
            "acts during holds; give a block of the spectrum one", "initiation.relaxation"
        )
    if held and not table.relaxation:
        setup.notes.assume("The notch stress is assumed not to relax during holds.")
    if setup.study.growth:
        setup.notes.assume(
            f"In the total life, initiation is assumed to end at growth's first size, "
            f"{in_mm(setup.study.growth.initial)}; fatigue tests end at about 0.25 mm to 2.5 mm."
        )


def _run(
    setup: Setup, sequence: LoadSequence, growth: GrowthResult | None = None
) -> dict[str, Any]:
    found = notch_of(setup).initiate(sequence, setup.notes)
    for measure in ("cycles", "passes", "flights"):
        first, second = getattr(found, measure), getattr(growth, measure, None)
        if first is not None and second is not None:
            found = replace(found, **{f"total_{measure}": first + second})
    return {"initiation": found}


INITIATION = Stage(("initiation",), _run, lambda study: study.initiation, _check)
