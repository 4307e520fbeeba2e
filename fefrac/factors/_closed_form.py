"""A factor table as a formula that fits in a paper: β = P(x) / (1 − s)ᵖ."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from fefrac.factors._expression import Expression, fit_expression, relative_scale
from fefrac.factors._part_through import ShapeTable, size_at_share
from fefrac.factors._table import FactorTable

_POWERS = (0.0, 0.5, 1.0, 1.5)  # β of a thin ligament rises as one of these
_CHECKS_PER_FIT = {1: 10, 2: 3}  # by the number of variables


@dataclass(frozen=True)
class Definition:
    """A variable, as Python and as LaTeX, and its `values` at the points that are checked."""

    name: str
    python: str
    latex: str
    values: np.ndarray


@dataclass(frozen=True)
class ClosedForm:
    """`name` = `polynomial` / (1 − s)^`power`. The first of `definitions` is s.

    `error` is the worst relative miss, on a finer grid than the one that was fitted.
    """

    name: str
    definitions: tuple[Definition, ...]
    polynomial: Expression
    power: float
    error: float

    @property
    def python(self) -> str:
        top = self.polynomial.text("**", "*")
        return f"({top}) / (1 - s)**{self.power:g}" if self.power else top

    @property
    def latex(self) -> str:
        top = self.polynomial.latex()
        return rf"\frac{{{top}}}{{(1 - s)^{{{self.power:g}}}}}" if self.power else top


Choice = tuple[tuple[Definition, ...], tuple[str, ...]]  # and which of them the polynomial is in


def _best(name: str, choices: list[Choice], betas: np.ndarray, tolerance: float) -> ClosedForm:
    """The form of fewest terms within `tolerance`, or else the closest."""
    fitted, forms = (slice(None, None, _CHECKS_PER_FIT[betas.ndim]),) * betas.ndim, []
    for definitions, used in choices:
        variables = {each.name: each.values for each in definitions if each.name in used}
        at_fitted = {key: values[fitted].ravel() for key, values in variables.items()}
        for power in _POWERS if definitions[0].values.max() < 1 else _POWERS[:1]:
            divisor = (1 - definitions[0].values) ** power
            polynomial = fit_expression(at_fitted, (betas * divisor)[fitted].ravel(), tolerance)
            misses = np.abs(polynomial(*variables.values()) / divisor - betas)
            error = float((misses / relative_scale(betas)).max())
            forms.append(ClosedForm(name, definitions, polynomial, power, error))
    return min(forms, key=lambda f: (max(f.error, tolerance), len(f.polynomial.coefficients)))


def check_sizes(table: FactorTable, count: int) -> np.ndarray:
    """Sizes over the whole table, closer together for short cracks and thin ligaments."""
    low, high = table.size_range
    limit, start = table.limit or 2 * high, 0.01 * high * (low == 0)
    first, last = logit((np.array([low, high]) + start) / (limit + start))
    return (expit(np.linspace(first, last, count)) * (limit + start) - start).clip(low, high)


def _through_choices(a: np.ndarray, length: float) -> Iterator[Choice]:
    """a/(a + d) suits a crack that leaves a notch, whose β falls over a distance like d."""
    s = Definition("s", f"a / {length:g}", f"a/{length:g}", a / length)
    yield (s,), ("s",)
    yield (s, Definition("x", "s**0.5", r"\sqrt{s}", np.sqrt(s.values))), ("x",)
    for share in (1.0, 0.3, 0.1, 0.03):
        d = float(f"{share * length:.1g}")
        yield (s, Definition("x", f"a / (a + {d:g})", f"a/(a + {d:g})", a / (a + d))), ("x",)


def through_form(
    table: FactorTable, metres: float, length: float | None, tolerance: float
) -> ClosedForm:
    """Sizes are in a unit of so many `metres`; s = a/`length`, by default a/limit."""
    a = check_sizes(table, 200 * _CHECKS_PER_FIT[1] + 1)
    length = float(f"{(length or table.limit or a[-1]) / metres:.6g}")
    return _best("beta", list(_through_choices(a / metres, length)), table.beta(a), tolerance)


def shape_grid(table: ShapeTable, shares: int, aspects: int) -> tuple[np.ndarray, np.ndarray]:
    """a and c in m, as (share, aspect), over the whole table."""
    first, last = logit(table.shares[[0, -1]])
    aspect = np.geomspace(table.aspects[0], table.aspects[-1], aspects)
    a = size_at_share(expit(np.linspace(first, last, shares))[:, None], aspect, table.room)
    return a, a / aspect


def shape_forms(table: ShapeTable, metres: float, tolerance: float) -> list[ClosedForm]:
    """β at the depth and at the surface, in the crack's share s of its room and in ln(a/c)."""
    a, c = shape_grid(table, 20 * _CHECKS_PER_FIT[2] + 1, 12 * _CHECKS_PER_FIT[2] + 1)
    A, C = (float(f"{each / metres:.6g}") for each in table.room)
    s = Definition(
        "s",
        f"((a / {A:g})**4 + (c / {C:g})**4)**0.25",
        f"[(a/{A:g})^4 + (c/{C:g})^4]^{{1/4}}",
        ((a / metres / A) ** 4 + (c / metres / C) ** 4) ** 0.25,
    )
    y = Definition("y", "log(a / c)", r"\ln(a/c)", np.log(a / c))
    root = Definition("x", "s**0.5", r"\sqrt{s}", np.sqrt(s.values))
    choices: list[Choice] = [((s, y), ("s", "y")), ((s, root, y), ("x", "y"))]
    pairs = zip(("beta", "beta_surface"), table.betas(a, c), strict=True)
    return [_best(name, choices, betas, tolerance) for name, betas in pairs]
