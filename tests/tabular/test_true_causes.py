"""A table that is refused is refused for its true cause."""

import pytest

from fefrac import InputError, lab

ROWS = "5,1e-8\n10,1e-7\n20,1e-6\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("log ΔK,log da/dN\n0.7,-8\n1.0,-7\n1.3,-6\n", 'line 1: has no column .* "log ΔK"'),
        (
            f"dK [MPa√m],da/dN [m/cycle]\n{ROWS}\ndK [ksi√in],da/dN [in/cycle]\n{ROWS}",
            "line 6: starts another table",
        ),
    ],
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_rates(text, message, delimiter, tmp_path):
    (file := tmp_path / "rates.csv").write_text(text.replace(",", delimiter), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        lab.read_rates(file)
