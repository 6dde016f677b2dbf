"""The tables of routes that some files may hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fuzzytp.arrays import Flags, Floats
from fuzzytp.network import Network
from fuzzytp.tables.layout.names import axes_of
from fuzzytp.tables.layout.search import crossings
from fuzzytp.tables.options import TableFile
from fuzzytp.tables.reading.areas import Area
from fuzzytp.tables.reading.grid import TOP_ROWS
from fuzzytp.tables.shapes.titles import titles_of
from fuzzytp.tables.survey.headers import gain_in, is_cost_or_limit, is_rate_per_distance
from fuzzytp.tables.survey.regions import Region
from fuzzytp.tables.survey.roles import name_key
from fuzzytp.tables.words import (
    ENDS,
    PLAN_WORDS,
    is_plan_title,
    measure,
    tokens,
)

MEASURES = ("money", "time", "emissions", "distance")


@dataclass(frozen=True, eq=False)
class RouteTable:
    region: Region
    file: TableFile
    titles: tuple[str, ...]
    """What it is called, the nearest first."""
    starts: tuple[str, ...] = ()
    ends: tuple[str, ...] = ()
    is_long: bool = False
    is_summed: bool = False
    meets_demands: bool = False
    """Whether the cells of each destination add up to its demand, as only a plan's do."""
    area: Area | None = None
    """That of a matrix."""
    note: str = ""
    question: str = ""
    values: Floats = field(default_factory=lambda: np.zeros(0))
    cells: Flags = field(default_factory=lambda: np.zeros(0, bool))
    """Once it is read: whether it has a cell, by source and destination."""
    nonzero: Flags = field(default_factory=lambda: np.ones(1, bool))

    @property
    def title(self) -> str:
        """The nearest title that says what is measured."""
        tests = (measure, gain_in, is_plan_title, is_rate_per_distance)
        telling = (title for title in self.titles if any(test(title) for test in tests))
        return next(telling, "".join(self.titles[:1]))

    @property
    def is_plan(self) -> bool:
        """Whether it looks like shipments, and not like data."""
        is_unnamed = measure(self.title) not in MEASURES
        is_mostly_zero = bool(2 * self.nonzero.sum() <= self.cells.sum())
        adds_up = self.is_summed and (is_unnamed or is_mostly_zero)
        return self.meets_demands or adds_up or not self.nonzero.any() or is_plan_title(self.title)

    @property
    def has_repeats(self) -> bool:
        """Whether long rows give some pair of ends twice."""
        if not self.is_long:
            return False
        pairs = list(zip(*map(self.region.body.column, self.region.end_columns), strict=True))
        return len(set(pairs)) < len(pairs)

    def among(self, tables: Sequence["RouteTable"]) -> "RouteTable":
        """Return this table, judged again as a plan or as data in the light of the others."""
        # What each shipment costs is 0 wherever the plan is.
        plans = (table for table in tables if table.is_plan and table is not self)
        is_sparse = (self.cells & ~self.nonzero).any()
        if is_sparse and any((table.nonzero == self.nonzero).all() for table in plans):
            return replace(self, is_summed=True)
        # `Plan for May` may head a sheet of costs. It does, if these routes have no others.
        is_vague = tokens(self.title) & PLAN_WORDS <= {"plan", "shipping", "solution"}
        data = (table for table in tables if not table.is_plan)
        if self.is_plan and is_vague and not any((self.cells & t.cells).any() for t in data):
            return replace(self, titles=tuple(t for t in self.titles if not is_plan_title(t)))
        return self


def route_tables(regions: Sequence[Region]) -> list[RouteTable]:
    """Return the long rows and the matrices that may hold routes, before any is read."""
    tables = []
    for region in regions:
        if region.end_columns:
            # Notes and totals fill only one of the two.
            body, columns = region.body, region.end_columns
            routes = body.rows(body.filled_rows(columns[0]))
            routes = routes.rows(routes.filled_rows(columns[1]))
            starts, ends = (tuple(dict.fromkeys(routes.column(column))) for column in columns)
            titles = (*(region.headers[column] for column in region.value_columns), *region.titles)
            tables.append(RouteTable(region, region.file, titles, starts, ends, is_long=True))
        identified = {shape.area for shape in region.shapes if shape.has_distinct_rows}
        for area, side, top, _, has_distinct_rows, is_summed in region.shapes:
            if area in identified and not has_distinct_rows:
                # Beside the names, a text that repeats is a title or a region.
                continue
            file = replace(region.file, range=str(area))
            names = [file.sheet or "", file.path.stem] if region.file.range else region.titles
            is_alone = not region.file.range and len(region.matrices) < 2
            far = [text for text in names if is_alone or measure(text) in MEASURES]
            titles = (*titles_of(region.sheet, area), *far)
            tables.append(
                RouteTable(region, file, titles, side, top, is_summed=is_summed, area=area)
            )
    tables = [table for table in tables if not _is_list_with_a_bad_cell(table, tables)]
    # One column of numbers is a list, unless routes go on from its header.
    wide = [table for table in tables if table.is_long or len(table.ends) > 1]
    hubs = {name for table in wide for name in table.starts}
    return [table for table in tables if table in wide or table.ends[0] in hubs]


def _is_list_with_a_bad_cell(table: RouteTable, tables: Sequence[RouteTable]) -> bool:
    """Whether a matrix only seems to be one, since a text such as `TBC` passes for a name."""
    if table.area is None:
        return False
    region = table.region
    row_labels = region.cells.column(0)[1:]
    if row_labels and all(map(is_cost_or_limit, row_labels)):
        return True
    # The row of a place, under a header such as `Supply`, is no header itself.
    corner = region.cells.within(table.area).text(0, 0)
    others = (other for other in tables if other.region is not region)
    places = (name for other in others for name in (*other.starts, *other.ends))
    is_under_a_header = table.area.top > region.cells.area.top
    return (
        is_under_a_header
        and any(map(is_cost_or_limit, region.cells.row(0)[1:]))
        and name_key(corner) in map(name_key, places)
    )


def bare_tables(regions: Sequence[Region], network: Network) -> Iterator[RouteTable]:
    """Yield blocks that show no routes by their shape, and numbers far below their header."""
    axes = axes_of(network, None)
    for region in regions:
        texts = [*region.headers, *region.body.rows(slice(TOP_ROWS)).column(0)]
        has_names = not region.matrices and all(axes[end].count_in(texts) for end in ENDS)
        if (has_names or region.is_bare) and min(region.cells.codes.shape) > 1:
            yield RouteTable(region, region.file, region.titles)
    note = "these cells are in the order of the sources and destinations"
    for region in {region.sheet: region for region in regions}.values():
        for area, title in crossings(region.sheet, axes["source"], axes["destination"]):
            matrices = (
                m for other in regions if other.sheet is region.sheet for m in other.matrices
            )
            if not any(matrix.area.holds(area) for matrix in matrices):
                yield RouteTable(
                    region, replace(region.file, range=str(area)), (title,), area=area, note=note
                )
