"""Load histories as loggers, test machines and other programs save them."""

import json
import shutil
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from fefrac import InputError
from fefrac.loading import Spectrum, count_file, write_sequence
from fefrac.study import load_study
from fefrac.study.execution._parcel import Parcel

EXPORTS = Path(__file__).with_name("exports")
KILONEWTONS = np.array([0.5, 5, 0.5, 5])
CYCLES = 681_627  # of full-heading.toml, whose history is KILONEWTONS


def saved(text, name="history.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def ranges(file, column=None):
    return count_file(file, column=column).range


def run(cli, *settings):
    for name in ("full-heading.toml", "g.csv"):
        shutil.copy(EXPORTS / name, name)
    flags = [part for setting in settings for part in ("--set", setting)]
    code, output, errors = cli("run", "full-heading.toml", "--json", *flags)
    return json.loads(output) if code == 0 else errors


@pytest.mark.parametrize(
    ("name", "column", "kind", "expected"),
    [
        ("iso.csv", None, "fraction", [190, 230]),
        ("ue.csv", None, "strain", [190e-6, 230e-6]),
        ("moment.csv", None, "moment", [0.19, 0.23]),
        ("banner.csv", None, "force", [0.19, 0.23]),
        ("nz.csv", None, "load factor", [1.5, 2.8]),
        ("toa5.dat", "Strain(2)", "strain", [55e-6, 120e-6, 70e-6]),
        ("toa5.dat", "4", "strain", [55e-6, 120e-6, 70e-6]),
        ("tvv.txt", "2", "fraction", [190, 230, 150, 120]),
        ("tvv.txt", "2 [MPa]", "stress", [190, 230, 150, 120]),
        ("two2.csv", "Strain (%)", "fraction", [0.004, 0.004]),
        ("mts793.dat", None, "force", [5e-3, 8e-3, 8e-3, 8e-3, 7e-3]),
        ("g.csv", "Gauge 1 (ksi)", "stress", [62.0528] * 3),
        ("g.csv", "gauge 1", "stress", [62.0528] * 3),
        ("g.csv", "Gauge 1 [-]", "fraction", [9] * 3),
    ],
)
@pytest.mark.parametrize("resaved", [False, True])
def test_exports(name, column, kind, expected, resaved):
    text = (EXPORTS / name).read_text(encoding="utf-8")
    other = text.upper().replace(",", ";").replace("\n", "\r\n").encode("utf-16")
    Path(name).write_bytes(other if resaved else text.encode())
    counted = count_file(name, column=column)
    assert counted.kind == kind and sorted(counted.range) == pytest.approx(sorted(expected))


@pytest.mark.parametrize("heading", ["Load_kN", "Load, kN", "F/kN", "Load(1 (0,1):A):Max (kN)"])
def test_a_whole_heading_keeps_its_unit(heading):
    file = saved(f"t;{heading};Gauge N\n0;1;1\n1;3;2\n")
    assert ranges(file, heading) == pytest.approx([2e-3]) and ranges(file, "Gauge N") == [1]


@pytest.mark.parametrize("heading", ["Tie bar", "Gauge LB", "Span 50%"])
def test_a_name_is_not_taken_for_a_unit(heading):
    assert ranges(saved(f"t,{heading}\n0,1\n1,3\n"), heading).tolist() == [2]


def test_a_life_from_a_whole_heading(cli):
    result = run(cli)
    assert result["growth"]["cycles"] == pytest.approx(CYCLES, abs=1)
    assert 'left out "Gauge 1 (ksi)"' in json.dumps(result).replace("\\", "")


def test_a_study_takes_no_other_unit_for_a_multiple(cli):
    saved("t,My (kN m),U (V),Nz (g),e (µε)\n0,1,1,1,1\n1,10,10,10,10\n")

    def life(column):
        return run(cli, "spectrum.file=history.csv", f"spectrum.column={column}")

    assert "holds a moment" in life("My") and '"V", which is no known unit' in life("U (V)")
    for column in ("My (kN m) [-]", "Nz"):
        assert life(column)["growth"]["cycles"] == pytest.approx(CYCLES, abs=1)
    assert "holds strains" in " ".join(life("e")["warnings"])


@pytest.mark.parametrize(
    "stamps",
    [
        "2024-01-31T23:59:59Z|2024-02-01T00:00:00Z|2024-02-01T01:00:01+01:00|2024-02-01T00:01:00Z",
        "01.02.2024 23:59:59,0|02.02.2024 00:00:00,0|02.02.2024 00:00:01,0|02.02.2024 00:01:00,0",
        "1/2/2024 11:59:59 PM|1/3/2024 12:00:00 AM|1/3/2024 12:00:01 AM|1/3/2024 12:01:00 AM",
        "23:59:59|00:00:00|00:00:01|00:01:00",
        "59:59.0|00:00.0|00:01.0|01:00.0",
    ],
)
def test_timestamps_pass_midnight_and_show_a_gap(stamps):
    stamps = stamps.split("|")
    rows = [f"{stamp};{value}\n" for stamp, value in zip(stamps, (1.5, 4, 0, 1), strict=True)]
    for header in ("Timestamp;load\n", "Time (UTC);load\n", ""):
        assert ranges(saved(header + "".join(rows[:3]))).tolist() == [2.5, 4]
    with pytest.raises(InputError, match="line 5: the time jumps by -59"):
        ranges(saved("time;load\n" + "".join([*rows[:2], rows[3], rows[2]])))


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("0 1 2\n1 2 3\n", None, "3 columns of numbers and no header.*--column"),
        ("Load (kN),Strain (%)\n1,2\n3,4\n", None, "appears twice.*--column"),
        ("t,Load (kN)\n0,1\n1,2\n", "Lod", 'no column "Lod" among its headings "t", "Load'),
        ("t,Load (kN)\n0,1\n1,2\n", "Load (N)", '"kN" but also in "N"'),
        ("load\n1\n####\n2\n", None, "line 3"),
        ("Run 1,a\nt,load\n0,1\nRun 2,x\n1,2\n", None, "line 4"),
        ("Run 1\nt,load [kN]\n0,1\nRun 2\nt,load [N]\n1,2\n", None, "line 4"),
        ("0,NaN\n1,2.5\n2,3\n", "2", "line 1"),
    ],
)
def test_refusals(text, column, message):
    with pytest.raises(InputError, match=message):
        ranges(saved(text), column)


