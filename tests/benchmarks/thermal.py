"""The louver study and its stability in time, and a TMF life."""

import json
import os
import tempfile
from pathlib import Path

from timing import alone, best, python

import fefrac

STUDIES = Path(__file__).parents[2] / "studies"


def louver(steps):
    """The whole command's wall time, and its figures."""
    with tempfile.TemporaryDirectory() as folder:
        study, options = STUDIES / "combustor-louver.toml", ("--no-cache", "-o", folder)
        command = ("-m", "fefrac", "run", study, *options, f"--set=combustor.steps={steps}")
        seconds = best(lambda: python(*command), 1)
        result = json.loads(Path(folder, "result.json").read_bytes())
    figures = {"the lip's strain range": [result["louver"]["strain_range"]]}
    figures["the life"] = [result["tmf"]["cycles"]]
    for key in ("delta_K_strain", "delta_J", "J_compliance", "cmod", "ctod"):
        figures[key] = [point[key] for point in result["fracture"]]
    return seconds, figures


def main():
    (usual, coarse), (_, fine) = louver(32), louver(64)
    alone("`fefrac run studies/combustor-louver.toml`", usual)
    for key, values in coarse.items():
        change = max(abs(a / b - 1) for a, b in zip(values, fine[key], strict=True))
        print(f"Halving the steps changes {key} by {change:.1%}.")
    with tempfile.TemporaryDirectory() as os.environ["FEFRAC_CACHE"]:
        study = fefrac.load_study(STUDIES / "tubular-tmf.toml")
        alone("The tube's TMF life, with its 3D table", best(lambda: fefrac.run(study), 1))
        alone("the same, with the table cached", best(lambda: fefrac.run(study)))


if __name__ == "__main__":
    main()
