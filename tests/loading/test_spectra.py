from pathlib import Path

import numpy as np
import pytest

from fefrac import InputError
from fefrac.loading import Spectrum, count, write_sequence
from fefrac.loading._sequence import levels_of

AMPLITUDES = (1.60, 1.50, 1.30, 1.15, 0.995, 0.84, 0.685, 0.53, 0.375, 0.222)


def edited(points, *edits, **keys):
    return Spectrum(points=points, edits=edits, **keys).sequence().points().tolist()


def cycles(sequence):
    return np.column_stack(count(sequence.points(), repeating=True).totals()).tolist()


@pytest.mark.parametrize(
    ("name", "smallest", "total"), [("twist", 358_665, 398_665), ("mini-twist", 18_442, 58_442)]
)
def test_twist_has_every_levels_total(name, smallest, total):
    sequence = Spectrum(standard=name, seed=5).sequence()
    points, printed = sequence.points(), [1, 2, 5, 18, 52, 152, 800, 4170, 34_800, smallest]
    for sign in (1, -1):
        found = [np.isclose(points, 1 + sign * each).sum() for each in AMPLITUDES]
        found[1] -= 4000 * (sign < 0)  # level II goes down to the ground's level
        assert found == printed
    assert (sum(printed), sequence.flights, sequence.length) == (total, 4000, total + 4000)
    assert (np.diff(points)[::2] > 0).all() and (np.diff(points)[1::2] < 0).all()
    gusts = np.unique(np.bincount(sequence._flight)[1:] - 1, return_counts=True)[1]
    assert gusts[::-1].tolist() == [1, 1, 3, 9, 24, 60, 181, 420, 1090, 2211]


def test_a_seed_fixes_the_order():
    first, again, other = (
        Spectrum(standard="mini-twist", seed=s).sequence().max for s in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).any()


def test_windmill_spectra_have_the_lengths_of_fingers_tests():
    lengths = [Spectrum(standard=f"windmill-{name}").sequence().length for name in "abd"]
    # Cycles (Table 5) over spectra (Table 6) of specimens W1a, B4b and B5b.
    assert lengths == pytest.approx([9.0e6 / 47, 51.0e6 / 756, 37.5e6 / 556], rel=3e-3)


def test_missions_follow_their_exceedance_curves():
    gusts = {"exceedances": [[0.1, 50], [0.5, 0.5], [0.9, 0.005]]}
    pulls = {"type": "manoeuvre", "mean": 3, "exceedances": [[0.5, 4], [2.5, 0.04]]}
    missions = [
        {"flights": 300, "ground": -0.4, "segments": [gusts]},
        {"flights": 100, "ground": -0.9, "segments": [pulls]},
    ]
    sequence = Spectrum(missions=missions, seed=3).sequence()
    crossings = count(sequence.points(), repeating=True).crossings(
        [1.3, 1.5, 4.5, 0.7, -0.4, -0.9], 1
    )
    # The 100 manoeuvring flights pass the gust levels, and all 400 come down through 0.7.
    assert crossings == pytest.approx([1500 + 100, 150 + 100, 40, 1500 + 400, 400, 100], rel=0.02)
    assert sequence.flights == 400


def test_simple_edits():
    points = [-1, 4, 2, 3, -2, -1.5, -3, -1, -2.5, 5]
    assert edited([0, 2, 1, 3], {"type": "scale", "factor": 2, "offset": 1}) == [1, 5, 3, 7]
    assert edited([0, 2, 1, 3], {"type": "scale", "factor": -1}) == [-3, 0, -2, -1]
    assert edited(points, {"type": "clip", "max": 1.5, "min": 0}) == [0, 1.5, 0, 1.5]
    assert edited(points, {"type": "truncate", "range": 2}) == [-1, 4, -3, 5]
    assert edited(points, {"type": "collapse-compression"}) == [-1, 4, 2, 3, -3, 5]


def test_edits_of_flights():
    points = [-1, -0.8, -1, 2, 0.5, 1.5, -1, 3, 0, 1.2]
    eased = edited(points, {"type": "alleviate", "factor": 0.5}, ground=-0.5)
    assert eased == [-1, -0.8, -1, 1.5, 0.75, 1.25, -1, 2, 0.5, 1.1]
    assert edited(points, {"type": "drop-ground"}, ground=-0.5) == [0, 2, 0.5, 3]
    with pytest.raises(InputError, match=r"edits\[0\]: finds no ground"):
        edited(points, {"type": "drop-ground"})


