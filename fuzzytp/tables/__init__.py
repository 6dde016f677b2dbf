"""CSV, TSV and xlsx files as tables of routes, lists of nodes, and plans.

A file becomes a `Grid` of cell texts, a layout says what each row and column is, and `Cells`
turns the texts into quantities.
"""

from fuzzytp.tables.files import TableFile, TableFiles
from fuzzytp.tables.nodes import NodeRow, UnsoundLimits
from fuzzytp.tables.plans import PlanRow
from fuzzytp.tables.routes import ColumnChoice

__all__ = ["ColumnChoice", "NodeRow", "PlanRow", "TableFile", "TableFiles", "UnsoundLimits"]
