"""One look for matplotlib's plots. They are made without pyplot, so no window is touched."""

import io
from typing import Any

BLUE, ORANGE, GREY = "#1f5fa8", "#d9730d", "#6b7280"
_MOST_LABELS = 12


def figure(width: float = 5.4, height: float = 3.7) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=130, layout="constrained")


def axes(x_label: str, y_label: str, on: Any = None) -> Any:
    plot = figure().add_subplot() if on is None else on
    plot.set(xlabel=x_label, ylabel=y_label)
    plot.grid(color="#e5e7eb")
    plot.spines[["top", "right"]].set_visible(False)
    return plot


def png(plot: Any) -> bytes:
    """The figure that holds `plot`, with a legend on each set of axes that has labels."""
    for each in plot.figure.axes:
        if each.get_legend_handles_labels()[0] and not plot.figure.legends:
            each.legend(frameon=False, fontsize=8.5)
    image = io.BytesIO()
    plot.figure.savefig(image, format="png", bbox_inches="tight" if plot.figure.legends else None)
    return image.getvalue()


def style(index: int, count: int, name: str) -> dict[str, Any]:
    """A colour for one of `count` series, and its label while a legend can hold them all."""
    label = " " + name[:60].replace("$", r"\$")  # neither mathematics nor a hidden "_label"
    return {"color": f"C{index % 10}", "label": label if count <= _MOST_LABELS else None}
