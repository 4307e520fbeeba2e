"""DXF drawings as CAD programs save them."""

import math
import random
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from ezdxf.math import BSpline, rational_bspline_from_arc
from scipy.special import ellipe

import fefrac
from fefrac import InputError
from fefrac.geometry import Outline
from fefrac.geometry.outlines._drafting import cross

PLATE = [(0, -40), (40, -40), (40, 40), (0, 40)]
ROW = [(14, -20), (14, -10), (14, 0), (14, 10)]
KEYS = {"unit": "mm", "thickness": "2 mm", "crack": {"start": [0, 0], "direction": 0.0}}


@pytest.fixture
def sheet():
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline(PLATE, close=True)
    drawing.blocks.new("H").add_circle((0, 0), 3)
    return drawing


@pytest.fixture
def space(sheet):
    return sheet.modelspace()


def body(drawing, **keys):
    drawing.saveas("part.dxf")
    return Outline(file="part.dxf", **KEYS | keys)


def holes(outline):
    """The centre and the area of each, in mm."""
    from shapely import Polygon

    shapes = map(Polygon, outline._area.interiors)
    found = [(1e3 * s.centroid.x, 1e3 * s.centroid.y, 1e6 * s.area) for s in shapes]
    return np.array(sorted(found, key=lambda row: np.round(row, 3).tolist()))


def round_holes(*centres):
    return pytest.approx(np.array([(*each, 9 * np.pi) for each in sorted(centres)]), 1e-3, 1e-6)


def pulled(outline):
    ends = [{"edge": [[0, y], [40, y]], "y": 2.5 * y} for y in (40, -40)]
    tables = {"material": {"modulus": 7e4}, "fracture": {"sizes": [0.008], "tolerance": 0.01}}
    return fefrac.run(fefrac.Study(geometry=outline, load={"tractions": ends}, **tables))


def turns(loop):
    pairs = zip(loop, loop[1:] + loop[:1], strict=True)
    return np.abs([cross(before.tangent(1), after.tangent(0)) for before, after in pairs])


def test_an_array_is_all_its_holes(sheet, space):
    space.add_blockref("H", ROW[0]).grid((4, 1), (10, 1))
    result = pulled(body(sheet))
    assert result.fracture[0].K_I == pytest.approx(31.47, rel=3e-3)
    assert "outline of 40 by 80" in result.assumptions[0] and "(14, 10)" in result.assumptions[0]


def test_nested_blocks_with_no_z_scale(sheet, space):
    row = sheet.blocks.new("ROW")
    for centre in ROW:
        row.add_blockref("H", centre).dxf.unprotected_set("zscale", 0.0)
    space.add_blockref("ROW", (0, 0)).dxf.unprotected_set("zscale", 0.0)
    assert holes(body(sheet)) == round_holes(*ROW)


def test_blocks_are_turned_mirrored_and_placed_by_their_base_point(sheet, space):
    pair = sheet.blocks.new("PAIR", base_point=(100, 0))
    pair.add_blockref("H", (105, 0)).grid((1, 2), (1, 10))
    space.add_blockref("PAIR", (20, 0), {"rotation": 90, "xscale": -1})
    space.add_blockref("H", (-30, 30), {"extrusion": (0, 0, -1)})
    assert holes(body(sheet)) == round_holes((20, -5), (20, -15), (30, 30))


def test_unequal_scales_make_an_ellipse_even_of_a_turned_block(sheet, space):
    sheet.blocks.new("TURNED").add_blockref("H", (0, 0), {"rotation": 45})
    space.add_blockref("TURNED", (20, 20), {"xscale": 2})
    assert body(sheet)._area.interiors[0].bounds == pytest.approx(
        (0.014, 0.017, 0.026, 0.023), 1e-4
    )


def test_what_the_drawing_hides_is_listed_and_no_hole(sheet, space):
    sheet.layers.add("OLD").freeze()
    sheet.layers.add("OFF").off()
    space.add_circle((14, 0), 3, {"layer": "old"})
    space.add_circle((14, 10), 3, {"invisible": 1})
    space.add_circle((14, 20), 3, {"layer": "Defpoints"})
    space.add_blockref("H", (14, -10), {"layer": "OFF"})
    sheet.blocks.new("MIXED").add_circle((0, 0), 3, {"layer": "OLD"})
    space.add_blockref("MIXED", (14, -20))
    sheet.layout().add_circle((14, 30), 3)
    result = pulled(body(sheet))
    assert result.fracture[0].K_I == pytest.approx(21.68, rel=3e-3)
    for reason in ("frozen layer", "invisible", 'hidden layer "OFF"', "paper space"):
        assert reason in result.assumptions[1]


