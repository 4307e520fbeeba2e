"""Crack growth beside py-fatigue, and cycle counting beside pyLife.

    python tests/benchmarks/spectra.py [PYTHON]

PYTHON is an interpreter that has the peers; by default $FEFRAC_PEERS, or this one. Each case runs
in a process of its own, so that its peak memory is its own.
"""

import json
import os
import subprocess
import sys
import tempfile
import time

import numpy as np

CYCLES, POINTS, C = 4_000_000, 10_000_000, 4e-12


def peak_memory():
    """In MB. Unlike getrusage's, this figure does not start from the parent's."""
    with open("/proc/self/status") as status:  # noqa: PTH123
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def measured(function, repeats=3):
    """The first call's time, the best of the rest, and the last result."""
    times = []
    for _ in range(1 + repeats):
        result, start = None, time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return {"first": times[0], "time": min(times[1:] or times), "size": result, "MB": peak_memory()}


def ranges(count):
    """In MPa; every cycle differs from the last, so that none can be applied together."""
    return np.random.default_rng(0).uniform(20, 100, count)


def ours(model=None, cycles=CYCLES, every_cycle=True, repeats=3):
    import fefrac

    valleys = np.random.default_rng(1).uniform(0, 0.2, 10_000)
    points = np.column_stack([valleys, valleys + ranges(10_000) / 100]).ravel().tolist()
    law = {"type": "paris", "C": C * CYCLES / cycles, "n": 3, "rate_unit": "m", "K_unit": "MPa√m"}
    interaction = model and {"type": model} | ({"alpha": 2} if model == "strip-yield" else {})
    study = fefrac.Study(
        geometry={"type": "constant", "beta": 1.0},
        material={"yield_strength": 400.0},
        load={"tension": 100.0},
        spectrum={"points": points, "counting": "in-order"},
        growth={"initial": 1e-3, "final": 1.0, "max_cycles": cycles, "law": law}
        | {"interaction": interaction, "every_cycle": every_cycle},
    )
    return measured(lambda: fefrac.run(study).growth.final_size, repeats)


def py_fatigue():
    import py_fatigue as pf
    from py_fatigue.damage.crack_growth import get_crack_growth

    cycles = pf.CycleCount(
        count_cycle=np.ones(CYCLES),
        stress_range=np.tile(ranges(10_000), CYCLES // 10_000),
        mean_stress=np.zeros(CYCLES),
        unit="MPa",
    )
    law = pf.ParisCurve(slope=3, intercept=C * 1e3 / 1e3**1.5, unit_string="MPa √mm")
    crack = pf.geometry.InfiniteSurface(initial_depth=1.0)
    return measured(lambda: get_crack_growth(cycles, law, crack).crack_depth[-1] / 1e3, 2)


def windmill():
    import fefrac

    study = fefrac.Study(
        geometry={"type": "constant", "beta": 1.0},
        material={"toughness": 100.0},
        load={"tension": 40.0},
        spectrum={"standard": "windmill-a"},
        growth={
            "initial": 1e-3,
            "law": {"type": "paris", "C": 5.7e-12, "n": 3, "rate_unit": "m", "K_unit": "MPa√m"},
        },
    )
    return measured(lambda: fefrac.run(study).growth.cycles)


def counting(peer):
    series = np.random.default_rng(0).normal(size=POINTS)
    if peer:
        from pylife.stress import rainflow

        def count(values):
            recorder = rainflow.LoopValueRecorder()
            rainflow.FourPointDetector(recorder=recorder).process(values)
            return len(recorder.values_from)
    else:
        import fefrac.loading

        def count(values):
            return int((~fefrac.loading.count(values).half).sum())

    count(series[:1000])
    before = peak_memory()
    return measured(lambda: count(series)) | {"MB before": before}


def child(call, python=sys.executable, **environment):
    command = [python, __file__, "--case", json.dumps(call)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    if "ModuleNotFoundError" in done.stderr:
        print(f"The peer of {call[0]} is not installed, so there is nothing to compare with.")
        return None
    if done.returncode:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout.splitlines()[-1])


def main(peers=None):
    from timing import row

    peers = peers or os.environ.get("FEFRAC_PEERS", sys.executable)
    peer = child(["py_fatigue"], peers) or {
        "time": np.nan,
        "first": np.nan,
        "MB": np.nan,
        "size": np.nan,
    }
    for model in (None, "willenborg", "strip-yield"):
        with tempfile.TemporaryDirectory() as empty:
            case = child(["ours", model, CYCLES, model != "strip-yield"], NUMBA_CACHE_DIR=empty)
        name = f"{CYCLES:,} random cycles, {model or 'Paris'}"
        name += ", opening stress held for up to 300 cycles" * (model == "strip-yield")
        row(name, case["time"], "py-fatigue, Paris", peer["time"])
        row("the same, first ever run", case["first"], "py-fatigue", peer["first"])
        if model is None:
            print(
                f"The crack ends at {case['size']:.5g} m, and py-fatigue's at {peer['size']:.5g} m."
            )
    long = child(["ours", None, 1e8, True, 0])
    print(f"10⁸ cycles, one by one: {long['time']:.3g} s and {long['MB']:.0f} MB in all.")
    print(f"py-fatigue took {peer['MB']:.0f} MB for its {CYCLES:,}.")
    life = child(["windmill"])
    print(
        f"A windmill life of {life['size']:.3g} cycles with no interaction: {life['first']:.3g} s."
    )

    counted, peer = child(["counting", False]), child(["counting", True], peers)
    row(
        f"Rainflow of {POINTS:,} points",
        counted["time"],
        "pyLife",
        peer["time"] if peer else np.nan,
    )
    for name, case in filter(lambda pair: pair[1], [("fefrac", counted), ("pyLife", peer)]):
        extra = case["MB"] - case["MB before"]
        memory = f"{extra:.0f} MB more, {case['MB']:.0f} MB in all"
        print(f"{name}: {case['size']:,} closed cycles; {memory}.")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--case"]:
        name, *arguments = json.loads(sys.argv[2])
        cases = {case.__name__: case for case in (ours, py_fatigue, windmill, counting)}
        print(json.dumps(cases[name](*arguments)))
    else:
        main(*sys.argv[1:])
