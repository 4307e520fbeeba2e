"""Where a solution has left the small strains that every method here assumes."""

from collections.abc import Sequence

from fefrac._notes import Notes
from fefrac._quantities import in_mm
from fefrac.fracture import FractureResult
from fefrac.fracture._results import distortion_of

LARGEST_DISTORTION = 0.05  # strain or rotation, in rad
_LARGEST_OPENING = 0.25  # of the crack's size


def warn_large_strain(notes: Notes, a: float, evidence: str) -> None:
    notes.warn(
        f"At a = {in_mm(a)} strains are no longer small: {evidence}. The analysis assumes that the "
        "body keeps its shape, so K has no meaning here, and J and the openings are rough at best."
    )


def review_strains(points: Sequence[FractureResult], notes: Notes) -> None:
    for point in points:
        distortion = distortion_of(point.fields) if point.fields else 0.0
        mouth = abs(point.load_line_opening or point.cmod or 0.0)
        if distortion > LARGEST_DISTORTION:
            warn_large_strain(notes, point.a, f"the body strains or turns by {distortion:.0%}")
        elif mouth > _LARGEST_OPENING * point.a:
            warn_large_strain(notes, point.a, f"the crack opens by {in_mm(mouth)}")
