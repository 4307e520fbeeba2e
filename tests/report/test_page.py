import base64
import io
import re

import numpy as np
import pytest
import pyvista
from matplotlib.image import imread

import fefrac

TITLE = "<script>document.title = 'run'</script> $x^{ & =1+1"


@pytest.fixture
def result(life, plate):
    return life(
        {"initial": 0.1, "final": 0.2},
        title=TITLE,
        geometry=plate("edge-crack"),
        material={"modulus": 2e5, "yield_strength": 200.0},
        fracture={"sizes": [0.1, 0.2], "tolerance": 0.01},
    )


def test_the_page_in_chromium(result, open_page):
    page = open_page(fefrac.write_results(result, "out"))
    assert page.inner_text("h1") == page.title() == TITLE
    sections = page.eval_on_selector_all("section", "all => all.map(each => each.id)")
    assert sections[:3] == ["answer", "inputs", "warnings"]
    assert page.inner_text("#answer h3").startswith("Life: ")
    assert "Small-scale yielding" in page.inner_text("#warnings")
    widths = page.eval_on_selector_all("img", "all => all.map(each => each.naturalWidth)")
    assert len(widths) == 5 and min(widths) > 500


def test_without_gl_the_page_and_a_screenshot_show_the_field(result, tmp_path, monkeypatch):
    (tmp_path / "pyvista.py").write_text("import os; os.abort()")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    html = fefrac.write_results(result, "out").read_text(encoding="utf-8")
    panels = base64.b64decode(re.findall('base64,([^"]+)', html)[-1]).decode()
    crack = io.BytesIO(base64.b64decode(re.findall('base64,([^"]+)', panels)[1]))
    fefrac.view("out", screenshot="view.png")
    for image in (imread(crack), imread("view.png")):
        assert (np.ptp(image[..., :3], axis=2) > 0.2).mean() > 0.15


def test_vtk_reads_the_fields(result):
    grid = pyvista.read(fefrac.write_results(result, "out").with_name("fields-2.vtu"))
    assert set(grid.celltypes) == {pyvista.CellType.QUADRATIC_TRIANGLE}
    mouth = grid.find_closest_point((0, 0, 0))
    assert 2 * grid["displacement"][mouth, 1] == pytest.approx(result.fracture[1].cmod)
