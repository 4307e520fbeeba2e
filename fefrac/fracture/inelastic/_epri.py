"""The reference loads of EPRI NP-1931 (Kumar, German and Shih, 1981), second-hand.

Its tables give h₁ in Jₚ = α σ₀ ε₀ ℓ h₁ (P/P₀)ⁿ⁺¹. Below, c is a tip's ligament and B the thickness.
"""

import math
from dataclasses import dataclass

from fefrac.geometry._body import Body


@dataclass(frozen=True)
class Reference:
    """P₀ = `breadth` B σ₀ and ℓ = `length`, both in m, and how a reader would write them."""

    breadth: float
    length: float
    name: str


def epri_reference(body: Body, a: float) -> Reference | None:
    """For the specimens of the handbook under an axial force; None for any other."""
    whole, thin = body.size_limit, body.plane_state == "plane-stress"
    c, hinge = whole - a, 1.072 if thin else 1.455
    if body.type == "compact-tension":
        eta = math.sqrt((2 * a / c) ** 2 + 4 * a / c + 2) - (2 * a / c + 1)
        return Reference(hinge * eta * c, c, f"P₀ = {hinge} η c B σ₀ and ℓ = c")
    if body.type == "edge-crack" and body.grips and not body.grips.clamped:
        eta = math.hypot(1, a / c) - a / c
        return Reference(hinge * eta * c, c * a / whole, f"P₀ = {hinge} η c B σ₀ and ℓ = c a/W")
    if body.type == "centre-crack":
        factor, text = (2, "2") if thin else (4 / math.sqrt(3), "(4/√3)")
        return Reference(factor * c, c * a / whole, f"P₀ = {text} c B σ₀ and ℓ = 2c a/W")
    if body.type == "double-edge-crack" and thin:
        return Reference(4 / math.sqrt(3) * c, c, "P₀ = (4/√3) c B σ₀ and ℓ = c")
    if body.type == "double-edge-crack":
        return Reference(0.72 * whole + 1.82 * c, c, "P₀ = (0.36 W + 1.82 c) B σ₀ and ℓ = c")
    return None
