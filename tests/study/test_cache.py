from pathlib import Path

import pytest


@pytest.fixture
def run(life, plate):
    def run(growth=(), width=1.0, **tables):
        fixed = {
            "geometry": plate("edge-crack", width=width),
            "material": {"modulus": 2e5, "toughness": 150.0},
            "fracture": {"sizes": [0.2], "tolerance": 0.01},
        }
        return life({"initial": 0.1} | dict(growth), **fixed | tables)

    return run


def test_a_new_spectrum_law_or_toughness_solves_nothing_of_a_whole_table(run, paris):
    first = run(table={})
    changed = run(
        {"law": paris | {"n": 4}},
        spectrum={"blocks": [{"max": 0.3, "min": 0.1}]},
        material={"modulus": 2e5, "toughness": 99.0},
        table={},
    )
    assert first.solves > 0 and changed.solves == 0
    assert changed.growth.cycles != first.growth.cycles
    assert run(table={}).to_dict() == first.to_dict()
    assert run().solves == 0
    assert run(width=1.1, table={}).solves >= first.solves - 4


def test_a_damaged_or_impossible_cache_changes_no_result(run, monkeypatch):
    first = run()
    for file in Path("cache").rglob("output.pkl"):
        file.write_bytes(b"damaged")
    assert run().to_dict() == first.to_dict()
    Path("a-file").touch()
    monkeypatch.setenv("FEFRAC_CACHE", "a-file/cache")
    assert run().to_dict() == first.to_dict()
