"""100,000 sampled lives, against integrating each one."""

from pathlib import Path

import numpy as np
from scipy.integrate import quad
from timing import alone, best, row

import fefrac

STUDY = Path(__file__).parents[2] / "studies" / "panel-risk.toml"
NASGRO = {"type": "nasgro", "C": 3e-10, "n": 3, "p": 0.5, "q": 0.5, "delta_K0": "2 MPa√m"}
NASGRO |= {"alpha": 2, "rate_unit": "m", "K_unit": "MPa√m"}


def by_quad(count):
    """The plain script: scipy's quad for each sample of the same panel, with no inspections."""
    for initial in np.random.default_rng(0).lognormal(np.log(1e-3), 0.5, count):
        quad(
            lambda a: 1e10 / (72 * np.sqrt(np.pi * a / np.cos(np.pi * a / 0.3))) ** 3,
            initial,
            0.052,
        )


def main():
    study = fefrac.load_study(STUDY)
    ours, peer = best(lambda: fefrac.run(study), 2), 100 * best(lambda: by_quad(1000))
    row("100,000 lives with inspections, Paris", ours, "scipy's quad for each, from 1,000", peer)
    peaks = np.random.default_rng(0).uniform(0.3, 1, 500).tolist()
    blocks = {"blocks": [{"max": peak, "min": 0.2 * peak**3} for peak in peaks]}
    changes = {"growth.law": NASGRO, "spectrum": blocks}
    study = fefrac.load_study(STUDY, changes)
    alone("100,000 lives, NASGRO and 500 blocks", best(lambda: fefrac.run(study), 1))


if __name__ == "__main__":
    main()
