"""The three-point bend specimen of ASTM E399 and E1820."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fefrac._schema import Length
from fefrac.geometry._body import Handbook, check_proportion
from fefrac.geometry._grips import Grips
from fefrac.geometry.specimens._plate import Corner, Plate

_ROLLER = 0.01  # of the width: half of what a roller presses on
_OVERHANG = 0.1  # of the width, past each support


class SingleEdgeBend(Plate):
    """The SE(B) specimen, on supports a `span` apart; by default four widths.

    Its load is the middle roller's force P or displacement, and σ = 3PS/(2BW²).
    """

    type: Literal["single-edge-bend"] = "single-edge-bend"
    span: Length | None = None

    @model_validator(mode="after")
    def _in_proportion(self) -> Self:
        check_proportion("span", self._span, self.width, 50 * self.width, "the width")
        return self

    @property
    def _span(self) -> float:
        return self.span or 4 * self.width

    def outline(self, a: float) -> list[Corner]:
        W, support, pressed = self.width, self._span / 2, _ROLLER * self.width
        return [
            ((0, 0), "crack"),
            ((a, 0), "ligament"),
            ((W, 0), "roller"),
            ((W, pressed), "free"),
            ((W, support + _OVERHANG * W), "free"),
            ((0, support + _OVERHANG * W), "free"),
            ((0, support + pressed), "support"),
            ((0, support - pressed), "free"),
        ]

    @property
    def grips(self) -> Grips:
        return Grips(
            area=2 * self.thickness * self.width**2 / (3 * self._span),
            gauge_length=self._span,
            forces={"support": (0.5, 0), "roller": (-0.5, 0)},
        )

    def handbook(self, tension: float, bending: float) -> Handbook | None:
        """Srawley's (Int. J. Fract. 12, 1976), as ASTM E399 gives it for a span of four widths."""
        if not math.isclose(self._span, 4 * self.width, rel_tol=0.01):
            return None

        def beta(a: np.ndarray) -> np.ndarray:
            x = a / self.width
            series = 1.99 - x * (1 - x) * (2.15 - 3.93 * x + 2.7 * x**2)
            return tension * series / ((1 + 2 * x) * (1 - x) ** 1.5 * math.sqrt(math.pi))

        def error(a: np.ndarray) -> np.ndarray:
            """It misses the roller's own stress, which lowers that of a short crack by 4%."""
            return 0.01 + 0.04 * np.exp(-((a / self.width / 0.14) ** 1.5))

        return Handbook(beta, "ASTM E399 SE(B)", (0, 0.95 * self.width), error)
