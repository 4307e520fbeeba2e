"""The SVG charts, and the pictures that are painted with no GL."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import colormaps

from fefrac.report.charts._chart import Chart
from fefrac.report.charts._scale import Scale
from fefrac.report.views._colours import COLOURS, FRONT_COLOURS, coloured, palette
from fefrac.report.views._painting import PIXELS, painted
from fefrac.report.views._scene import Scene


def parts(chart, name):
    return ElementTree.fromstring(chart.svg()).findall(f"{{*}}{name}")


@pytest.mark.parametrize(
    ("scale", "labels"),
    [
        (Scale(-0.12, 0.35), "−0.1 0.0 0.1 0.2 0.3"),
        (Scale(0, 86e4), "0 200,000 400,000 600,000 800,000"),
        (Scale(0, 2.1e7), "0 0.5×10⁷ 1.0×10⁷ 1.5×10⁷ 2.0×10⁷"),
        (Scale(1.12001, 1.12035), "1.1201 1.1202 1.1203"),
        (Scale(0.5, 2e3, log=True), "1 10 100 1,000"),
        (Scale(9e5, 1.2e7, log=True), "10⁶ 2×10⁶ 5×10⁶ 10⁷"),
        (Scale(105, 135, log=True), "110 120 130"),
    ],
)
def test_ticks(scale, labels):
    assert [label for _, label in scale.ticks(5)] == labels.split()


def test_a_point_lies_on_the_grid_lines_of_its_values():
    chart = Chart("x", "y", log_y=True)
    chart.add([0, 10], [1, 1000])
    chart.add(4, 100, stroke=None, marker="circle")
    (point,), texts = parts(chart, "circle"), {each.text: each for each in parts(chart, "text")}
    assert (point.get("cx"), point.get("cy")) == (texts["4"].get("x"), texts["100"].get("y"))


@pytest.mark.parametrize("log", [False, True])
def test_any_data_gives_a_chart(log):
    odd = [[], [0.0], [1.0, 1.0], [np.nan], [np.inf, 1, -1], [1, 1 + 1e-14], [1e-200, 1e200]]
    for values in [*odd, [1, 1 + 1e-8], [0, 1e-290], [-3, -2]]:
        chart = Chart("<a> & b", "y", log_x=log, log_y=log)
        chart.add(values, values, marker="dot", label="</svg>")
        assert {"<a> & b", "</svg>"} <= {each.text for each in parts(chart, "text")}
        assert not re.search(rb"nan|inf", chart.svg())


def test_a_line_breaks_at_a_missing_value():
    chart = Chart("x", "y")
    chart.add(range(5), [1, 2, np.nan, 2, 1])
    assert re.findall("[ML]", parts(chart, "path")[0].get("d")) == list("MLML")
    drawn = chart.svg()
    chart.add([1000], [np.nan], stroke=None)
    assert chart.svg() == drawn


@pytest.mark.parametrize("name", [COLOURS, FRONT_COLOURS])
def test_the_colours_are_matplotlibs(name):
    theirs = colormaps[name](np.arange(256), bytes=True)[:, :3]
    assert np.abs(palette(name).astype(int) - theirs).max() <= 6


def scene(points, triangles, values, lines=()):
    return Scene(
        points=np.array(points, float),
        triangles=np.array(triangles),
        lines=np.array(lines, int).reshape(-1, 2),
        values=np.array(values, float),
        limits=(-1.0, 1.0),
        fronts=np.empty((0, 0, 3)),
        front_K=np.empty(0),
        focus=np.zeros(3),
        radius=1.0,
    )


def test_a_linear_field_is_painted_exactly_with_no_gaps_however_far_the_body_reaches():
    corners = 1e4 * np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    image = painted(scene(corners, [[0, 1, 2], [0, 3, 2]], corners @ (0.3137, 0.7071, 0)))
    x = (np.arange(PIXELS) + 0.5) * 2 / PIXELS - 1
    expected = coloured(0.3137 * x - 0.7071 * x[:, None], (-1, 1), COLOURS)
    assert (image != expected).any(axis=2).mean() < 0.01
    one_shade = np.abs(np.diff(palette(COLOURS).astype(int), axis=0)).max()
    assert np.abs(image.astype(int) - expected).max() <= one_shade


def test_a_near_face_hides_a_far_one_and_its_lines():
    near, far = (
        [[-size, -size, z], [size, -size, z], [0, size, z]] for size, z in [(9, 1), (1, 0)]
    )
    image = painted(scene(near + far, [[0, 1, 2], [3, 4, 5]], [1, 1, 1, -1, -1, -1], [3, 5]))
    assert (image == image[0, 0]).all() and image[0, 0, 0] > image[0, 0, 2]
