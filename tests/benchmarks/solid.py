"""A 3D K, and one solve, beside CalculiX on the same mesh."""

from functools import partial

from timing import best, calculix, python, row

import fefrac
from fefrac.study._running import checked

STUDY = """
import fefrac
study = fefrac.Study(
    geometry={"type": "surface-crack", "width": 0.1, "length": 0.1, "thickness": 0.01},
    material={"modulus": 2e5}, load={"tension": 100.0}, fracture={"sizes": [0.005]},
)
"""
PEAK = "import resource; fefrac.run(study, cache=False); print(resource.getrusage(0).ru_maxrss)"


def main():
    exec(STUDY, names := {})
    study = names["study"]
    problem = checked(study).problem
    peers = {}
    for level in (2, 3):
        job = f"3D mesh, assembly and solve, {problem.solved(0.005, level).dofs:,} unknowns"
        peers[level] = calculix(study, level, threads=2)
        ours = best(partial(problem.solved, 0.005, level))
        row(job, ours, "CalculiX on 2 threads", peers[level])
    peak = int(python("-c", STUDY + PEAK)) / 2**20
    whole = best(lambda: fefrac.run(study, cache=False), 2)
    row(
        f"Surface crack K to 1%, all methods ({peak:.2f} GB)",
        whole,
        "CalculiX, one solve of the last mesh",
        peers[2],
    )


if __name__ == "__main__":
    main()