def test_a_block_on_a_layer_that_is_off_shows_its_other_layers(sheet, space):
    sheet.layers.add("OFF").off()
    sheet.layers.add("OLD").freeze()
    sheet.blocks.new("OWN").add_circle((0, 0), 3, {"layer": "HOLES"})
    space.add_blockref("OWN", (14, 0), {"layer": "OFF"})
    space.add_blockref("OWN", (14, 10), {"layer": "OLD"})
    assert holes(body(sheet)) == round_holes((14, 0))


def test_several_layers(sheet, space):
    sheet.layers.add("HOLES").off()
    space.add_circle((14, 0), 3, {"layer": "HOLES"})
    space.add_line((5, 5), (9, 7), {"layer": "NOTES"})
    assert holes(body(sheet, layer=["0", "holes"])) == round_holes((14, 0))
    for layer, problem in (("HOLE", 'did you mean "HOLES"'), ([], "or a list"), (0, "in quotes")):
        with pytest.raises(InputError, match=problem):
            body(sheet, layer=layer)


def test_a_sheet_with_a_frame_a_title_block_centre_lines_and_another_view(sheet, space):
    sheet.linetypes.add("Strichlinie", [0.6, 0.5, -0.1])
    sheet.layers.add("BEHIND", linetype="Strichlinie")
    space.add_lwpolyline([(-99, -99), (199, -99), (199, 99), (-99, 99)], close=True)
    space.add_lwpolyline([(120, -99), (120, -70), (199, -70)])
    space.add_lwpolyline([(70, -40), (72, -40), (72, 40), (70, 40)], close=True)
    space.add_circle((25, 20), 3)
    space.add_line((20, 20), (30, 20), {"linetype": "CENTER"})
    space.add_line((25, 15), (25, 25))
    space.add_circle((25, 20), 5, {"layer": "BEHIND"})
    space.add_line((40, 40), (40, -40))  # drawn twice
    outline = body(sheet)
    assert holes(outline) == round_holes((25, 20))
    dashed, centre, frame, outside = pulled(outline).warnings[:4]
    line = int(centre.rstrip(".").split()[-1])
    assert Path("part.dxf").read_text().split("\n")[line - 1] == "LINE"
    assert "CENTER" in dashed and "BEHIND" in dashed and "sheet frame" in frame
    assert outside.count("LWPOLYLINE") == 2


def test_a_crack_from_a_window_does_not_make_the_plate_a_frame(sheet, space):
    space.add_lwpolyline([(10, -5), (20, -5), (20, 5), (10, 5)], close=True)
    outline = body(sheet, crack={"start": [19.995, 0], "direction": 0.0})
    assert holes(outline) == pytest.approx(np.array([[15, 0, 100]]))


@pytest.mark.parametrize(
    ("draw", "problem"),
    [
        (lambda s: s.add_arc((20, 20), 3, 0, 350), r"open at .* the ARC on layer .0. at line \d+"),
        (lambda s: s.add_line((0, -40), (40, 40)), "branched at"),
        (lambda s: [s.add_circle((20, 20), r) for r in (3, 5)], "lies in a hole"),
        (lambda s: s.add_circle((40, 20), 3), "touches another"),
        (lambda s: s.add_circle((20, 20), 3, {"extrusion": (0, 1, 1)}), "x-y plane"),
        (lambda s: s.add_blockref("ABSENT", (0, 0)), r"line \d+: holds a damaged INSERT"),
        (lambda s: s.add_blockref("H", (0, 0)).grid((30000, 30000), (1, 1)), "over 100,000"),
        (
            lambda s: [s.add_blockref("H", (9, 9)), s.doc.blocks["H"].add_blockref("H", (0, 0))],
            "itself",
        ),
        (
            lambda s: [s.doc.add_xref_def("holes.dxf", "X"), s.add_blockref("X", (0, 0))],
            "another file",
        ),
    ],
)
def test_what_may_be_an_edge_is_never_dropped(sheet, space, draw, problem):
    draw(space)
    with pytest.raises(InputError, match=problem):
        body(sheet)


@pytest.mark.parametrize("ratio", [1, 0.5, 0.05])
def test_an_ellipse_has_its_perimeter_and_its_tip_radius_and_no_corner(sheet, space, ratio):
    space.add_ellipse((20, 20), (8, 6), ratio)
    loop = body(sheet)._loops[1]
    assert sum(each.length for each in loop) == pytest.approx(0.04 * ellipe(1 - ratio**2), 2e-5)
    assert min(getattr(each, "radius", 1) for each in loop) == pytest.approx(0.01 * ratio**2, 0.02)
    assert turns(loop).max() < 1e-4


