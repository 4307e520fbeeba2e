"""Lives from factors, loading and material."""

from fefrac.life.growth._growth import (
    Breakthrough,
    Growth,
    GrowthResult,
    History,
    Openings,
    StressLife,
)
from fefrac.life.initiation._initiation import Initiation, InitiationResult
from fefrac.life.interaction._models import Finger, StripYield, Wheeler, Willenborg, Wozumi
from fefrac.life.scatter._scatter import Scatter, ScatterResult
from fefrac.life.usage._inspection import Inspection, InspectionResult
from fefrac.life.usage._sensitivity import Sensitivity, SensitivityResult
from fefrac.life.usage._tracking import Tracking, TrackingResult

__all__ = [
    "Breakthrough",
    "Finger",
    "Growth",
    "GrowthResult",
    "History",
    "Initiation",
    "InitiationResult",
    "Inspection",
    "InspectionResult",
    "Openings",
    "Scatter",
    "ScatterResult",
    "Sensitivity",
    "SensitivityResult",
    "StressLife",
    "StripYield",
    "Tracking",
    "TrackingResult",
    "Wheeler",
    "Willenborg",
    "Wozumi",
]
