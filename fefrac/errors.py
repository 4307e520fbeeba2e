"""The errors that fefrac raises."""

__all__ = ["AnalysisError", "FefracError", "InputError"]


class FefracError(Exception):
    """The base of every error that fefrac raises on purpose."""


class InputError(FefracError, ValueError):
    """Input that cannot be used. The command line exits 2.

    `problem` says what is wrong and how to mend it; `key` and `file` say where.
    """

    def __init__(self, problem: str, key: str = "", file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem, self.key, self.file = problem, key, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.problem) if part)


class AnalysisError(FefracError, RuntimeError):
    """An analysis of valid input that could not finish. The command line exits 1."""
