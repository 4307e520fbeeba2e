import numpy as np
import pytest

import fefrac
from fefrac import InputError
from fefrac.factors import ShapeTable

BODY = {"type": "surface-crack", "width": 40.0, "length": 80.0, "thickness": 1.0, "aspect": 0.8}


@pytest.mark.slow
def test_a_derived_table_follows_newman_and_raju_and_survives_a_file():
    tables = {"material": {"modulus": 2e5}, "load": {"tension": 1.0}}
    asked = {"smallest": 0.1, "largest": 0.3, "aspects": [0.5, 1.0], "tolerance": 0.1}
    result = fefrac.run(fefrac.Study(geometry=BODY, table=asked, **tables), workers=1)
    a, c = np.array([[0.12, 0.2, 0.27], [0.22, 0.21, 0.4]])
    assert result.factor.betas(a, c) == pytest.approx(result.handbook.betas(a, c), rel=0.05)
    with pytest.raises(InputError, match="outside the range"):
        result.factor.betas(0.2, 0.1)

    fefrac.write_results(result, "out")
    assert ShapeTable.load("out/factors.csv").betas(a, c) == pytest.approx(
        result.factor.betas(a, c)
    )
    reused = BODY | {"factors": "out/factors.csv"}
    again = fefrac.run(fefrac.Study(geometry=reused, fracture={"sizes": [0.2]}, **tables))
    assert again.warnings == () and again.fracture[0].beta == pytest.approx(result.factor.beta(0.2))
