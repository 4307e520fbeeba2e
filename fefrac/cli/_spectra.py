"""The commands that take a load history or a spectrum."""

import json as json_module
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from cyclopts import Parameter

from fefrac._notes import Notes
from fefrac._places import in_file
from fefrac._version import __version__
from fefrac.cli._studies import Json, _value
from fefrac.errors import InputError

if TYPE_CHECKING:
    from fefrac.loading import Counted, LoadSequence

_JSON_CHUNK = 100_000


def _print_json(counted: "Counted", head: dict[str, Any]) -> None:
    """In pieces, as a long history has millions of cycles."""
    sys.stdout.write(json_module.dumps(head)[:-1] + ', "cycles": [')
    columns = counted.totals()
    for first in range(0, len(columns[0]), _JSON_CHUNK):
        rows = zip(*(each[first : first + _JSON_CHUNK].tolist() for each in columns), strict=True)
        cycles = (f'\n {{"range": {size}, "mean": {mean}, "count": {n}}}' for size, mean, n in rows)
        sys.stdout.write("," * bool(first) + ",".join(cycles))
    print("]}")


def count(
    file: Path,
    /,
    *,
    output: Annotated[Path | None, Parameter(name=["--output", "-o"])] = None,
    json: Json = False,
    method: Literal["rainflow", "range-pair"] = "rainflow",
    repeating: bool = False,
    column: str | None = None,
    reference: str | None = None,
    units: Literal["SI", "US"] = "SI",
) -> None:
    """Count the cycles of a load history, to ASTM E1049.

    Args:
        file: The history: one value on each line, a table, or an RPC III, TDMS or MATLAB file.
        output: A folder for the cycles, the level crossings and the plots.
        method: The counting rule.
        repeating: The history repeats, so every cycle closes.
        column: The column or channel to count, by its heading or its number.
        reference: Level crossings are counted rising above this level and falling below it.
        units: For a history of stresses or forces.
    """
    from fefrac.loading import count_file
    from fefrac.report.chapters._counts import count_summary, level_crossings, write_counts
    from fefrac.units import quantity

    counted = count_file(file, method, repeating, column)
    try:
        level = None if reference is None else quantity(reference, counted.kind)
    except InputError as error:
        raise InputError(error.problem, "--reference") from None
    written = write_counts(counted, output, units, level) if output else []
    for note in counted.notes:
        print(note, file=sys.stderr)
    if json:
        levels, crossings = (each.tolist() for each in level_crossings(counted, level))
        head = {"format": 1, "version": __version__, "method": method, "repeating": repeating}
        head |= {"kind": counted.kind, "level_crossings": {"level": levels, "count": crossings}}
        _print_json(counted, head)
    else:
        print(count_summary(counted, units), *(f"Wrote {each}" for each in written), sep="\n")


def _edit(text: str) -> dict[str, Any]:
    """`clip max=2.3 min=0` as the table of a study file."""
    kind, *settings = re.sub(r"\s*=\s*", "=", text).replace(",", " ").replace(":", " ").split() or [
        ""
    ]
    for setting in settings:
        if "=" not in setting:
            raise InputError(f'"{setting}" has no key; write it as in "clip max=2.3"', "--edit")
    return {"type": kind} | {
        key: _value(value) for key, _, value in (s.partition("=") for s in settings)
    }