def test_levels_beside_counts_are_no_history():
    with pytest.raises(InputError, match="no column headed"):
        Spectrum(file=saved("amplitude,cycles\n1,10\n2,5\n")).sequence()


def test_a_real_simulation_is_counted_in_its_own_unit(shared, cli):
    code, output, errors = cli("count", shared / "data/exports/FASTOut.out", "--json")
    table = np.loadtxt(shared / "data/exports/FASTOut.out", skiprows=8)
    assert code == 0 and '"rpm" is no known unit of load' in errors
    assert json.loads(output)["cycles"][-1]["range"] == pytest.approx(np.ptp(table[:, 1]))


def test_a_real_rpc_file_has_the_extremes_that_ncode_wrote_in_its_header(shared):
    pytest.importorskip("rpc3")
    file = shared / "data/exports/test1.rsp"
    sequence = Spectrum(file=file, column="FDO_54xLoc_sh").sequence()
    extremes = sequence.max.max(), sequence.min.min()
    # nCode's figures are from before it rounded to 16 bits, so they differ by about a step.
    assert sequence.unit == "kN" and extremes == pytest.approx((0.24196741, -0.22072052), abs=2e-5)
    assert ranges(file, "2").max() == pytest.approx((115.30565 - 88.132278) / 9.80665, rel=1e-3)
    with pytest.raises(InputError, match=r"--column.*ACC_76zGlob"):
        ranges(file)


