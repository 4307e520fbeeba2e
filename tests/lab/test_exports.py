"""Records and rates as test machines and laboratories save them."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from fefrac import InputError, lab

EXPORTS = Path(__file__).with_name("exports")
SPECIMEN = lab.Specimen.standard("C(T)", "50 mm", "10 mm")


def saved(text):
    Path("record.csv").write_text(text, encoding="utf-8")
    return "record.csv"


def lengths(records):
    return {record.name: (1e3 * record.a).round(6).tolist() for record in records}


@pytest.mark.parametrize("name", ["mts_rates.csv", "u01.csv", "u07.csv"])
def test_rates_give_their_law(name):
    law = lab.fit_rates(lab.read_rates(EXPORTS / name, ratio=0.1), "paris").law
    assert (law.C, law.n) == pytest.approx((1e-11, 3), rel=1e-3, abs=0)


def test_rows_called_invalid_are_left_out():
    header = "dK [MPa√m],da/dN [m],Validity\n10,1e-8,Valid\n"
    assert lab.read_rates(saved(header + "20,9e-8,INVALID\n")).delta_K.tolist() == [10]
    with pytest.raises(InputError, match=r"line 3.*maybe"):
        lab.read_rates(saved(header + "20,9e-8,maybe\n"))


def test_a_machines_forces_are_read_and_checked_against_the_options():
    records = lab.read_records(EXPORTS / "mts_an.csv", SPECIMEN)
    for control in (None, lab.Control(max_force="9 kN", ratio=0.1)):
        (test,) = lab.reduce_rates(records, SPECIMEN, control, method="secant").tests
        x = 12.16 / 50  # ASTM E647's formula, at the first mean length
        f = (2 + x) * (0.886 + 4.64 * x - 13.32 * x**2 + 14.72 * x**3 - 5.6 * x**4) / (1 - x) ** 1.5
        assert (test.rate[0], test.delta_K[0]) == pytest.approx((1.6e-7, 0.81 * f / 0.05**0.5))
    for control in (lab.Control(max_force="8 kN"), lab.Control(ratio=0.5)):
        with pytest.raises(InputError, match="differs"):
            lab.reduce_rates(records, SPECIMEN, control)


def test_three_decimals_after_commas():
    (comma,), (point,) = (
        lab.read_records(EXPORTS / f"{n}.csv", SPECIMEN) for n in ("comma", "point")
    )
    assert comma.a == pytest.approx(point.a) and comma.a[1] == pytest.approx(12.263e-3)
    assert lab.read_setup(EXPORTS / "sheet.txt")["width"] == "50.025 mm"
    assert lab.read_setup(saved("W = 40,015 mm\nB = 3,99 mm\nR = 0.1"))["width"] == "40.015 mm"
    with pytest.raises(InputError, match=r"line 2.*thousands"):
        lab.read_setup(saved("B = 6,25 mm\nP = 5.000 N\n"))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            "Specimen A\nN,a [mm]\n0,12\n9,13\n\nSpecimen B\nN,a [mm]\n0,14\n8,15\n",
            "Specimen A|Specimen B",
        ),
        ("# test 1\nN,a [mm]\n0,12\n9,13\n# test 2\nN,a [mm]\n10,14\n18,15\n", "test 1|test 2"),
        ("N,a [mm]\n0,12\nN,a [mm]\n9,13\nN,a [mm]\n0,14\n8,15\n", "line 2|line 6"),
        ("N1,a1 [mm],N2,a2 [mm]\n0,12,0,14\n9,13,8,15\n", "N1|N2"),
    ],
)
def test_several_specimens_in_a_file(text, names):
    first, second = names.split("|")
    assert lengths(lab.read_records(saved(text), SPECIMEN)) == {first: [12, 13], second: [14, 15]}


def test_a_row_that_starts_as_the_title_does_is_a_row():
    text = "Panel data\ntest N a[mm]\nPanel1 0 12\nPanel1 9 13\n"
    assert lengths(lab.read_records(saved(text), SPECIMEN)) == {"Panel1": [12, 13]}


def test_titles_that_state_different_loads_are_refused():
    text = "".join(f"Test {P}, Pmax = {P} kN\nN,a [mm]\n0,12\n9,13\n" for P in (5, 7))
    with pytest.raises(InputError, match=r"max_force \(5 and 7\)"):
        lab.read_records(saved(text), SPECIMEN)
    text = "".join(f"R = {R}\ndK [MPa√m],rate [m]\n10,1e-8\n" for R in (0.1, 0.5))
    with pytest.raises(InputError, match="values of ratio"):
        lab.read_rates(saved(text), ratio=0.1)


def test_a_sheet_for_each_specimen():
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    for title, a in (("A", 12), ("B", 14)):
        sheet = book.create_sheet(title)
        sheet.append(["N", "a [mm]", "dK [MPa√m]", "rate [m]"])
        sheet.append([0, a, 10, 1e-8])
        sheet.append([9, a + 1, 20, 8e-8])
    book.save("book.xlsx")
    records = lab.read_records("book.xlsx", SPECIMEN)
    assert lengths(records) == {"A": [12, 13], "B": [14, 15]} and "Sheet" in records[0].notes[0]
    assert lengths(lab.read_records("book.xlsx#B", SPECIMEN)) == {"book": [14, 15]}
    assert lab.read_rates("book.xlsx").test.tolist() == ["A", "A", "B", "B"]


def test_unknown_headings_are_listed_and_mapped(cli):
    file = saved("Rissrate;Spannweite\n1e-5;10\n8e-5;20\n2,7e-4;30\n6,4e-4;40\n")
    code, _, errors = cli("fit", file)
    assert code == 2 and '"Rissrate", "Spannweite"' in errors and "--column" in errors
    flags = "--column", "rate=Rissrate [mm/cycle]", "--column", "dK=2", "--K-unit", "MPa√m"
    assert json.loads(cli("fit", file, *flags, "--json")[1])["law"]["n"] == pytest.approx(3)


def test_virklers_record_under_its_own_headings(shared):
    file = shared / "data/exports/VirklerData.csv"
    specimen = lab.Specimen.standard("M(T)", "152.4 mm", "2.54 mm")
    records = lab.read_records(file, specimen, columns={"test": "V1", "N": "V2", "a": "V3 [mm]"})
    table = np.loadtxt(file, delimiter=",", skiprows=1)
    assert len(records) == len(set(table[:, 0]))
    assert np.concatenate([record.a for record in records]) == pytest.approx(table[:, 2] / 1e3)


def reduced(text, specimen=SPECIMEN, **control):
    records = lab.read_records(saved(text), specimen)
    control = lab.Control(**(control or {"max_force": "5 kN", "ratio": 0.1}))
    return lab.reduce_rates(records, specimen, control, method="secant")


@pytest.mark.parametrize("heading", ["N x 10^3", "Cycles/1000", "N×10^-3", "N (kcycles)"])
def test_cycles_in_thousands(heading):
    (test,) = reduced(f"{heading},a (mm)\n1,15\n2,15.2\n").tests
    assert test.rate == pytest.approx([2e-7])


@pytest.mark.parametrize("heading", ["Total crack length", "Crack length 2a", "Crack length, 2a"])
def test_a_total_length_is_halved_only_between_two_tips(heading):
    file = saved(f'N,"{heading} (mm)"\n0,30\n1000,31\n')
    panel = lab.Specimen.standard("M(T)", "100 mm", "2 mm")
    assert lengths(lab.read_records(file, panel)) == {"record": [15, 15.5]}
    if "2a" in heading:
        with pytest.raises(InputError, match="is 2a, which a compact-tension"):
            lab.read_records(file, SPECIMEN)
    else:
        assert lengths(lab.read_records(file, SPECIMEN)) == {"record": [30, 31]}


def test_merged_cells_and_like_headings_name_their_tests():
    file = saved("Specimen,N,a (mm)\nA,0,15\n,10,16\nB,0,17\n,10,18\n")
    assert lengths(lab.read_records(file, SPECIMEN)) == {"A": [15, 16], "B": [17, 18]}
    file = saved("N,a (mm),N,a (mm)\n0,15,0,17\n10,16,20,18\n")
    assert lengths(lab.read_records(file, SPECIMEN)) == {"N 1": [15, 16], "N 2": [17, 18]}


@pytest.mark.parametrize("control", [{"ratio": 0.1}, {"max_force": "5 kN"}, {"min_force": "500 N"}])
def test_a_range_of_force(control):
    (test,) = reduced("N,a (mm),ΔP (kN)\n0,15,4.5\n1000,15.2,4.5\n", **control).tests
    assert (test.delta_K[0], test.ratio[0]) == pytest.approx((11.37, 0.1), rel=1e-3)


@pytest.mark.parametrize(
    ("title", "heading", "cell", "warned"),
    [
        ("Pmax = 7 kN", "note", "x", "max_force = 7 kN, but 5 kN"),
        ("Specimen 4, R = 0.5", "note", "x", "ratio = 0.5, but 0.1"),
        ("Width (in),2.5", "note", "x", "width = 63.5 mm, but 50 mm"),
        ("", "B (mm)", "5", "thickness = 5 mm, but 10 mm"),
        ("", "Load range (kN)", "9", "delta_force = 9 kN, but 4.5 kN"),
        ("W = 50.02 mm, R = 0.1, T = 23 C, Precrack Pmax = 9 kN", "ΔP", "9", None),
    ],
)
def test_what_a_file_states_is_checked_against_the_options(title, heading, cell, warned):
    text = f"{title}\nN,a (mm),{heading}\n0,15,{cell}\n1000,15.2,{cell}\n"
    assert [warned in each for each in reduced(text).warnings] == [True] * bool(warned)


def test_an_effective_range_is_the_last_choice_and_a_titles_ratio_is_checked():
    rates = lab.read_rates(saved("ΔKeff (MPa√m),ΔK (MPa√m),da/dN (m)\n7,10,1e-8\n"), ratio=0.1)
    assert (rates.delta_K.tolist(), rates.warnings) == ([10], ())
    rates = lab.read_rates(saved("R = 0.7\nΔKeff (MPa√m),da/dN (m)\n7,1e-8\n"), ratio=0.1)
    assert "named as effective" in rates.warnings[0] and "0.7, but 0.1" in rates.warnings[1]


@pytest.mark.parametrize("line", ["Width (mm): 50,5", "W\t50.5\tmm", "W [mm] =\t50.5"])
def test_a_sheet_with_units_beside_its_names(line):
    assert lab.read_setup(saved(line)) == {"width": "50.5 mm"}