def _sequence(
    source: str, keys: dict[str, Any], edits: list[dict[str, Any]], notes: Notes
) -> "LoadSequence":
    from fefrac._files import read_toml
    from fefrac._schema import reading_file_in
    from fefrac.loading import Spectrum
    from fefrac.loading._edits import Context
    from fefrac.loading._spectrum import sequence_in
    from fefrac.loading._standard import Standard

    path = Path(source)
    if source.lower() in get_args(Standard):
        return Spectrum(standard=source.lower(), edits=edits, **keys).sequence()
    if path.suffix.lower() != ".toml":
        if not path.suffix and not path.exists():
            raise InputError(f'"{source}" is no file, nor one of {", ".join(get_args(Standard))}')
        return sequence_in(Spectrum(file=path, edits=edits, **keys), Context(notes=notes))
    data = read_toml(path)
    with in_file(path):
        if not isinstance(table := data.get("spectrum"), dict):
            raise InputError("has no [spectrum] table; add one")
        if edits and isinstance(own := table.get("edits", []), list):
            keys = keys | {"edits": own + edits}
        if "geometry" not in data:
            with reading_file_in(path.absolute().parent):
                return sequence_in(Spectrum(**table | keys), Context(notes=notes))
    from fefrac.study import load_sequence, load_study

    return load_sequence(
        load_study(path, {f"spectrum.{key}": value for key, value in keys.items()})
    )


def _print_facts(sequence: "LoadSequence", json: bool) -> None:
    from fefrac.loading._sequence import on_ground

    flights, unit = sequence.flights, sequence.unit
    peak, valley = float(sequence.max.max()), float(sequence.min.min())
    ground_cycles = flights if flights and on_ground(sequence).any() else 0.0
    if json:
        facts = {"format": 1, "version": __version__, "cycles": sequence.length, "flights": flights}
        facts |= {"ground_cycles": ground_cycles, "max": peak, "min": valley, "unit": unit}
        print(json_module.dumps(facts, indent=1))
        return
    print(f"{sequence.length:,.10g} cycles from {valley:.6g} to {peak:.6g} {unit}".rstrip())
    if flights:
        others = sequence.length - ground_cycles
        print(
            f"{flights:,.10g} flights: {ground_cycles:,.10g} ground-air-ground cycles "
            f"and {others:,.10g} others"
        )


def spectrum(
    source: str,
    /,
    *,
    output: Annotated[Path | None, Parameter(name=["--output", "-o"])] = None,
    edit: list[str] | None = None,
    layout: Literal["points", "blocks"] = "points",
    json: Json = False,
    seed: int | None = None,
    ground: float | None = None,
    column: str | None = None,
    counting: Literal["rainflow", "in-order"] | None = None,
) -> None:
    """Generate, edit or convert a load spectrum.

    Args:
        source: A file of turning points or blocks; a TOML file with a spectrum table; or twist,
            mini-twist, windmill-a (b, d, g), wind-tunnel-polar or wind-tunnel-buffet.
        output: The file to write.
        edit: Applied in order, as in --edit "clip max=2.3". The types: scale, clip, truncate, omit,
            collapse-compression, alleviate, drop-ground, overload, reorder.
        layout: Turning points, or counted cycles as max, min and count.
        seed: For whatever is random; by default 0.
        ground: Valleys at or below this level are on the ground.
        column: The file's column or channel, by its heading or its number.
        counting: By default, rainflow for points and in-order for blocks.
    """
    from fefrac.loading import write_sequence

    written = [output] if output else []
    if output and output.suffix.lower() == ".sp3":
        written.append(output.with_name(f"{output.stem}01.sub"))
    if Path(source).resolve() in [file.resolve() for file in written]:
        raise InputError("is the source itself; write to another file", "--output")
    given = {"seed": seed, "ground": ground, "column": column, "counting": counting}
    keys = {key: value for key, value in given.items() if value is not None}
    notes = Notes()
    sequence = _sequence(source, keys, [_edit(text) for text in edit or ()], notes)
    if output:
        write_sequence(sequence, output, layout)
        if output.suffix.lower() in (".sub", ".sp3") and (sequence.cycles % 1).any():
            notes.warn(f"{output.name} has fractional counts; check that AFGROW keeps them.")
    for note in (*notes.warnings, *notes.assumptions):
        print(note, file=sys.stderr)
    _print_facts(sequence, json)
    if output and not json:
        print(*(f"Wrote {file}" for file in written), sep="\n")


COMMANDS = (count, spectrum)
