"""What a study needs beyond a specimen's when its body is the user's own outline or mesh."""

import hashlib
from collections.abc import Sequence

import numpy as np

from fefrac._notes import Notes
from fefrac._quantities import in_mm
from fefrac.errors import InputError
from fefrac.fracture import FractureResult
from fefrac.geometry import ImportedMesh, Outline
from fefrac.geometry._own_body import OwnBody
from fefrac.loading._load import ON_PARTS, Load
from fefrac.loading._temperature import part_of
from fefrac.study._study import Study

_NOTABLE_SLIDING = 0.1  # K_II/K_I, at which a crack would turn by 11°


def prepared(study: Study, body: OwnBody, notes: Notes) -> tuple[Study, OwnBody]:
    """A mesh gains its crack's size, and an outline a node wherever a load starts or ends."""
    for remark in body.parts.remarks:
        notes.assume(remark)
    stage = study.fracture
    if isinstance(body, ImportedMesh) and stage:
        if len(stage.sizes) > 1:
            raise InputError("takes one size for a mesh, which holds one crack", "fracture.sizes")
        if not stage.sizes:
            notes.assume(
                f"The crack size in β is assumed to be {in_mm(body._own_size)}, from its "
                "faces in the mesh; fracture.sizes sets it."
            )
            study = study.model_copy(
                update={"fracture": stage.model_copy(update={"sizes": (body._own_size,)})}
            )
    if any(len(each.edge or ()) == 1 for each in study.load.displacements or ()):
        raise InputError(
            "a point takes no force as the mesh is refined; move an edge or a hole",
            "load.displacements",
        )
    if isinstance(body, ImportedMesh) and study.load.displacements:
        notes.assume(
            "The elements at any single moved node are assumed to be as stiff as the fixture."
        )
    if isinstance(body, Outline):
        parts = [part for key in ON_PARTS for part in getattr(study.load, key) or ()]
        parts += [
            part_of(each) for each in (study.temperature and study.temperature.boundaries) or ()
        ]
        body = body._with(marks=tuple(part for part in parts if part and body._lies_on_edges(part)))
    return study, body


def assumed_reference(body: OwnBody, load: Load, notes: Notes) -> float:
    """The largest traction, pressure or pin bearing stress, in MPa."""
    stresses = [float(np.linalg.norm([t.x, t.y, t.z], axis=0).max()) for t in load.tractions or ()]
    stresses += [abs(each.pressure) for each in load.pressures or ()]
    if isinstance(body, Outline) and body.thickness:
        for pin in load.pins or ():
            if pin.hole and pin.hole < len(body._loops):
                diameter = sum(curve.length for curve in body._loops[pin.hole]) / np.pi
                stresses.append(float(np.hypot(pin.x, pin.y)) / (diameter * body.thickness))
    if not any(stresses):
        raise InputError("is needed as the σ in β = K/(σ√(πa)); add it", "load.reference_stress")
    notes.assume(
        "The σ in β is assumed to be the largest traction, pressure or bearing stress; "
        "load.reference_stress sets it."
    )
    return max(stresses)


def shape_provenance(body: OwnBody, load: Load, stress: float) -> dict[str, str]:
    """The whole input would not fit on a line, so the geometry is named by a digest."""
    described = body.model_dump_json(exclude={"factors", "file"})
    drawn = np.round(body._area.exterior.coords, 9).tobytes() if isinstance(body, Outline) else b""
    digest = hashlib.sha256(described.encode() + drawn).hexdigest()[:12]
    loads = load.model_dump(exclude_defaults=True, exclude={"reference_stress"})
    return {
        "geometry": f"type={body.type} digest={digest}",
        "load": f"{' '.join(loads)} with σ = {stress:.6g} MPa",
    }


def review_table(body: Outline, points: Sequence[FractureResult], notes: Notes) -> None:
    """A table follows K_I of one tip; say where that is not the whole story."""
    sliding = max(abs(point.K_II) / max(abs(point.K_I), 1e-300) for point in points)
    if body.crack.path == "straight" and sliding > _NOTABLE_SLIDING:
        notes.warn(
            f"K_II reaches {sliding:.0%} of K_I, so the crack would turn; the table holds K_I of a "
            "straight crack. Set geometry.crack.path, or change its direction."
        )
    if any(tip.K_I > 1.01 * point.K_I for point in points for tip in (point.tips or ())[1:]):
        notes.warn("Another tip has a higher K than the one in the table; make it the crack's own.")
    if body.other_cracks:
        notes.assume("The other cracks are assumed not to grow.")
    if body.crack.centre:
        notes.assume("Both ends of the crack are assumed to grow alike.")
