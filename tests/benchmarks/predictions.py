"""Predicted against measured lives, for every load-interaction model.

    python tests/benchmarks/predictions.py [bucci] [de-jonge] [aa7050]

For each alloy and model, one parameter is fitted to the one test marked *.
"""

import math
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import fefrac
from fefrac.materials import Nasgro
from fefrac.study._pipeline import given_for
from fefrac.study._running import checked
from fefrac.study.execution._work import Work

AA7050_FILES = Path(__file__).parents[3] / "shared" / "data" / "aa7050"
SI = {"rate_unit": "m", "K_unit": "MPa√m"}

# name: (its table for a value of the parameter, the parameter's name, its bounds)
MODELS = {
    "none": (lambda x: None, "", None),
    "Wheeler": (lambda x: {"type": "wheeler", "exponent": x}, "exponent", (0, 8)),
    "Willenborg": (lambda x: {"type": "willenborg", "shutoff": x}, "shutoff", (1.2, 20)),
    "Finger": (lambda x: {"type": "finger", "exponent": x}, "exponent", (0, 15)),
    "Wozumi": (
        lambda x: {"type": "wozumi", "eta": [[1, x], [100, x]], "stress_unit": "ksi"},
        "η",
        (0.05, 1.5),
    ),
    "strip yield": (lambda x: {"type": "strip-yield", "alpha": x}, "α", (1, 3)),
    # NASA TM-109044 loses constraint from α = 2 to 1 in thin sheet, over a decade of rates.
    "strip yield, α 2 to 1": (
        lambda x: {
            "type": "strip-yield",
            "alpha": 2,
            "constraint_loss": {"alpha": 1, "start": 10**x, "end": 10 ** (x + 1)},
        },
        "log start",
        (-9, -4),
    ),
}

# ASTM STP 714, Bucci, Tables 3, 5 and 7: yield strength; cm/cycle at ΔK 8.4, 11.0 and 14.6 MPa√m;
# and cycles under each of SPIKES (overload ratio, cycles between).
SPIKES = ((1.8, 4000), (1.4, 4000), (1.8, 8000))
BUCCI = {
    "7050-T6": (570, (2.45e-5, 4.75e-5, 1.05e-4), (1_936_500, 76_000, 112_000)),
    "7050-T7": (440, (1.12e-5, 2.00e-5, 4.70e-5), (840_200, 152_000, 496_100)),
    "7075-T6": (530, (4.00e-5, 8.20e-5, 1.90e-4), (1_940_500, 36_000, 800_100)),
    "7075-T7": (454, (1.53e-5, 3.30e-5, 6.70e-5), (1_116_300, 92_000, 1_024_000)),
}

# ASTM STP 714, de Jonge and Nederveen, Table 2: flights from l = 12 to 30 mm.
DE_JONGE = {
    "70 MPa": ((70, 1.0), 8600),
    "70 MPa, gusts 80%": ((70, 0.8), 9300),
    "70 MPa, gusts 60%": ((70, 0.6), 6458),
    "80 MPa": ((80, 1.0), 5100),
    "80 MPa, gusts 60%": ((80, 0.6), 5445),
    "90 MPa, gusts 60%": ((90, 0.6), 3335),
    "100 MPa, gusts 60%": ((100, 0.6), 2660),
    "70 MPa, no ground cycle": ((70, 1.0, "twist", False), 29000),
    "70 MPa, Mini-TWIST": ((70, 1.0, "mini-twist"), 18000),
}

# The tests distributed with easigrow, in passes; the last is the mean of three.
AA7050 = {"rainflow-seq2": 101.4, "rainflow-seq4": 85.0, "closure-seq1": 330.1}


def plate(kind, width, thickness, **keys):
    size = {"width": width, "thickness": thickness} | (
        {} if "compact" in kind else {"length": 4 * width}
    )
    return {"type": kind, "factors": "handbook", **size, **keys}


def grown(interaction, growth, **tables):
    """The path and the sequence, without the second run that gives the error of K."""
    setup = checked(fefrac.Study(growth=growth | {"interaction": interaction}, **tables))
    problem = given_for("life", setup, Work(False, None, 1, None))
    return problem.path(), problem.cycles


def bucci(alloy, spike, interaction):
    """The law is a power of ΔKeff (α = 2) through the three constant-amplitude rates."""
    strength, rates, _ = BUCCI[alloy]
    n, ln_C = np.polyfit(np.log([8.4, 11.0, 14.6]), np.log(rates) - math.log(100), 1)
    law = {"type": "nasgro", "n": n, "p": 0, "q": 0, "delta_K0": 0, "alpha": 2, **SI}
    law["C"] = math.exp(ln_C) / float(Nasgro(**law, C=1).rate(1, 1 / 3))
    if interaction and interaction["type"] == "strip-yield":
        interaction = interaction | {"ratio": 1 / 3}
    path, _ = grown(
        interaction,
        {"initial": 0.0102, "final": 0.033, "law": law, "max_cycles": 1e8},
        geometry=plate("centre-crack", 0.1016, 0.00635),
        material={"yield_strength": strength},
        load={"tension": 54.9},
        spectrum={
            "ratio": 1 / 3,
            "edits": [{"type": "overload", "level": spike[0], "every": spike[1]}],
        },
    )
    return path.life


