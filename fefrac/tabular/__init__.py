"""Users' tables of numbers: read as people save them, written with units and provenance."""

from fefrac.tabular._columns import Column as Column
from fefrac.tabular._columns import with_headings as with_headings
from fefrac.tabular._grid import read_grid as read_grid
from fefrac.tabular._layout import listed as listed
from fefrac.tabular._reading import ReadTable as ReadTable
from fefrac.tabular._reading import read_table as read_table
from fefrac.tabular._reading import stream_table as stream_table
from fefrac.tabular._several import read_sections as read_sections
from fefrac.tabular._several import sheet_paths as sheet_paths
from fefrac.tabular._writing import check_format as check_format
from fefrac.tabular._writing import format_table as format_table

__all__: list[str] = []