def write_rpc(file):
    rpc3 = pytest.importorskip("rpc3")
    channels = [
        rpc3.Channel("Jack", "kN", 0.1, KILONEWTONS),
        rpc3.Channel("B", "V", 0.1, [1.0] * 4),
    ]
    rpc3.write("loads.rsp", channels, datatype=float)
    Path("loads.rsp").rename(file)


def write_tdms(file, values=KILONEWTONS / 2, scale="Linear"):
    nptdms = pytest.importorskip("nptdms")
    properties = {"unit_string": "kN", "NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": scale}
    properties |= {"NI_Scale[0]_Linear_Slope": 2.0, "NI_Scale[0]_Linear_Y_Intercept": 0.0}
    with nptdms.TdmsWriter(file) as writer:
        for half in np.split(values, 2):
            jack = nptdms.ChannelObject("rig", "Jack", half, properties)
            writer.write_segment([nptdms.ChannelObject("rig", "B", half), jack])


def write_mat(file):
    variables = {"t": np.arange(4), "rig": {"Jack": KILONEWTONS, "unit": "kN"}, "B": np.eye(2)}
    savemat(file, variables, do_compression=True)


def write_hdf5_mat(file):
    with h5py.File(file, "w", userblock_size=512) as saved:
        saved["rig/Jack"], saved["B"] = KILONEWTONS[None], np.eye(2)
        saved["rig/unit"] = np.array([[ord("k")], [ord("N")]], np.uint16)
        saved["rig/unit"].attrs["MATLAB_class"] = np.bytes_("char")
    with Path(file).open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize("write", [write_rpc, write_tdms, write_mat, write_hdf5_mat])
def test_a_recording_gives_the_life_of_the_same_table(write, cli):
    write("loads.bin")
    result = run(cli, "spectrum.file=loads.bin", "spectrum.column=jack")
    assert result["growth"]["cycles"] == pytest.approx(CYCLES, abs=1)
    assert "left out" in count_file("loads.bin", column="Jack").notes[-1]
    whole = Path("loads.bin").read_bytes()
    Path("loads.bin").write_bytes(whole[:-9])
    with pytest.raises(InputError, match=r"loads\.bin: cannot be read"):
        ranges("loads.bin", "Jack")


def test_a_tdms_channel_with_a_gap_or_an_unknown_scale_is_refused():
    write_tdms("a.tdms", np.array([1, 2, np.nan, 1]))
    with pytest.raises(InputError, match="sample 3 is nan"):
        ranges("a.tdms", "rig/Jack")
    write_tdms("a.tdms", scale="Unheard")
    with pytest.raises(InputError, match="Unheard"):
        ranges("a.tdms", "rig/Jack")


def test_an_absent_library_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms.log", None)
    with pytest.raises(InputError, match=r'pip install "\.\[histories\]"'):
        ranges(saved("TDSm"))


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_matlab_matrix_and_a_lone_vector(version):
    savemat("a.mat", {"data": np.column_stack([np.arange(4), KILONEWTONS])}, format=version)
    assert ranges("a.mat", "data(:,2) [kN]") == pytest.approx([4.5e-3] * 3)
    savemat("a.mat", {"time": np.arange(4.0), "x": KILONEWTONS, "rate": 1.0}, format=version)
    assert ranges("a.mat").tolist() == [4.5] * 3


def test_an_index_joins_its_sub_spectra_with_their_fractional_counts():
    saved("Wing\nFlight\nBlocked\n2\n", "wing.sp3")
    saved("1 2\n1.0 0.1 0.25\n0.5 0.2 3\n", "WING01.SUB")
    with pytest.raises(InputError, match=r"line 4: announces wing02\.sub"):
        Spectrum(file="wing.sp3").sequence()
    saved("2\t1\n0,8\t-0,2\t1,5\n", "wing02.sub")
    write_sequence(Spectrum(file="wing.sp3").sequence(), "copy.sp3")
    sequence = Spectrum(file="copy.sp3").sequence()
    assert (sequence.cycles.tolist(), sequence.min[-1]) == ([0.25, 3, 1.5], -0.2)


