"""The uncracked liner of a louver study, for people."""

from dataclasses import replace

import numpy as np

from fefrac.fracture import Field, LouverResult
from fefrac.geometry._cracked_mesh import EDGES
from fefrac.report._display import Display
from fefrac.report._parts import Answer, Chapter, Columns, Picture
from fefrac.report._plotting import axes, figure, png
from fefrac.report.chapters._fields import viewer_data
from fefrac.report.views._colours import COLOURS
from fefrac.report.views._panels import panels_svg
from fefrac.report.views._scene import QUARTERS, SCALARS, whole_body
from fefrac.study import Result

_TURN, _SLICES = np.radians(270), 36


def answers(result: Result, display: Display) -> list[Answer]:
    liner = result.louver
    if liner is None:
        return []
    peak = display.text(liner.peak_temperature, "temperature")
    detail = f"Its mean strain is {liner.mean_strain:.2%}, after {liner.cycles} cycles."
    return [
        Answer(f"Liner: peak {peak}, hoop strain range {liner.strain_range:.3%} at the lip", detail)
    ]


def csv_files(result: Result, display: Display) -> dict[str, str]:
    liner = result.louver
    if liner is None:
        return {}
    columns = Columns(display).add(
        "x", "length", [each.x for each in liner.stations for _ in liner.time]
    )
    columns.add("time", "time", liner.time * len(liner.stations))
    for key, kind in (("temperature", "temperature"), ("strain", None), ("stress", "stress")):
        columns.add(key, kind, [value for each in liner.stations for value in getattr(each, key)])
    return {"stations.csv": columns.csv()}


def _loops(liner: LouverResult, display: Display) -> list[Picture]:
    degrees, strain = display.heading("temperature", "temperature"), "mechanical hoop strain [%]"
    against_heat, against_stress = (
        axes(degrees, strain),
        axes(strain, display.heading("hoop stress", "stress")),
    )
    in_time = axes("time [s]", degrees)
    for station in liner.stations:
        T, percent = (
            display.value(np.array(station.temperature), "temperature"),
            100 * np.array(station.strain),
        )
        label = f"{display.text(station.x, 'length')} from the lip's end"
        against_heat.plot(T, percent, label=label)
        against_stress.plot(percent, display.value(np.array(station.stress), "stress"))
        in_time.plot(liner.time, T, ".-")
    return [
        Picture(png(against_heat), "Strain-temperature loops along the lip, at mid-thickness."),
        Picture(png(against_stress), "Stress-strain loops at the same stations."),
        Picture(png(in_time), "Their temperatures; each dot is a step."),
    ]


def _sections(field: Field, display: Display) -> Picture:
    page = figure(11, 4.2)
    axial, radial = display.value(field.points.T[::-1], "length")
    for plot, name in zip(
        page.subplots(2, 1, sharex=True), ("temperature", "plastic_strain"), strict=True
    ):
        label, kind = SCALARS[name]
        values = display.value(getattr(field, name), kind)
        drawn = plot.tripcolor(
            axial,
            radial,
            field.cells[:, QUARTERS].reshape(-1, 3),
            values,
            shading="gouraud",
            cmap=COLOURS,
        )
        plot.triplot(axial, radial, field.cells[:, :3], color="#0004", linewidth=0.3)
        plot.set(aspect=1, ylabel=display.heading("radius", "length"))
        page.colorbar(drawn, label=display.heading(label, kind), aspect=8, pad=0.01)
    plot.set_xlabel(display.heading("axial position", "length"))
    caption = "The section at its hottest; the gas is below. Plastic and creep strain is summed."
    return Picture(png(plot), caption, wide=True)


def revolved(field: Field) -> Field:
    """The skin of three quarters of the ring, with both cut faces, as 6-node triangles."""
    sides = np.dstack([field.cells[:, EDGES[3]], field.cells[:, 3:]]).reshape(-1, 3)
    rim = sides[np.bincount(sides[:, 2])[sides[:, 2]] == 1]
    count, angles = len(field.points), np.linspace(0, _TURN, 2 * _SLICES + 1)
    at = (
        rim[None, :, :, None] + count * (2 * np.arange(_SLICES)[:, None, None, None] + np.arange(3))
    ).reshape(-1, 9)
    skin = np.vstack([at[:, [0, 3, 5, 6, 4, 7]], at[:, [0, 5, 2, 7, 8, 1]]])
    cells = np.vstack([field.cells, skin, field.cells + count * 2 * _SLICES])
    used, cells = np.unique(cells, return_inverse=True)
    node, angle = used % count, angles[used // count]
    radius, y = field.points[node].T
    points = np.column_stack([radius * np.cos(angle), y, -radius * np.sin(angle)])
    scalars = {
        name: getattr(field, name)[node] for name in ("stress", "temperature", "plastic_strain")
    }
    return replace(
        field,
        points=points,
        cells=cells.reshape(-1, 6),
        displacement=0 * points,
        symmetric=False,
        **scalars,
    )


def chapters(result: Result, display: Display) -> list[Chapter]:
    liner = result.louver
    if liner is None:
        return []
    hottest = max(
        (frame.field for frame in liner.frames), key=lambda f: np.asarray(f.temperature).max()
    )
    ring, length = revolved(hottest), float(np.ptp(hottest.points[:, 1]))
    whole = replace(
        whole_body(ring, length, 0, "temperature"), eye=(0.5, 0.55, 0.67), title="liner"
    )
    whole = replace(whole, lines=whole.lines[:0], radius=0.75 * whole.radius)
    cut = np.append(hottest.points.mean(axis=0), 0)
    views = [
        whole,
        replace(whole, focus=cut, radius=0.7 * length, eye=(-0.35, 0.15, 0.92), title="cut"),
    ]
    turned = Picture(panels_svg(views, display), "The liner revolved, at its hottest.", wide=True)
    pictures = [*_loops(liner, display), _sections(hottest, display), turned]
    return [
        Chapter(
            "The uncracked liner",
            pictures=pictures,
            viewer=viewer_data(ring, length, 0, views, display),
        )
    ]