@pytest.mark.slow
def test_a_short_crack_at_an_elliptical_hole_feels_inglis_s_stress():
    drawing = ezdxf.new(units=4)
    corners = [(-160, -160), (160, -160), (160, 160), (-160, 160)]
    drawing.modelspace().add_lwpolyline(corners, close=True)
    drawing.modelspace().add_ellipse((0, 0), (10, 0), 0.5)
    ends = [{"edge": [[-160, y], [160, y]], "y": y / 1.6} for y in (160, -160)]
    study = fefrac.Study(
        geometry=body(drawing, crack={"start": [10, 0], "direction": 0.0}),
        material={"modulus": 7e4},
        load={"tractions": ends},
        fracture={"sizes": [25e-6], "tolerance": 0.005},
    )
    # Kt = 1 + 2 a/b, and the stress falls by 2 + 1/Kt of itself in a root radius, b²/a = 2.5 mm.
    # An edge crack's factors are 1.1215 for an even stress, and 0.683 for one that rises evenly.
    K = 5 * 100 * math.sqrt(math.pi * 25e-6) * (1.1215 - 0.683 * 2.2 * 0.025 / 2.5)
    assert fefrac.run(study).fracture[0].K_I == pytest.approx(K, rel=0.005)


def test_splines_keep_their_shape_and_only_their_own_corners(sheet, space):
    space.add_spline().apply_construction_tool(rational_bspline_from_arc((20, 30), 3, 0, 360))
    # Two parabolas, which meet at corners: by Archimedes, 2/3 of their box.
    lens = BSpline([(14, 15), (20, 21), (26, 15), (20, 9), (14, 15)], 3, [0, 0, 0, 1, 1, 2, 2, 2])
    space.add_spline().apply_construction_tool(lens)
    angles = np.linspace(0, math.tau, 24, endpoint=False)
    space.add_spline([(20 + 3 * math.cos(t), -10 + 3 * math.sin(t)) for t in angles]).closed = True
    # A periodic quadratic on a square of side s has 5/6 of its area.
    space.add_spline().set_closed([(17, -33, 0), (23, -33, 0), (23, -27, 0), (17, -27, 0)], 2)
    outline = body(sheet)
    areas = [(20, -30, 30), (20, -10, 9 * np.pi), (20, 15, 48), (20, 30, 9 * np.pi)]
    assert holes(outline) == pytest.approx(np.array(areas), 1e-4)
    assert [(turns(loop) > 1e-4).sum() for loop in outline._loops[1:]] == [2, 0, 0, 0]


def test_real_drawings(shared):
    exports = shared / "data" / "exports"
    crack = {"centre": [-11.6, -12.9], "direction": 0.0}
    bracket = Outline(file=exports / "arrayed-holes.dxf", unit="in", thickness=1e-3, crack=crack)
    assert len(bracket._loops) == 1 + 14
    spline = ezdxf.readfile(exports / "squircle2.dxf").modelspace()[0]
    x, y, _ = np.array([each.xyz for each in spline.flattening(1e-5)]).T
    crack = {"centre": [x.mean(), y.mean()], "direction": 0.0}
    squircle = Outline(file=exports / "squircle2.dxf", unit="m", thickness=1e-3, crack=crack)
    assert squircle._area.area == pytest.approx(abs(x[1:] @ y[:-1] - y[1:] @ x[:-1]) / 2, 1e-4)


def test_decimal_commas_and_small_letters(sheet, space):
    space.add_circle((14.5, 0.25), 3)
    sheet.saveas("part.dxf")
    text = Path("part.dxf").read_text()
    Path("comma.dxf").write_text(text.replace("14.5", "14,5").replace("\nCIRCLE", "\ncircle"))
    assert holes(Outline(file="comma.dxf", **KEYS)) == round_holes((14.5, 0.25))
    Path("typo.dxf").write_text(text.replace("14.5", "1x.5"))
    with pytest.raises(InputError, match=r'line \d+: the CIRCLE needs a number here, not "1x.5"'):
        Outline(file="typo.dxf", **KEYS)


def test_a_damaged_drawing_gives_a_body_or_one_message(sheet, space, cases):
    space.add_blockref("H", ROW[0]).grid((2, 1), (10, 1))
    space.add_ellipse((30, 20), (3, 0), 0.9)
    space.add_spline().apply_construction_tool(rational_bspline_from_arc((20, 30), 3, 0, 360))
    sheet.saveas("part.dxf")
    lines, chance = Path("part.dxf").read_text().split("\n"), random.Random(1)
    first, last = lines.index("ENTITIES"), lines.index("OBJECTS")
    for _ in range(cases(30)):
        damaged = list(lines)
        for _ in range(2):
            word = chance.choice(["0", "-1", "1e20", "1e-20", "nan", "", "ARC", "7", "40", "3"])
            damaged[chance.randrange(first, last)] = word
        Path("part.dxf").write_text("\n".join(damaged))
        try:
            Outline(file="part.dxf", **KEYS)
        except InputError as error:
            assert "\n" not in str(error)


@pytest.mark.parametrize(("units", "warned"), [(1, True), (4, False), (6, False)])
def test_a_drawing_in_inches_read_as_millimetres(sheet, units, warned):
    sheet.units = units
    warnings = body(sheet).parts.warnings
    assert ["a unit of 25.4 mm" in each for each in warnings] == [True] * warned
