"""How a specimen takes its load."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from fefrac._places import at_key
from fefrac.errors import InputError

_ON_THE_END = {"end": (0.0, 1.0)}


@dataclass(frozen=True, kw_only=True)
class Grips:
    """Where the force P acts on the half of a specimen above its crack plane.

    `forces` gives each loaded edge's share of P along x and y, spread evenly; or with a
    `pin_centre`, pressing as cos θ. P over `area` (m²) is the σ in β, and the load point's
    displacement over `gauge_length` (m) the gross strain. `clamped` ends stay parallel. `bending`
    gives the axial stress at points of the "end", per unit of outer-fibre bending stress.
    """

    area: float
    gauge_length: float = 1.0
    forces: Mapping[str, tuple[float, float]] = field(default_factory=lambda: _ON_THE_END)
    pin_centre: tuple[float, float] | None = None
    clamped: bool = False
    bending: Callable[[np.ndarray], np.ndarray] | None = None
    front_length: float | None = None  # of every tip together, where not one thickness
    open_width: float | None = None  # of a plain plate round a centre crack
    two_sided: bool = False  # it has a tip on either side, and the one in tension is reported

    @property
    def on_ends(self) -> bool:
        """Whether P pulls on its ends, so that it is a uniform stress."""
        return set(self.forces) == {"end"}


def check_gross_load(grips: Grips, kind: str, axial_key: str | None, bending: float) -> None:
    """Refuse what a specimen of this `kind` cannot be given."""
    by = "by its pins" if grips.pin_centre else "at points"
    if not grips.on_ends and (bending or axial_key in ("tension", "strain")):
        key = "bending" if bending else axial_key
        raise InputError(f"a {kind} is loaded {by}; give force or displacement", key or "")
    with at_key("bending"):
        if bending and grips.bending is None:
            raise InputError(f"a {kind} takes an axial load only; remove bending")
        if bending and grips.clamped:
            raise InputError('clamped ends cannot be bent; set geometry.ends = "free"')
        if bending < 0 and grips.two_sided:
            raise InputError("must be positive here: the tip on the tensile side is reported")


def mirrored_points(grips: Grips, points: np.ndarray) -> np.ndarray:
    """About the neutral axis of a two-sided specimen."""
    assert grips.bending
    at_origin, further = grips.bending(np.array([[0.0, 0.0], [1.0, 0.0]]))
    return np.column_stack([2 * at_origin / (at_origin - further) - points[:, 0], points[:, 1:]])
