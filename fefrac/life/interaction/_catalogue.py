"""Every built-in interaction model by its type."""

from typing import Annotated

from pydantic import Field

from fefrac._own_classes import WRITING_OWN, accepting_own
from fefrac.life.interaction._finger import Finger
from fefrac.life.interaction._interaction import Interaction
from fefrac.life.interaction._strip_yield import StripYield
from fefrac.life.interaction._wheeler import Wheeler
from fefrac.life.interaction._willenborg import Willenborg
from fefrac.life.interaction._wozumi import Wozumi

_BuiltIn = Annotated[
    Wheeler | Willenborg | Finger | Wozumi | StripYield, Field(discriminator="type")
]
AnyInteraction = Annotated[
    _BuiltIn, accepting_own(Interaction, _BuiltIn, Interaction._check_own), WRITING_OWN
]
