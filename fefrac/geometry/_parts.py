"""The parts of the user's own shape, on which a study places its loads and supports."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fefrac._quantities import scale_and_zero
from fefrac._selection import Selection
from fefrac.geometry._cracked_mesh import CrackedMesh
from fefrac.geometry._section import Section

SHORT_EDGE_CRACK = 1.1215  # β


class Support(Selection):
    """Held along the axes in `fix`, such as "xy"."""

    fix: Annotated[str, Field(pattern="^(x|y|z|xy|xz|yz|xyz)$")]


@dataclass(frozen=True)
class Probe:
    """A minute crack of size `a` in a `body`, whose K is `beta` σ√(πa) for the σ at its origin."""

    body: Any
    a: float
    beta: float


@dataclass(frozen=True)
class Parts(ABC):
    """Those of a `body`, whose coordinates are plain numbers in its `unit`."""

    body: Any

    @abstractmethod
    def select(self, mesh: CrackedMesh, part: Selection) -> tuple[np.ndarray, np.ndarray]:
        """The nodes of a part, and its boundary faces, of which there may be none."""

    @property
    def unit(self) -> str:
        return self.body.unit

    @property
    def metres(self) -> float:
        return scale_and_zero(self.unit, "length")[0]

    @property
    def supports(self) -> tuple[Support, ...]:
        return self.body.supports

    @property
    def remarks(self) -> list[str]:
        """What its file holds that is not used."""
        return []

    @property
    def warnings(self) -> list[str]:
        """What its file holds, or leaves in doubt, that may change the answer."""
        return []

    @property
    def fingerprint(self) -> bytes:
        """What tells its shape from another's, beyond its keys."""
        return b""

    @property
    def source(self) -> object:
        """All that was read from a mesh's files."""
        return None

    @property
    def own_size(self) -> float | None:
        """The size of the crack that a fixed mesh holds."""
        return None

    @property
    def crack(self) -> Any:
        """The DrawnCrack under study, or None."""
        return None

    @property
    def has_other_cracks(self) -> bool:
        return False

    @property
    def straight_until(self) -> float | None:
        """The size from which the crack turns along a path that is not traced yet."""
        return None

    def along(self, path: tuple[tuple[float, float], ...]) -> Any:
        """The body, with its crack on a traced path."""
        return self.body

    def marked(self, parts: Sequence[Selection]) -> Any:
        """The body, meshed with a node wherever one of these starts or ends."""
        return self.body

    def sized(self, a: float) -> Any:
        """The body, with the crack that its fixed mesh holds known by the size `a`."""
        return self.body

    def section(self, a: float) -> Section | None:
        """Its drawing with a crack of size `a`; None for a fixed mesh."""
        return None

    def probe(self) -> Probe:
        """The crack that measures the uncracked stress."""
        beta = 1.0 if self.body.meshing.two_tips else SHORT_EDGE_CRACK
        return Probe(self.body, self.body.size_range[0], beta)

    def check_moved(self, motions: Sequence[tuple[Selection, str]]) -> None:
        """Refuse to move parts along some axes, where the force would depend on the mesh."""
        return

    def bearing_area(self, pin: Selection) -> float | None:
        """A hole's diameter times its thickness, in m²."""
        return None
