from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from fefrac import InputError
from fefrac.loading import Spectrum, count, count_file
from fefrac.loading._sequence import levels_of

E1049 = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def by_range(counted):
    totals = Counter()
    for size, times in zip(counted.range.tolist(), counted.count.tolist(), strict=True):
        totals[size] += times
    return dict(totals)


def rows(counted):
    return np.column_stack(counted.totals()).tolist()


def test_the_example_of_e1049():
    assert by_range(count(E1049)) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    assert by_range(count(E1049, repeating=True)) == {3: 1, 4: 1, 7: 1, 9: 1}
    assert by_range(count(E1049, "range-pair")) == {3: 1, 4: 1, 6: 1, 8: 1}


@pytest.mark.parametrize("seed", range(20))
def test_the_same_cycles_as_the_rainflow_package(seed):
    rainflow = pytest.importorskip("rainflow")
    random = np.random.default_rng(seed)
    series = random.normal(size=random.integers(10, 6000))
    series = series.cumsum() if seed % 3 == 0 else series
    series = np.round(3 * series) if seed % 2 else series  # ties and plateaus
    ours = count(series)
    theirs = [cycle[:3] for cycle in rainflow.extract_cycles(series.tolist())]
    assert list(zip(ours.range, ours.mean, ours.count, strict=True)) == theirs


@pytest.mark.parametrize(
    ("history", "once", "repeated"),
    [
        ([], {}, {}),
        ([3], {}, {}),
        ([2, 2, 2, 2], {}, {}),
        ([1, 4], {3: 0.5}, {3: 1}),
        ([0, 1, 2, 3, 4], {4: 0.5}, {4: 1}),
        ([5, 5, 0, 0, 5, 5], {5: 1}, {5: 1}),
        ([2, 2, 4, 4, 0, 2, 2], {2: 1, 4: 0.5}, {4: 1}),
    ],
)
def test_histories_with_little_in_them(history, once, repeated):
    assert by_range(count(history)) == once
    assert by_range(count(history, repeating=True)) == repeated
    assert count(history, "range-pair").count.sum() == sum(once.values())


@pytest.mark.parametrize("seed", range(12))
def test_a_repeating_count_is_that_of_one_more_repeat(seed):
    random = np.random.default_rng(seed)
    series = random.integers(-9, 9, random.integers(4, 200)).astype(float)
    ours = count(series, repeating=True)
    more, fewer = (Counter(by_range(count(np.tile(series, n)))) for n in (3, 2))
    assert by_range(ours) == dict(more - fewer)
    assert rows(ours) == rows(count(np.roll(series, 3), repeating=True))
    high, low = levels_of(Spectrum(points=series.tolist()).sequence())[:2]
    assert sorted(zip(high - low, (high + low) / 2, strict=True)) == sorted(
        zip(ours.range, ours.mean, strict=True)
    )


@pytest.mark.parametrize("seed", range(4))
def test_level_crossings_against_a_direct_count(seed):
    series, levels = np.random.default_rng(seed).integers(-6, 7, 300), np.arange(-7, 7.1, 0.5)
    first, second = series[:-1, None], series[1:, None]
    up, down = ((first < levels) & (levels <= second)), ((first > levels) & (levels >= second))
    assert (
        count(series).crossings(levels, 1).tolist()
        == np.where(levels >= 1, up, down).sum(0).tolist()
    )


def test_a_long_file_is_counted_across_its_blocks():
    series = np.repeat(np.random.default_rng(0).integers(-99, 99, 150_000), 5)  # plateaus at joins
    Path("long.txt").write_text("\n".join(map(str, series)))
    assert rows(count_file("long.txt")) == rows(count(series))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2\nNaN\n3\n", "line 3"),
        ("time,load\n0,1\n1,\n2,3\n", "line 3"),
        ("time,load\n" + "".join(f"{t},{t % 3}\n" for t in [*range(20), 31, 32]), "line 22.*gap"),
        ("time,left,right\n0,1,2\n1,2,3\n", "name the column"),
    ],
)
def test_a_gap_is_refused_with_its_line(text, message):
    Path("bad.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        count_file("bad.csv")


def test_a_nan_in_an_array_is_refused():
    with pytest.raises(InputError, match="index 2"):
        count([0, 1, np.nan, 2])
