from pathlib import Path

import numpy as np
import pytest
import pyvista
from matplotlib.image import imread

import fefrac


@pytest.fixture(scope="module")
def result():
    study = fefrac.Study(
        geometry={"type": "surface-crack", "width": 0.04, "length": 0.06, "thickness": 0.01},
        material={"modulus": 2e5, "poisson": 0.3},
        load={"tension": 100.0},
        fracture={"sizes": [0.004], "tolerance": 0.1},
    )
    return fefrac.run(study, cache=False)


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return fefrac.write_results(result, tmp_path_factory.mktemp("results")).parent


def test_the_view_turns_offline(folder, open_page):
    page = open_page(folder / "report.html")
    canvas = page.locator("canvas")

    def picture():
        page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        canvas.screenshot(path="canvas.png")
        return imread("canvas.png")[..., :3]

    first = picture()
    assert (np.ptp(first, axis=2) > 0.2).mean() > 0.3
    canvas.drag_to(
        canvas, source_position={"x": 300, "y": 300}, target_position={"x": 500, "y": 250}
    )
    turned = picture()
    assert np.abs(turned - first).mean() > 0.02
    page.get_by_role("button", name="Cut-away").click()
    assert np.abs(picture() - first).mean() < 0.002


def test_screenshot_and_no_window(folder, cli, monkeypatch):
    assert cli("view", folder, "--screenshot", "view.png")[0] == 0
    assert (np.ptp(imread("view.png")[..., :3], axis=2) > 0.2).mean() > 0.2
    assert cli("view", folder, "--field", "temperature")[0] == 2
    assert cli("view", Path())[0] == 2
    monkeypatch.setattr("fefrac.report.views._viewing.shown_in_window", lambda views: False)
    code, _, error = cli("view", folder)
    assert code == 1 and "--screenshot" in error


def test_pyvista_gets_the_whole_body(result, folder):
    blocks = fefrac.to_pyvista(result.fracture[0])
    body, front = blocks["body"], blocks["front"]
    assert body.bounds == pytest.approx((0, 0.01, -0.03, 0.03, -0.02, 0.02))
    assert body.compute_cell_sizes()["Volume"].sum() == pytest.approx(0.01 * 0.06 * 0.04, rel=1e-3)
    assert body["displacement"][:, 1].min() == -body["displacement"][:, 1].max()
    assert front.compute_cell_sizes()["Length"].sum() == pytest.approx(np.pi * 0.004, rel=0.01)
    assert front["K"].min() == pytest.approx(result.fracture[0].K_I)
    stored = pyvista.read(folder / "fields-1.vtu")
    assert set(stored.celltypes) == {pyvista.CellType.QUADRATIC_TETRA}
