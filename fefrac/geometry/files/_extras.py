"""The libraries that the default install leaves out."""

from importlib.metadata import PackageNotFoundError, distribution

from fefrac.errors import InputError


def require_extra(library: str, extra: str) -> None:
    try:
        distribution(library)
    except PackageNotFoundError:
        raise InputError(
            f'is read by {library}, which is not installed; run pip install ".[{extra}]" in a '
            "clone of fefrac"
        ) from None
