"""Which of the layouts a table of routes has: long rows, a matrix, or bare numbers."""

from collections.abc import Callable, Collection
from functools import partial

from fuzzytp.network import Network
from fuzzytp.tables.layout.bare import positional_layout
from fuzzytp.tables.layout.long_rows import layout_by_contents, layout_by_headers
from fuzzytp.tables.layout.matrix import matrix_layout
from fuzzytp.tables.layout.names import Names
from fuzzytp.tables.layout.preparing.cell_units import without_cell_units
from fuzzytp.tables.layout.route_layout import RouteLayout, check_repeats, without_loops
from fuzzytp.tables.layout.selection import selected
from fuzzytp.tables.options import TableFile
from fuzzytp.tables.reading.grid import CellGrid
from fuzzytp.tables.reading.sheets import Sheets
from fuzzytp.tables.report import TableReport, quoted
from fuzzytp.tables.words import find_header

Finder = Callable[[TableReport], RouteLayout | None]


def route_layout(
    sheets: Sheets,
    network: Network,
    axes: dict[str, Names],
    file: TableFile,
    limits: Collection[str],
    report: TableReport,
) -> RouteLayout:
    """Return the first layout that has no faults; failing that, the first that fits at all.

    `limits` are labels that are known to be margins.
    """
    grid, padded = sheets.cells(file.sheet, file.range, report)
    sheet = sheets.grid(report.sheet, report)
    padded = padded and without_cell_units(padded, ())
    grid = selected(grid, file, axes.values(), report)

    def by_headers(trial: TableReport) -> RouteLayout:
        long_rows = layout_by_headers(grid, axes, file, trial)
        return long_rows or matrix_layout(grid, axes, file, limits, trial)

    finders: list[Finder] = [by_headers]
    if not file.keys:
        finders.append(partial(layout_by_contents, grid, axes, file))
    if not (file.keys or file.where or file.join or file.formula):
        bare: list[Finder] = [
            partial(positional_layout, cells, sheet, axes) for cells in (padded, grid) if cells
        ]
        # Where places are numbered, a `range` of the very shape holds cells and no names.
        is_exact = padded is not None and padded.codes.shape == network.shape[:2]
        finders = [*bare, *finders] if is_exact else [*finders, *bare]
    layout = report.first_sound(finders)
    layout = without_loops(layout, network)
    if layout.across and file.row:
        _warn_of_absent_margins(grid, file, axes, report)
    if not file.repeated:
        check_repeats(layout, axes, report)
    return layout


def _warn_of_absent_margins(
    grid: CellGrid, file: TableFile, axes: dict[str, Names], report: TableReport
) -> None:
    """Warn if `row`, or a `column` beside it, names no margin of the matrix."""
    texts = grid.texts.each(grid.texts.used(grid.codes))
    options = [("row", str(file.row)), *(("column", header) for header in file.columns)]
    for key, label in options:
        if not find_header(texts, label) or any(label in names for names in axes.values()):
            report.warn(
                f"`{key}` has no effect, since this matrix has no margin {quoted(label)}: "
                "remove it; `range` picks a part of a matrix"
            )
