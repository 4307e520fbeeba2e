"""A plane K, the README's study, and start-up."""

import tempfile
from pathlib import Path

from timing import alone, best, calculix, python, row

import fefrac

STUDY = Path(__file__).parents[2] / "studies" / "sent.toml"


def main():
    study = fefrac.load_study(STUDY).model_copy(update={"growth": None})
    sizes = study.fracture.sizes
    row(
        "2D K to 0.1%, per size: all meshes, all three methods",
        best(lambda: fefrac.run(study, cache=False)) / len(sizes),
        "CalculiX, one solve of the last mesh",
        calculix(study, 3, threads=1) / len(sizes),
    )
    with tempfile.TemporaryDirectory() as folder:
        whole = best(lambda: python("-m", "fefrac", "run", STUDY, "--no-cache", "-o", folder))
    alone("`fefrac run studies/sent.toml`, no cache, with report", whole)
    alone("`fefrac --help`", best(lambda: python("-m", "fefrac", "--help")))


if __name__ == "__main__":
    main()
