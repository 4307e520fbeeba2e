"""Table 4 of NASA TM-2002-211673."""

import fefrac

POLAR = [{"max": top, "min": top - 0.05, "cycles": 1e4} for top in (0.25, 0.5, 0.75, 1.0)]
QUIET = [*POLAR, {"max": 1.0, "min": 0.0}]
BUFFET = [*POLAR, {"max": 1.1, "min": 0.85, "cycles": 100}, {"max": 1.1, "min": 0.0}]


def test_levels_1_and_2(life, paris, agrees):
    polars = [
        life(
            {"law": paris | {"threshold": threshold}},
            geometry={"type": "constant", "beta": 0.73},
            material={"toughness": toughness},
            load={"tension": 400.0},
            spectrum={"blocks": blocks},
        ).growth.passes
        for blocks in (QUIET, BUFFET)
        for threshold in (0.0, 2.0)
        for toughness in (34.0, 41.0)
    ]
    printed = [1974, 2287, 11842, 13528, 1362, 1623, 3713, 4426]
    agrees("Eight level 1 and 2 lives, TM-2002-211673", polars, printed, 2e-3)


def test_level_3(life, paris, agrees):
    law = paris | {
        "type": "nasgro",
        "p": 0.25,
        "q": 0.25,
        "Cth": 0.1,
        "ratio_cutoff": 0.7,
        "alpha": 1.8,
    }
    plate = {
        "type": "surface-crack",
        "width": 0.05,
        "length": 0.2,
        "thickness": 0.01,
        "factors": "handbook",
    }

    def polars():
        return [
            life(
                {"law": law | {"delta_K0": threshold}},
                geometry=plate,
                material={"toughness": toughness},
                load={"tension": 400.0},
                spectrum={"standard": name},
            ).growth.passes
            for name in ("wind-tunnel-polar", "wind-tunnel-buffet")
            for threshold in (0.0, 2.9)
            for toughness in (34.0, 41.0)
        ]

    printed, ours = [2413, 2693, 47872, 52784, 1741, 2006, 6972, 8133], polars()
    agrees("Eight level 3 lives, TM-2002-211673", ours, printed, 0.2)
    assert all(a < b for a, b in zip(ours, printed, strict=True))
    agrees("The four of them with no buffet", ours[:4], printed[:4], 0.15)


def test_a_published_nasgro_run(shared, agrees):
    cycles = fefrac.run(shared / "studies" / "nasgro-panel.toml").growth.cycles
    agrees("Life of a 7075-T6 panel, NASGRO (Zivojinovic et al. 2011)", cycles, 144_341, 5e-3)
