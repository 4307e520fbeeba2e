"""Nastran's elements, as both its decks and its results hold them."""

from typing import NamedTuple

import numpy as np

from fefrac.geometry.files._numbered import Cells


class Element(NamedTuple):
    """`order` takes the card's grids in VTK's order. A plane element may state its `family`."""

    dimension: int
    corners: int
    order: tuple[int, ...]
    family: str | None = None

    def cells(self, rows: np.ndarray) -> Cells:
        """From rows of an element's number, its property and its grids."""
        labels = {"property": rows[:, 1], "nastran:ref": rows[:, 1]}
        return Cells(self.dimension, self.corners, rows[:, 0], rows[:, 2:][:, self.order], labels)


def _plane(names: str, family: str | None = None) -> dict[str, Element]:
    """Each name ends in its count of grids."""
    return {
        name: Element(2, 4 if int(name[-1]) % 3 else 3, tuple(range(int(name[-1]))), family)
        for name in names.split()
    }


ELEMENTS = {
    **_plane("CTRIA3 CTRIA6 CQUAD4 CQUAD8"),
    **_plane("CPLSTN3 CPLSTN4 CPLSTN6 CPLSTN8", "plane-strain"),
    **_plane("CPLSTS3 CPLSTS4 CPLSTS6 CPLSTS8", "plane-stress"),
    **_plane("CTRAX3 CTRAX6 CQUADX4 CQUADX8", "axisymmetric"),
    "CTRIAR": Element(2, 3, (0, 1, 2)),
    "CQUADR": Element(2, 4, (0, 1, 2, 3)),
    **dict.fromkeys(("CQUAD", "CQUAD9"), Element(2, 4, tuple(range(8)))),
    "CQUADX": Element(2, 4, tuple(range(8)), "axisymmetric"),
    "CTRIAX": Element(2, 3, tuple(range(6)), "axisymmetric"),
    "CTRIAX6": Element(2, 3, (0, 2, 4, 1, 3, 5), "axisymmetric"),
    "CTETRA": Element(3, 4, tuple(range(10))),
    **dict.fromkeys(("CPYRAM", "CPYRA"), Element(3, 5, tuple(range(13)))),
    "CPENTA": Element(3, 6, (*range(9), 12, 13, 14, 9, 10, 11)),
    "CHEXA": Element(3, 8, (*range(12), *range(16, 20), *range(12, 16))),
    **dict.fromkeys(("CBAR", "CBEAM", "CROD", "CTUBE"), Element(1, 2, (0, 1))),
}
