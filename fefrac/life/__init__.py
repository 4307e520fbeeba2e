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
from fefrac.life.interaction._finger import Finger
from fefrac.life.interaction._interaction import Interaction
from fefrac.life.interaction._strip_yield import StripYield
from fefrac.life.interaction._wheeler import Wheeler
from fefrac.life.interaction._willenborg import Willenborg
from fefrac.life.interaction._wozumi import Wozumi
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
    "Interaction",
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
