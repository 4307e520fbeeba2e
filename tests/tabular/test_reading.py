import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from fefrac import InputError
from fefrac.tabular import Column, format_table, read_grid, read_table, stream_table

RECORD = [
    Column(("N", "cycles"), "fraction", whole=True),
    Column(("a", "crack length"), "length"),
]
RANGE = Column(("delta_K", "dK"), "stress intensity")
RATE = Column(("rate", "da/dN"), "growth rate")
HISTORY = [
    Column((name,), ("stress", "fraction"), optional=True) for name in ("load", "max", "min")
]
BARE = {1: ["load"], 2: ["max", "min"]}


def saved(text, encoding="utf-8"):
    Path("table.txt").write_bytes(text.encode(encoding))
    return Path("table.txt")


@pytest.mark.parametrize(
    "text",
    [
        "N,a [mm]\n0,1.5\n1200,2.25\n",
        "sep=;\r\nTest 7\r\n\r\nA (MM);CYCLES;\r\n1,5;0;\r\n;;\r\n2,25;1.200;\r\n",
        "N\ta\ncycles\tmm\n0\t1.5\n1,200\t2.25",
        "N,a\n,(mm)\n0,1.5\n1200,2.25",
        "N  a\n   [mm]\n0  1.5\n1200  2.25",
        "N,a\n0,1.5 mm\n1200,0.225cm\n",
        'N,"crack length\n[mm]",remark\n0,1.5,"two\nlines"\n"1,200",2.25,\n',
        "cycles   crack length, mm\n------   -----\n0   1,5\n1200   2,25 # read twice\n",
        "N;a_mm\n0;1,5\nN;a_mm\n1 200;2,25\n\x1a",
        "```csv\nN,a [mm]\n-,-\n0,１．５\n1200,2.25\n```\n",
        "% from a script\nN a/mm\n0 0.15D+01\n1.2E3 +2.25\n",
        "| N | a in mm |\n|---|---|\n| 0 | 1.5 |\n| 1200 | 2.25 |\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16-be"])
def test_one_table_in_many_forms(text, encoding):
    table = read_table(saved(text, encoding), RECORD)
    assert table["N"].tolist() == [0, 1200]
    assert table["a"] == pytest.approx([1.5e-3, 2.25e-3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("N,a\n0,1\n", 'column "a": has no unit'),
        ("N;a [mm]\n0;1,234\n5;2,345\n", 'line 2.*"1,234" may have a decimal mark or a thousands'),
        ("N;a [mm]\n0;1,25\n5;1.375\n", 'line 3.*"1.375" may have'),
        ("N;a [mm]\n0;1.25\n5;1,5\n", "line 3.*one decimal mark"),
        ("N,a [mm]\n0,1\n5,1 in\n", 'line 3.*"mm" but also in "in"'),
        ("N,a [mm]\n0,1\n\n5,inf\n", "line 4.*not a plain number"),
        ("N,a [mm]\n0,1\n#N/A,2\n", "line 3"),
        ("N,a [mm],crack length [in]\n0,1,2\n", "appears twice"),
        ("N a[mm] x\n0 1 2\n5 2\n", "line 3: has fewer cells"),
        ("N,a [mm]\n", "no rows"),
        ("N,a [mm]\n0,1\n5,(2.5)\n", "line 3.*in brackets"),
        ("x,N,a [mm]\nA,1,1\nB,2,2\nTotal,3,3\n", "line 4: sums up"),
        ("N,a [mm]\n0,\n5,2\n", 'line 2, column "a": the cell is empty'),
        ("N;a [mm]\n0;950\n5;1,050\n6;1,150\n7;1,250\n", '"1,050" may have'),
        ("N;a [mm]\n1,000;5\n2,000;6\n3,000;7\n4,000;8\n", '"1,000" may have'),
        ("Cycles,Riss [mm]\n0,1\n5,2\n", 'line 1: has no column "a" among .*"Riss \\[mm\\]"'),
        ("\x01\x02\x03\x7f\x10" * 40, "binary file of a kind that is not read"),
        ("TDSm\x0e\0\0\0", "binary TDMS file"),
        ("PK\x03\x04 cut short", "not a readable .xlsx"),
    ],
)
def test_doubt_is_named(text, message):
    with pytest.raises(InputError, match=f"table.txt.*{message}"):
        read_table(saved(text), RECORD)


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp949", "mac_roman", "cp437"])
def test_a_root_sign_shows_the_code_page(encoding):
    table = read_table(saved("dK [MPa√m];rate [m]\n2,5;1.5e-9\n", encoding), [RANGE, RATE])
    assert np.ravel(table.columns).tolist() == [2.5, 1.5e-9]