def test_a_changed_sub_spectrum_is_another_study():
    shutil.copy(EXPORTS / "full-heading.toml", "study.toml")
    saved("Wing\nFlight\nBLOCKED\n1\n", "wing.sp3")
    identities = []
    for text in ("1 1\n1 0 1\n", "1 1\n1 0 10\n"):
        saved(text, "wing01.sub")
        study = load_study("study.toml", {"spectrum.file": "wing.sp3"})
        identities.append(Parcel.of(study, False).identity)
    assert identities[0] != identities[1]


def test_a_matlab_file_that_crashes_its_reader():
    savemat("a.mat", {"force": KILONEWTONS})
    damaged = bytearray(Path("a.mat").read_bytes())
    damaged[184] = 0  # the type of the numbers
    Path("a.mat").write_bytes(damaged)
    with pytest.raises(InputError, match="cannot be read as MATLAB"):
        count_file("a.mat")


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("Cycles,Peak load,Valley load\n1,9,1\n2,9,1\n3,9,1\n4,9,1\n", "running total"),
        ("1 0.0 10\n2 0.1 200\n3 0.2 30\n4 0.3 100\n", "rise as times do"),
        ("4 0 1\n3 0 10\n2 0 100\n1 0 1000\n", ""),
    ],
)
def test_a_log_that_looks_like_blocks(text, warned, cli):
    code, _, said = cli("spectrum", saved(text), "--json")
    assert code == 0 and warned in said and bool(said) == bool(warned)


@pytest.mark.parametrize(("heading", "unit"), [("[kN] Load", 1e-3), ("SG1 (uStrain)", 1e-6)])
def test_units_as_loggers_write_them(heading, unit):
    assert ranges(saved(f"Time,{heading}\n0,1\n1,5\n")) == pytest.approx([4 * unit])


def test_a_tdms_unit_by_its_daqmx_name():
    from nptdms import ChannelObject, TdmsWriter

    with TdmsWriter("a.tdms") as writer:
        channel = ChannelObject("rig", "F", KILONEWTONS, {"NI_UnitDescription": "Newtons"})
        writer.write_segment([channel])
    assert ranges("a.tdms") == pytest.approx([4.5e-6] * 3)


LABVIEW = """LabVIEW Measurement\t
Decimal_Separator\t,
***End_of_Header***\t
\t
Channels\t1\t
Y_Unit_Label\tkN\t
X_Dimension\tTime\t
X0\t0,0000000000000000E+0\t
***End_of_Header***\t\t
X_Value\tForce\tComment
0,0\t0,5\tstart
0,1\t5,0
0,2\t0,5
"""


@pytest.mark.parametrize(
    "text",
    [
        LABVIEW,
        LABVIEW.replace(",", ".").replace("\t", ","),
        "Load(8800 (0,1):Load) (kN);t\n0.5;0\n5;1\n0.5;2",
    ],
    ids=["LabVIEW with tabs", "LabVIEW with commas", "Instron"],
)
def test_a_unit_is_found_where_the_machine_puts_it(text):
    assert ranges(saved(text)) == pytest.approx(4.5e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load\n---\n1\n5\n---\n4\n", 'line 5.*"---" is not a plain number'),
        ("time,load\n0,1\n---,---\n2,4\n", 'line 3.*"---"'),
        ("load\n1.5\n9.9E+37\n4\n", "line 3.*overloaded"),
    ],
)
def test_a_lost_reading_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        count_file(saved(text))


@pytest.mark.parametrize(("first", "warned"), [(6, True), (7, False)])
def test_a_count_of_points_above_a_history_is_warned_of(cli, first, warned):
    _, _, errors = cli("count", saved(f"{first}\n0\n1\n0\n2\n0\n1\n"))
    assert ("count of those after it" in " ".join(errors.split())) == warned