def de_jonge(interaction, stress, gusts, standard="twist", ground=True):
    """Two cracks at a 20 mm hole, grown from 1 mm so that they have a history at l = 12 mm."""
    if interaction and interaction["type"] == "strip-yield":
        interaction = interaction | {"ratio": 0.7}  # the least closure, and near most gusts' R
    edits = [{"type": "clip", "max": 2.3}, {"type": "alleviate", "factor": gusts}]
    edits += [] if ground else [{"type": "drop-ground"}]
    path, sequence = grown(
        interaction,
        {
            "initial": 1e-3,
            "final": 0.02,
            "law": {"type": "stored"},
            "thickness_effect": {"Ak": 1, "Bk": 1.5},
            "max_cycles": 4e7,
        },
        geometry=plate("double-hole-crack", 0.16, 0.002, hole_radius=0.01),
        material={"name": "2024-t3", "ultimate_strength": "65 ksi"},
        load={"tension": stress},
        spectrum={"standard": standard, "seed": 0, "edits": edits},
    )
    if path.stop in ("arrest", "limit"):
        return math.inf
    return (path.life - np.interp(2e-3, path.sizes, path.cycles)) * 4000 / sequence.length


def aa7050(name, interaction):
    """To the end of the rate table, at 0.01 mm/cycle. The yield strength is Bucci's 7050-T7."""
    compact = name.startswith("closure")
    path, sequence = grown(
        interaction,
        {
            "initial": 0.01145 if compact else 0.006,
            "law": {"type": "ratio-table", "file": AA7050_FILES / "barter14.dadn"},
            "max_cycles": 3e7,
        },
        geometry=plate("compact-tension", 0.048, 0.012)
        if compact
        else plate("centre-crack", 0.096, 0.012),
        material={"yield_strength": 440},
        load={"force": "5 kN"} if compact else {"tension": 75},
        spectrum={"file": AA7050_FILES / f"{name}.txt"},
    )
    return path.life / sequence.length


def calibrated(model, life, measured):
    """The parameter at which `life(table)` is the measured one, or else comes nearest to it."""
    table, _, bounds = MODELS[model]
    if bounds is None:
        return None

    def misfit(x):
        return math.log(min(max(life(table(x)) / measured, 1e-3), 1e3))

    ends = [misfit(x) for x in bounds]
    if ends[0] * ends[1] > 0:
        tried = np.linspace(*bounds, 11)
        return round(tried[np.argmin(np.abs([ends[0], *map(misfit, tried[1:-1]), ends[1]]))], 2)
    return round(brentq(misfit, *bounds, xtol=0.004), 2)


def compare(alloy, tests):
    """Prints predicted over measured life for `tests`, {name: (life function, measured)}."""
    parameters = {model: calibrated(model, *next(iter(tests.values()))) for model in MODELS}
    fitted = [f"{MODELS[m][1]} {x:g}" if x is not None else "" for m, x in parameters.items()]
    print(f"| **{alloy}** | | " + " | ".join(fitted) + " |", flush=True)
    ratios = []
    for name, (life, measured) in tests.items():
        row = [life(MODELS[model][0](x)) / measured for model, x in parameters.items()]
        cells = " | ".join("∞" if each == math.inf else f"{each:.2f}" for each in row)
        print(f"| {name}{'' if ratios else ' *'} | {measured:,} | {cells} |", flush=True)
        ratios.append(row)
    return np.array(ratios)


def summarise(name, ratios):
    errors = np.exp(np.abs(np.log(ratios)).mean(axis=0))
    cells = " | ".join("∞" if each == math.inf else f"**{each:.2f}**" for each in errors)
    print(f"| **Error, {name}** | | {cells} |", flush=True)


def bucci_tests(alloy):
    return {
        f"{spike[0]} every {spike[1]}": (lambda table, s=spike: bucci(alloy, s, table), cycles)
        for spike, cycles in zip(SPIKES, BUCCI[alloy][2], strict=True)
    }


def main(names=("bucci", "de-jonge", "aa7050")):
    print("| Test | Measured | " + " | ".join(MODELS) + " |\n|" + "---|" * (len(MODELS) + 2))
    if "bucci" in names:
        ratios = np.array([compare(alloy, bucci_tests(alloy)) for alloy in BUCCI])
        summarise("all 12", ratios.reshape(-1, len(MODELS)))
        summarise("the 8 not fitted", ratios[:, 1:].reshape(-1, len(MODELS)))
    if "de-jonge" in names:
        tests = {
            name: (lambda table, case=case: de_jonge(table, *case), flights)
            for name, (case, flights) in DE_JONGE.items()
        }
        summarise("the 8 not fitted", compare("2024-T3", tests)[1:])
    if "aa7050" in names and not AA7050_FILES.is_dir():
        print("The AA7050 files are absent, so those tests are left out.")
    elif "aa7050" in names:
        tests = {n: (lambda table, n=n: aa7050(n, table), passes) for n, passes in AA7050.items()}
        summarise("the 2 not fitted", compare("7050-T7451", tests)[1:])


if __name__ == "__main__":
    main(*filter(None, [sys.argv[1:]]))
