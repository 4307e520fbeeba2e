"""Damaged tables, spectra and units give a result or one InputError."""

import random
from contextlib import suppress
from pathlib import Path

import numpy as np

from fefrac import InputError, lab
from fefrac._quantities import KINDS
from fefrac.loading import Spectrum, count_file
from fefrac.units import quantity

TESTS = Path(__file__).parents[1]
SPECIMEN = lab.Specimen.standard("C(T)", "50 mm", "10 mm")
SCRAPS = [*',;\t "\n\n#()[]-.:/%^0129eE²٣µ\0', "1e999", "nan", "9" * 400, " kN", "####", "0,5", "é"]
UNITS = (
    "m mm MPa kN N in ksi g s K C degF cycle µε % √ sqrt nan inf 0 1 2 9 0.5 3/2 ^ ^ ** - . / ( ) ²"
)


def damaged(text, chance):
    lines = text.split("\n")[:16]
    for _ in range(chance.randint(1, 3)):
        at, action = chance.randrange(len(lines)), chance.random()
        if action < 0.25:
            lines.insert(chance.randrange(len(lines)), lines[at])
        elif action < 0.35:
            lines = lines[: at + 1]
        else:
            cut = chance.randint(0, len(lines[at]))
            rest = lines[at][cut + chance.choice([0, 1, 3, 99]) :]
            lines[at] = lines[at][:cut] + chance.choice(SCRAPS) + rest
    return "\n".join(lines)


def try_damaged(texts, name, readers, rounds):
    chance = random.Random(name)
    for _ in range(rounds):
        Path(name).write_text(damaged(chance.choice(texts), chance), encoding="utf-8")
        for read in readers:
            with suppress(InputError):
                assert np.isfinite(read(name)).all()


def samples(folder):
    files = sorted((TESTS / folder / "exports").iterdir())
    return [file.read_text(encoding="utf-8") for file in files if file.suffix != ".toml"]


def test_histories(cases):
    readers = [lambda file, c=c: count_file(file, column=c).range for c in (None, "2", "Strain(2)")]
    readers.append(lambda file: Spectrum(file=file).sequence().max)
    try_damaged(samples("loading"), "history.csv", readers, cases(60))


def test_sub_spectra(cases):
    readers = [lambda file: Spectrum(file=file).sequence().max]
    try_damaged(["1 2\n1 0.1 2.5\n0.5 0 1\n2 1\n1 0 1\n"], "a.sub", readers, cases(60))
    Path("a01.sub").write_text("1 1\n1 0 1\n")
    try_damaged(["Title\nFlight\nBLOCKED\n1\n"], "a.sp3", readers, cases(50))


def test_laboratory_records(cases):
    readers = [
        lambda file: lab.read_records(file, SPECIMEN)[0].a,
        lambda file: lab.read_rates(file).rate,
        lambda file: len(lab.read_setup(file)),
    ]
    several = ["Test 1\nN,a [mm]\n0,12\n9,13\n" * 2, "N1,a1 [mm],N2,a2 [mm]\n0,12,0,14\n9,13,,\n"]
    try_damaged(samples("lab") + several, "record.csv", readers, cases(60))


def test_units(cases):
    chance = random.Random(0)
    for _ in range(cases(2000)):
        unit = chance.choice(["", " "]).join(chance.choices(UNITS.split(), k=chance.randint(1, 5)))
        with suppress(InputError):
            assert np.isfinite(quantity(f"2 {unit}", chance.choice(list(KINDS))))