def test_optional_text_repeated_and_offset_columns():
    wanted = [
        Column(("T",), "temperature"),
        Column(("time",), "time"),
        Column(("strain",), "fraction", optional=True),
        Column(("name",), "text"),
        Column(("N",), "fraction", repeated=True, blanks=True),
    ]
    table = read_table(saved("name,T [°F],time (min),N1,N2\nx,212,1,5,\ny,32,2,6,7"), wanted)
    assert table["T"] == pytest.approx([100, 0]) and table["time"].tolist() == [60, 120]
    assert table.get("strain") is None and table["name"].tolist() == ["x", "y"]
    np.testing.assert_equal(table["N"], [[5, np.nan], [6, 7]])


@pytest.mark.parametrize(
    ("text", "found", "kind"),
    [
        ("0.5\n-1\n", {"load": [0.5, -1]}, "fraction"),
        ("Load history\n0,5\n-1\n", {"load": [0.5, -1]}, "fraction"),
        ("load\n0,5\n-1,0\n", {"load": [0.5, -1]}, "fraction"),
        ("Gauge 3 [GPa]\n0.5\n-1\n", {"load": [500, -1000]}, "stress"),
        ("1.5, 0\n2, 1\n", {"max": [1.5, 2], "min": [0, 1]}, "fraction"),
        ("1,5 0\n2 1\n", {"max": [1.5, 2], "min": [0, 1]}, "fraction"),
        ("min,max\n2.5-,1\n", {"max": [1], "min": [-2.5]}, "fraction"),
        ("min,max\n0,1\n1,2\n", {"max": [1, 2], "min": [0, 1]}, "fraction"),
    ],
)
def test_files_with_no_header(text, found, kind):
    table = read_table(saved(text), HISTORY, BARE)
    assert {name: values.tolist() for name, values in table.found.items()} == found
    assert set(table.kinds.values()) == {kind}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5\n2,5\n", "one number with a decimal comma, or two"),
        ("NaN\n1\n2\n", "line 1"),
        ('1\n""\n2\n', "line 2.*empty"),
        ("low,high\n1.5,2\n", 'no column "load" among its headings "low", "high"'),
    ],
)
def test_doubtful_files_with_no_header(text, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(text), HISTORY, BARE)


def test_a_long_column_streams_and_names_its_bad_line():
    file, rows = saved("0.123456789012345\n-0.25000000000000\n" * 150_000 + "nan\n"), 0
    with pytest.raises(InputError, match="line 300001"):
        for block in stream_table(file, HISTORY, BARE):
            assert len(block.lines) < 70_000 and block.lines[0] == rows + 1
            rows += len(block.lines)
    assert rows > 200_000


def test_workbooks():
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    for title, size in (("first", 1.234), ("second", 2.5)):
        sheet = book.create_sheet(title)
        for row in (["A test"], [], [None, "a\n[mm]", "Cycles"], [None, size, 1200]):
            sheet.append(row)
        book.save(f"{title}.xlsx")
    table = read_table(Path("first.xlsx"), RECORD)
    assert (table["N"][0], table["a"][0], table.lines[0]) == (1200, pytest.approx(1.234e-3), 4)
    with pytest.raises(InputError, match=r"several sheets \(first, second\)"):
        read_table(Path("second.xlsx"), RECORD)
    assert read_table(Path("second.xlsx#second"), RECORD)["a"] == pytest.approx([2.5e-3])


def test_a_curve_in_megapascal_root_millimetres(shared):
    delta_K, rate = read_table(shared / "data/a36_1015.dadn", [RANGE, RATE]).columns
    assert len(rate) == 9  # two of its rows are commented out
    assert (delta_K[0], rate[-1]) == pytest.approx((150.216 / 1000**0.5, 0.0107468e-3))


def test_a_grid_of_nine_ratios(shared):
    grid = read_grid(shared / "data/aa7050/barter14.dadn", RATE, RANGE)
    assert grid.heads == pytest.approx(np.arange(9) / 10) and grid.cells.shape == (14, 9)
    assert (grid.rows[7], grid.cells[7, 0], grid.cells[-1, -1]) == (1e-8, 4.08, 5.0)


def test_a_grid_from_a_spreadsheet():
    text = "dK [ksi√in]\nrate [in/cycle];R = 0,1;R = 0,5\n1e-7;4,5;3\n1e-6;9;\n"
    grid = read_grid(saved(text), RATE, RANGE)
    assert grid.heads.tolist() == [0.1, 0.5] and grid.rows == pytest.approx([2.54e-9, 2.54e-8])
    np.testing.assert_allclose(grid.cells / 1.098843, [[4.5, 3], [9, np.nan]], rtol=1e-6)
    for ordinary in ("test,dK,rate\nA,2,0.1\nA,4,0.2\n", "# rate dK R\n1e-8 5 0\n2e-8 6 0\n"):
        assert read_grid(saved(ordinary), RATE, RANGE) is None


def test_formula_like_text_stays_text():
    text = format_table(["=name", "x"], [["=1+1", -1], ["a;@b", None], ["<b>", 2]])
    assert list(csv.reader(io.StringIO(text))) == [
        ["'=name", "x"],
        ["'=1+1", "-1"],
        ["a;'@b", ""],
        ["<b>", "2"],
    ]