def test_overloads():
    spikes = {"type": "overload", "level": 2, "every": 3, "underload": -1}
    assert Spectrum(ratio=0.5, edits=[spikes]).sequence().points().tolist() == [
        -1,
        1,
        0.5,
        1,
        0.5,
        1,
        0.5,
        2,
    ]
    blocks = [{"max": 1, "min": 0, "cycles": 5}, {"max": 0.7, "min": 0.2, "cycles": 2}]
    peaks = Spectrum(blocks=blocks, edits=[spikes]).sequence().points()[1::2]
    assert peaks.tolist() == [1, 1, 1, 2, 1, 1, 0.7, 2, 0.7]


@pytest.mark.parametrize("seed", range(6))
def test_truncation_removes_just_the_small_cycles(seed):
    points = np.random.default_rng(seed).integers(-20, 20, 300).tolist()
    whole = Spectrum(points=points).sequence()
    cut = Spectrum(points=points, edits=[{"type": "truncate", "range": 11}]).sequence()
    assert cycles(cut) == [cycle for cycle in cycles(whole) if cycle[0] >= 11]


@pytest.mark.parametrize("seed", range(6))
def test_rainflow_of_blocks_is_that_of_their_points(seed):
    random = np.random.default_rng(seed)
    ends, counts = np.sort(random.integers(0, 12, (30, 2))), random.integers(1, 4, 30)
    blocks = [
        {"min": int(e[0]), "max": int(e[1]), "cycles": int(n)}
        for e, n in zip(ends, counts, strict=True)
    ]
    sequence = Spectrum(blocks=blocks, counting="rainflow").sequence()
    high, low, times = levels_of(sequence)[:3]
    expected = count(sequence.points(), repeating=True)
    for power in (1, 3):
        assert times @ (high - low) ** power == (expected.range**power).sum()


def test_omission_keeps_its_share_of_the_damage():
    points = np.random.default_rng(0).normal(size=4000).tolist()
    omit = {"type": "omit", "keep": 0.9, "exponent": 5}
    whole, cut = (count(edited(points, *edits), repeating=True).range for edits in ([], [omit]))
    assert (cut**5).sum() / (whole**5).sum() == pytest.approx(0.9005, abs=5e-4)
    assert len(cut) < len(whole) / 2


@pytest.mark.parametrize("order", ["low-high", "high-low", "low-high-low", "random", "flights"])
def test_reordering_keeps_the_cycles(order):
    base = Spectrum(standard="mini-twist").sequence()
    edit = {"type": "reorder", "order": order, "within": "pass"}
    sequence = Spectrum(standard="mini-twist", edits=[edit]).sequence()
    assert (
        np.array_equal(np.sort(sequence.max), np.sort(base.max))
        and (sequence.max != base.max).any()
    )
    steps = np.sign(np.diff(sequence.max))
    turns = np.count_nonzero(np.diff(steps[steps != 0]))
    assert turns == {"low-high": 0, "high-low": 0, "low-high-low": 1}.get(order, max(turns, 100))
    if order != "flights":
        assert np.array_equal(np.sort(sequence.min), np.sort(levels_of(base)[1]))


@pytest.mark.parametrize("name", ["out.txt", "out.csv", "out.sub"])
@pytest.mark.parametrize("layout", ["points", "blocks"])
def test_files_come_back_as_written(name, layout):
    sequence = Spectrum(points=[0, 1, 0.25, 0.75, 0.25, 0.75, -0.5, 0.5]).sequence()
    write_sequence(sequence, name, layout)
    high, low, times = levels_of(Spectrum(file=name).sequence())[:3]
    assert sorted(np.repeat(high - low, times.astype(int))) == [0.5, 0.5, 0.5, 1.5]


def test_a_file_of_stresses_is_divided_by_the_load(life):
    Path("loads.csv").write_text("max [ksi],min [ksi],count\n10,1,2.5\n5,0,0\n")
    from_file = life(spectrum={"file": "loads.csv"}).growth
    blocks = [{"max": 0.6894757, "min": 0.06894757, "cycles": 2.5}]
    assert from_file.passes == pytest.approx(life(spectrum={"blocks": blocks}).growth.passes, 1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 0 5\n0 1 5\n", "line 2: min is above max"),
        ("1\n1\n", "no cycle"),
        ("1 0 -2\n", "line 1"),
        ("max,min,times\n1,0,5\n", 'none headed "cycles"'),
    ],
)
def test_bad_files(text, message):
    Path("bad.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        Spectrum(file="bad.txt").sequence()


def test_sub_spectra_must_have_the_levels_that_they_announce():
    Path("two.sub").write_text("1 2\n1.0 0.1 10\n0.5 0.2 3\n2 1\n0.8 -0.2 1\n")
    assert Spectrum(file="two.sub").sequence().cycles.tolist() == [10, 3, 1]
    Path("two.sub").write_text("1 2\n1.0 0.1 10\n2 1\n0.8 -0.2 1\n")
    with pytest.raises(InputError, match="line 3: must hold max, min and cycles"):
        Spectrum(file="two.sub").sequence()
