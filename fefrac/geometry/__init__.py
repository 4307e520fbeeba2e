"""Cracked bodies, and their meshes."""

from fefrac.geometry._body import Body, Handbook
from fefrac.geometry._grips import Grips
from fefrac.geometry._parts import Support
from fefrac.geometry.imported._imported_mesh import ImportedMesh
from fefrac.geometry.outlines._figure import Contour, Region, Vertex
from fefrac.geometry.outlines._outline import DrawnCrack, Outline
from fefrac.geometry.specimens._bend import SingleEdgeBend
from fefrac.geometry.specimens._compact import CompactTension, DiskCompactTension
from fefrac.geometry.specimens._louver import Louver
from fefrac.geometry.specimens._part_through import (
    CornerCrack,
    HoleCornerCrack,
    HoleSurfaceCrack,
    NotchCornerCrack,
    NotchSurfaceCrack,
    SurfaceCrack,
)
from fefrac.geometry.specimens._plate import Plate
from fefrac.geometry.specimens._round import PennyCrack, Tube
from fefrac.geometry.specimens._strips import (
    CentreCrack,
    DoubleEdgeCrack,
    DoubleEdgeNotch,
    DoubleHoleCrack,
    EdgeCrack,
    EdgeNotch,
    HoleCrack,
)

__all__ = [
    "Body",
    "CentreCrack",
    "CompactTension",
    "Contour",
    "CornerCrack",
    "DiskCompactTension",
    "DoubleEdgeCrack",
    "DoubleEdgeNotch",
    "DoubleHoleCrack",
    "DrawnCrack",
    "EdgeCrack",
    "EdgeNotch",
    "Grips",
    "Handbook",
    "HoleCornerCrack",
    "HoleCrack",
    "HoleSurfaceCrack",
    "ImportedMesh",
    "Louver",
    "NotchCornerCrack",
    "NotchSurfaceCrack",
    "Outline",
    "PennyCrack",
    "Plate",
    "Region",
    "SingleEdgeBend",
    "Support",
    "SurfaceCrack",
    "Tube",
    "Vertex",
]
