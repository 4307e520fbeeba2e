"""The progress bar, and symbols on a console that lacks them."""

import codecs
import io
import re
import sys
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SPELLINGS = {
    "Δ": "d", "−": "-", "–": "-", "—": "-", "≥": ">=", "≤": "<=", "≈": "~", "≠": "!=", "±": "+/-",
    "×": "x", "·": "*", "°": "deg", "µ": "u", "μ": "u", "∞": "inf", "→": "->", "←": "<-", "∂": "d",
    "²": "^2", "³": "^3", "⁻": "^-", "⁄": "/", "′": "'", "’": "'", "“": '"', "”": '"', "∫": "int ",
}  # fmt: skip
_ROOT = re.compile(r"√([A-Za-z]+|\d+(?:\.\d+)?)?")


def _spelled(symbol: str) -> str:
    if symbol.isascii() or symbol in _SPELLINGS:
        return _SPELLINGS.get(symbol, symbol)
    if (parts := unicodedata.normalize("NFKD", symbol)) != symbol:
        return "".join(_spelled(part) for part in parts if not unicodedata.combining(part))
    name = unicodedata.name(symbol, "")
    if name.startswith("GREEK"):
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.title() if "CAPITAL" in name else letter.lower()
    return symbol.encode("ascii", "backslashreplace").decode()


def _spell(error: UnicodeError) -> tuple[str, int]:
    """The first symbol that cannot be encoded, in letters: MPa√m becomes MPa sqrt(m)."""
    assert isinstance(error, UnicodeEncodeError)
    text, start = error.object, error.start
    if root := _ROOT.match(text, start):
        gap = " " * text[start - 1 : start].isalnum()
        return f"{gap}sqrt({root[1]})" if root[1] else f"{gap}sqrt", root.end()
    return _spelled(text[start]), start + 1


def spell_missing_symbols() -> None:
    """Have standard output and error spell out what their encoding, such as cp1252, lacks."""
    codecs.register_error("fefrac.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fefrac.spell")


def say_on_terminal(message: str) -> None:
    if sys.stderr.isatty():
        print(f"fefrac: {message}", file=sys.stderr, flush=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None] | None]:
    """A callback that draws on standard error; None when that is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda label, done, total: bar.update(
            task, description=label, completed=done, total=total
        )
