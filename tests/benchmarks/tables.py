"""Reading a million rows."""

import tempfile
from pathlib import Path

import numpy as np
from timing import best, row

from fefrac import lab

ROWS = 1_000_000


def main():
    random = np.random.default_rng(0)
    delta_K = random.uniform(5, 40, ROWS)
    rate = 2e-11 * delta_K**3 * random.lognormal(0, 0.1, ROWS)
    with tempfile.TemporaryDirectory() as folder:
        plain, european = Path(folder, "plain.csv"), Path(folder, "european.csv")
        header = "dK [MPa m^0.5],da/dN [m/cycle]"
        np.savetxt(plain, np.transpose([delta_K, rate]), "%.6g", ",", header=header, comments="")
        text = plain.read_text().replace(",", ";").replace(".", ",").replace("0,5]", "0.5]")
        european.write_text("A title\n\n" + text, encoding="utf-16")
        peer = best(lambda: np.loadtxt(plain, delimiter=",", skiprows=1))
        for name, file in (("CSV", plain), ("UTF-16 with decimal commas", european)):
            ours = best(lambda file=file: lab.read_rates(file), 2)
            row(f"A million rates from {name}", ours, "numpy.loadtxt, the plain CSV", peer)


if __name__ == "__main__":
    main()
