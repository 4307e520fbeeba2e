"""SVG elements as text."""

from collections.abc import Iterable
from html import escape

INK = "#111827"
_FONT = "'DejaVu Sans', Verdana, sans-serif"
_LETTER_WIDTH = 0.62  # of the font's size, on the wide side


def element(name: str, inside: str = "", /, **attributes: object) -> str:
    """An underscore in an attribute's name stands for a hyphen; None leaves the attribute out."""
    listed = "".join(
        f' {key.replace("_", "-")}="{round(v, 2) if isinstance(v, float) else escape(str(v))}"'
        for key, v in attributes.items()
        if v is not None
    )
    return f"<{name}{listed}>{inside}</{name}>" if inside else f"<{name}{listed}/>"


def text(words: str, x: float, y: float, anchor: str = "middle", **attributes: object) -> str:
    """With the middle of its letters at the height y."""
    return element("text", escape(words), x=x, y=y, dy="0.35em", text_anchor=anchor, **attributes)


def text_width(words: str, size: float) -> float:
    return _LETTER_WIDTH * size * len(words)


def rule(x1: float, y1: float, x2: float, y2: float, colour: str = INK) -> str:
    return element("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=colour, stroke_width=1.4)


def image(width: float, height: float, font_size: float, parts: Iterable[str]) -> bytes:
    """A whole file, on white."""
    paper = element("rect", width=width, height=height, fill="#fff")
    return element(
        "svg",
        paper + "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
        font_family=_FONT,
        font_size=font_size,
        fill=INK,
    ).encode()
