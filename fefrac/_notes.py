"""What a reader of a result must be told."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Notes:
    """Warnings and assumed values, each once, in the order met. Their units are mm, MPa and °C.

    `read` holds the study keys of the material's properties that some stage has asked for.
    """

    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    read: set[str] = field(default_factory=set)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def rewinder(self) -> Callable[[], None]:
        """A function that drops every note made from now on, for work that is to be done again."""
        warnings, assumptions = len(self.warnings), len(self.assumptions)

        def rewind() -> None:
            del self.warnings[warnings:], self.assumptions[assumptions:]

        return rewind
