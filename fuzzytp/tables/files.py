"""The table files of one scenario, each read once however many tables come from it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeVar, cast

from fuzzytp.axes import SharedAxis
from fuzzytp.errors import Findings, InputError
from fuzzytp.network import Network
from fuzzytp.quantities import Quantities
from fuzzytp.tables.contents.by_label import merged_nodes, read_by_label, stacked_cells
from fuzzytp.tables.contents.edits import joined, with_edits
from fuzzytp.tables.contents.history import mean_table, rows_in_case
from fuzzytp.tables.contents.limit_columns import USUAL_HEADER
from fuzzytp.tables.contents.named_columns import read_records
from fuzzytp.tables.contents.nodes import read_nodes
from fuzzytp.tables.contents.places import read_places
from fuzzytp.tables.contents.plans import read_plan
from fuzzytp.tables.contents.routes import read_routes, rows_for
from fuzzytp.tables.layout.label_column import labels_in
from fuzzytp.tables.layout.list_table import Finder, list_finders
from fuzzytp.tables.layout.names import Names, axes_of
from fuzzytp.tables.layout.node_layout import ListQuery, NodeLayout
from fuzzytp.tables.layout.preparing.join import joinable
from fuzzytp.tables.layout.preparing.names import renames_in
from fuzzytp.tables.layout.route_layout import RouteLayout
from fuzzytp.tables.layout.route_table import route_layout
from fuzzytp.tables.layout.selection import selected
from fuzzytp.tables.layout.shared_axes import with_labels_across
from fuzzytp.tables.ledger import Ledger
from fuzzytp.tables.options import TableFile
from fuzzytp.tables.reading.grid import CellGrid, Origin
from fuzzytp.tables.reading.sheets import Sheets
from fuzzytp.tables.readings import ListSearch, Reader, RouteSearch, Search, settle
from fuzzytp.tables.records import (
    ColumnChoice,
    NodeRow,
    PlanRow,
    Record,
    RecordQuery,
    UnsoundLimits,
)
from fuzzytp.tables.report import TableReport, quoted
from fuzzytp.tables.values.cells import Cells
from fuzzytp.tables.values.number_style import decimal_mark
from fuzzytp.tables.words import find_header

NOTHING_FIXED: Mapping[str, str] = MappingProxyType({})
T = TypeVar("T")
ListReader = Callable[[NodeLayout, Cells, ListQuery, TableFile], T]


class TableFiles:
    """Reads the tables of one scenario, and keeps the files for its later tables.

    Each method raises one InputError with all the faults that it finds in the file. A pickled copy
    answers the same calls without the files.
    """

    def __init__(self) -> None:
        self.digests: dict[Path, str] = {}
        self._sheets: dict[Hashable, Sheets] = {}
        self._worked_out: dict[Hashable, tuple[Any, TableReport]] = {}
        self._ledger = Ledger()
        self.last_headers: set[str] = set()
        """Those of the columns that the latest table took its numbers from."""
        self._histories: dict[tuple[Hashable, ...], Any] = {}

    def __getstate__(self) -> dict[str, object]:
        # Layouts are views of the grids, which pickling would turn into copies.
        return self.__dict__ | {"_worked_out": {}}

    def sheets(self, file: TableFile) -> Sheets:
        key = file.path, file.encoding, file.frame and file.frame.digest
        if key not in self._sheets:
            self._sheets[key] = Sheets(file)
            if file.frame is None:
                self.digests[file.path] = self._sheets[key].digest
        return self._sheets[key]

    def start_again(self) -> None:
        """Forget which columns were read, and keep the files."""
        self._ledger = Ledger()

    def labels(
        self, file: TableFile, usual_headers: Sequence[str], findings: Findings
    ) -> list[str]:
        """Return the distinct values of one column, in file order."""
        sheets, report = self.sheets(file), TableReport(str(file.path))
        sheet = file.sheet
        if sheet is None and file.range is None:
            headers = file.columns or usual_headers
            sheet = next(
                (
                    name
                    for name in sheets.in_use
                    for _, texts in sheets.grid(name, report).top()
                    if any(find_header(texts, header) for header in headers)
                ),
                None,
            )
        if file.range is None:
            sheet = sheets.choose(sheet, (), report)
        grid, _ = sheets.cells(sheet, file.range, report)
        if file.where or file.join or file.rename or file.fill:
            grid = selected(grid, self._with_other_tables(file, findings), [], report)
        labels = labels_in(grid, file.columns, usual_headers, report)
        for warning in report.warnings:
            findings.warn(warning)
        return labels

    def case_labels(self, file: TableFile) -> list[str]:
        """Return the values in the file's column of cases, each once."""
        return list(dict.fromkeys(self._history_origin(file).case_of_line.values()))

    def case_probabilities(self, file: TableFile) -> dict[str, float]:
        """Return what the file's column `probability` gives, by `case_key`."""
        return self._history_origin(file).case_probabilities

    def labels_under(self, file: TableFile, header: str) -> set[str]:
        """Return the texts under a header, a blank too; none if the table has no such column."""
        sheet = self._sheet_of_cases(replace(file, cases=header))
        grid, _ = self.sheets(file).cells(sheet, file.range, TableReport(str(file.path)))
        for row, texts in grid.top():
            if columns := find_header(texts, header):
                return set(grid.column(columns[0])[row + 1 :])
        return set()

    def _history_origin(self, file: TableFile) -> Origin:
        """Return the case of each line of a history, worked out once for each layout."""
        if file.cases is None:
            return Origin(None)
        key = "labels", self.sheets(file), repr(file.layout_options)
        if key not in self._histories:
            report = TableReport(str(file.path))
            grid, _ = self.sheets(file).cells(self._sheet_of_cases(file), file.range, report)
            origin = selected(
                grid, self._with_other_tables(replace(file, history=None), Findings()), [], report
            ).origin
            self._histories[key] = origin
        return cast(Origin, self._histories[key])

    def node_histories(self, kind: str) -> list[list[NodeRow]]:
        """Return the rows of each history that was read for nodes of this kind."""
        return [read[0] for key, read in self._histories.items() if key[2] == kind]

    def _sheet_of_cases(self, file: TableFile) -> str | None:
        """Return the sheet that is named, or else the first that has the column of cases."""
        sheets, report = self.sheets(file), TableReport(str(file.path))
        if file.sheet is None and file.range is None:
            for name in sheets.in_use:
                rows = sheets.grid(name, report).top()
                if any(find_header(texts, file.cases or "") for _, texts in rows):
                    return name
        return sheets.choose(file.sheet, (), report) if file.sheet or not file.range else None

    def _in_case(self, file: TableFile, read: Callable[[TableFile], Quantities]) -> Quantities:
        """Read a table of routes or places. In the base scenario, a history gives its mean."""
        if file.cases and file.history and file.history.labels and file.history.case is None:
            return mean_table(file, read)
        return read(file)

    def routes(
        self,
        file: TableFile,
        network: Network,
        findings: Findings,
        *,
        columns: Sequence[str],
        blank_closes: bool = True,
        choices: list[ColumnChoice] | None = None,
        fixed: Mapping[str, str] = NOTHING_FIXED,
    ) -> Quantities:
        """Read cells along the network's `table_axes`. An axis that the file lacks has length 1.

        `columns` are the likely names of the value column or the sheet, best first. `fixed` keeps
        only the cells of one label on some axes. The column that is read is added to `choices`.
        """
        all_axes = axes_of(network, None)
        fixed = {axis: fixed[axis] for axis in all_axes if axis in fixed}
        likely = [*columns, *fixed.values()]
        shared = [all_axes[axis.name] for axis in network.written_axes]

        def read(file: TableFile, report: TableReport) -> Quantities:
            """Read one table of a list, in one case."""
            layout, decimal = self._route_layout(file, network, None, report)
            layout = with_labels_across(layout, shared, file)
            for axis, label in fixed.items():
                layout = rows_for(layout, axis, all_axes[axis].names, label, report)
            cells = Cells(layout.body, layout.headers, decimal, report, file.numbers)
            table, choice = read_routes(layout, cells, network, file, likely, blank_closes)
            if choice and choices is not None and not report.faults:
                choices.append(choice)
            return table

        search = RouteSearch(all_axes, likely)
        kind = "rate" if blank_closes else "bound"
        axes = _with_only(all_axes, fixed)
        table = joined(
            file,
            axes,
            partial(
                self._in_case,
                read=lambda part: self._settle(part, likely, read, search, kind, findings),
            ),
        )
        return with_edits(table, file.edits, axes, may_be_unlimited=not blank_closes)

    def nodes(
        self,
        file: TableFile,
        kind: str,
        findings: Findings,
        *,
        items: Sequence[str] = (),
        extras: Mapping[str, bool],
        prefix: str = "",
        shared_axes: Sequence[SharedAxis] = (),
    ) -> list[NodeRow]:
        """Return a row for each node, or for each node and item, in file order.

        `extras` are the keys besides the limit that a column may give, and whether each is a truth
        value. Limits that have no names are numbered after `prefix`.
        """
        query = ListQuery(kind, Names("item", items), prefix, extras)
        names: list[list[str]] = []

        def read(
            layout: NodeLayout, cells: Cells, query: ListQuery, file: TableFile
        ) -> list[NodeRow]:
            """Read the rows, and keep their names, which are of use even if a limit is unsound."""
            rows: list[NodeRow] = read_by_label(
                layout,
                cells,
                file,
                [Names.of_shared(axis) for axis in shared_axes],
                lambda part, part_cells: read_nodes(part, part_cells, query, file),
                partial(merged_nodes, report=cells.report),
            )
            names.append([row.name for row in rows])
            return rows

        likely = [kind, USUAL_HEADER[kind]]
        try:
            if not (file.cases and file.history):
                return self._list(file, query, likely, read, findings)
            rows = self._whole_history(file, query, likely, read, findings, shared_axes)
            return rows_in_case(rows, file.history, kind, TableReport(str(file.path)))
        except InputError as error:
            if not names or not all(names[0]) or any(other != names[0] for other in names):
                raise
            unsound = UnsoundLimits(*error.faults)
            unsound.names = names[0]
            raise unsound from None

    def _whole_history(
        self,
        file: TableFile,
        query: ListQuery,
        likely: Sequence[str],
        read: ListReader[list[NodeRow]],
        findings: Findings,
        shared_axes: Sequence[SharedAxis],
    ) -> list[NodeRow]:
        """Return a list's rows in all cases. They are read once, and warn every time."""
        whole = replace(file, history=None, sheet=self._sheet_of_cases(file))
        key = (
            self.sheets(file),
            repr(replace(whole, frame=None)),
            query.kind,
            repr((query.items.names, shared_axes)),
        )
        if key not in self._histories:
            first_findings = Findings()
            first_rows = self._list(whole, query, likely, read, first_findings)
            self._histories[key] = first_rows, first_findings.warnings
        rows, warnings = self._histories[key]
        for warning in warnings:
            findings.warn(warning)
        return cast(list[NodeRow], rows)

    def places(
        self,
        file: TableFile,
        names: Sequence[str],
        findings: Findings,
        *,
        items: Sequence[str],
        columns: Sequence[str],
        is_elsewhere: Callable[[str], bool] = lambda _: False,
        shared_axes: Sequence[SharedAxis] = (),
        fixed: Mapping[str, str] = NOTHING_FIXED,
    ) -> Quantities:
        """Read a term by place, item and the shared axes. An axis that it lacks has length 1."""
        shared = [Names.of_shared(axis) for axis in shared_axes]
        axes = {"place": Names("place", names), "item": Names("item", items)}
        query = ListQuery("place", axes["item"], "", {}, axes["place"], columns, is_elsewhere)
        axes |= _with_only({axis.axis: axis for axis in shared}, fixed)

        def join(parts: Sequence[Quantities], axis: Names) -> Quantities:
            if axis.axis in fixed:
                return parts[axis.find(fixed[axis.axis])]
            return stacked_cells(parts, list(axes).index(axis.axis))

        def read(layout: NodeLayout, cells: Cells, query: ListQuery, file: TableFile) -> Quantities:
            def read_part(part: NodeLayout, part_cells: Cells) -> Quantities:
                table = read_places(part, part_cells, query, file)
                return table.reshape(*table.shape, *[1] * len(shared))

            return read_by_label(layout, cells, file, shared, read_part, join)

        table = joined(
            file,
            axes,
            partial(
                self._in_case, read=lambda part: self._list(part, query, columns, read, findings)
            ),
        )
        return with_edits(table, file.edits, axes, may_be_unlimited=False)

    def records(self, file: TableFile, query: RecordQuery, findings: Findings) -> list[Record]:
        """Return the rows of a list whose columns go by their headers, such as a site's sizes."""

        def read(grid: CellGrid, report: TableReport) -> list[Record]:
            rows = read_records(grid, query, file, report)
            self._ledger.enter(report, file, "bound", findings)
            return rows

        return self._other_table(file, read, findings)

    def plan(
        self, file: TableFile, network: Network, findings: Findings, stages: Sequence[str] = ()
    ) -> list[PlanRow]:
        """Return the quantities that are not zero, in file order."""
        axes, likely = axes_of(network, stages), ["allocations", "plan"]

        def read(file: TableFile, report: TableReport) -> list[PlanRow]:
            layout, decimal = self._route_layout(file, network, tuple(stages), report)
            cells = Cells(layout.body, layout.headers, decimal, report)
            return read_plan(layout, cells, axes, file)

        return self._settle(file, likely, read, RouteSearch(axes, likely), "plan", findings)

    def _settle(
        self,
        file: TableFile,
        likely: Sequence[str],
        read: Reader[T],
        search: Search,
        kind: str,
        findings: Findings,
    ) -> T:
        """Settle on one reading of the file, and enter what it reported in the ledger."""
        report = TableReport(str(file.path))
        if file.decimal not in (None, ".", ","):
            report.stop(f'`decimal` is {quoted(str(file.decimal))}: write "." or ","')
        if file.sense and kind not in USUAL_HEADER:
            report.stop("`as` is for the limits of a list of places: remove it here")
        sheets = self.sheets(file)
        report.warnings += sheets.warnings
        file = self._with_other_tables(file, findings)
        try:
            return settle(sheets, file, likely, read, search, report)
        except InputError as error:
            if isinstance(search, RouteSearch) and report.sheet in sheets.in_use:
                grid = sheets.grid(report.sheet, report)
                raise InputError(*error.faults, *self._ledger.other_names_in(grid)) from None
            raise
        finally:
            # A warning, such as which sheet was read, often explains a fault.
            self._ledger.enter(report, file, kind, findings)
            self.last_headers = report.read

    def _with_other_tables(self, file: TableFile, findings: Findings) -> TableFile:
        """Read the tables that `join` and `rename` name."""
        joins = [
            replace(join, cells=self._other_table(join.file, partial(joinable, join), findings))
            for join in file.join
        ]
        rename = file.rename
        if isinstance(rename, TableFile):
            rename = self._other_table(rename, renames_in, findings)
        return replace(file, join=tuple(joins), rename=rename)

    def _other_table(
        self, file: TableFile, read: Callable[[CellGrid, TableReport], T], findings: Findings
    ) -> T:
        """Read a table that needs no search for its layout, and pass on its warnings."""
        report, sheets = TableReport(str(file.path)), self.sheets(file)
        report.warnings += sheets.warnings
        try:
            sheet = file.sheet if file.range else sheets.choose(file.sheet, (), report)
            grid, _ = sheets.cells(sheet, file.range, report)
            return read(selected(grid, self._with_other_tables(file, findings), (), report), report)
        finally:
            for warning in report.warnings:
                findings.warn(warning)

    def _list(
        self,
        file: TableFile,
        query: ListQuery,
        likely: Sequence[str],
        read_rows: ListReader[T],
        findings: Findings,
    ) -> T:
        """Return what `read_rows` gives for the first layout of a list that has no faults."""

        def read_as(find: Finder, file: TableFile, report: TableReport) -> T | None:
            layout = find(report)
            if not layout:
                return None
            decimal = file.decimal or decimal_mark(*layout.evidence, file.numbers, report)
            cells = Cells(layout.body, layout.headers, decimal, report, file.numbers)
            return read_rows(layout, cells, query, file)

        def read(file: TableFile, report: TableReport) -> T:
            report.sheet = file.sheet
            with_margins = replace(query, margins=self._ledger.limits_in(report))
            finders = list_finders(self.sheets(file), with_margins, file, report)
            return report.first_sound(partial(read_as, find, file) for find in finders)

        return self._settle(file, likely, read, ListSearch(query), query.kind, findings)

    def _route_layout(
        self, file: TableFile, network: Network, stages: tuple[str, ...] | None, report: TableReport
    ) -> tuple[RouteLayout, str]:
        """Return where the cells belong, and their decimal mark. Only a plan has `stages`."""
        if file.names or "name" in file.keys:
            report.stop("`names`, and `name` among the `keys`, are for a list: remove it here")
        report.sheet = file.sheet
        margins = {file.row, *file.columns} if file.row else set()
        limits = self._ledger.limits_in(report) | {label for label in margins if label}

        axes = axes_of(network, stages)
        lay_out = partial(route_layout, self.sheets(file), network, axes, file, limits)
        key = (
            self.sheets(file),
            repr(file.layout_options),
            file.cases and file.history,
            file.is_part,
            network,
            stages,
            limits,
        )
        layout = self._once(key, lay_out, report)
        if layout.across and file.column is not None and file.row is None:
            option = "formula" if file.formula else "column"
            report.refuse(
                f"this is a matrix, which has no value columns to pick: remove `{option}`"
            )
        if not layout.across and file.row is not None:
            report.refuse("these are long rows, which have no margin: remove `row`")
        find_mark = partial(decimal_mark, *layout.evidence, file.numbers)
        decimal = file.decimal or self._once((layout, file.numbers.sizes), find_mark, report)
        return layout, decimal

    def _once(self, key: Hashable, work: Callable[[TableReport], T], report: TableReport) -> T:
        """Do the work the first time, and repeat what it reported every time."""
        if key not in self._worked_out:
            self._worked_out[key] = report.attempt(work)
        result, earlier = self._worked_out[key]
        report.include(earlier)
        if result is None:
            report.fail()
        return cast(T, result)


def _with_only(axes: dict[str, Names], fixed: Mapping[str, str]) -> dict[str, Names]:
    """Narrow each axis in `fixed` to its one label, for a table that stands under that label."""
    return {
        axis: Names(axis, [fixed[axis]]) if axis in fixed else names for axis, names in axes.items()
    }
