"""A result becomes a summary, an HTML page, CSV tables and VTU fields."""

from fefrac.report._writing import summary, write_frames, write_results
from fefrac.report.files._export import Exported, export
from fefrac.report.files._field_files import to_pyvista
from fefrac.report.views._drawing import draw
from fefrac.report.views._viewing import view

__all__ = [
    "Exported",
    "draw",
    "export",
    "summary",
    "to_pyvista",
    "view",
    "write_frames",
    "write_results",
]
