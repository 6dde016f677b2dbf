"""The account of a draft: each table and each column of numbers, used as what or left out why.

A cost or a limit that the draft does not read is a question, and never a silent omission.
"""

from collections.abc import Callable, Iterator, Mapping

from fuzzytp.tables.reading.areas import Area
from fuzzytp.tables.reading.grid import CellGrid
from fuzzytp.tables.report import quoted, quoted_list
from fuzzytp.tables.survey.fates import IF_ANOTHER_PRODUCT, Entry, Fate, Verdict
from fuzzytp.tables.survey.lists import FoundList
from fuzzytp.tables.survey.regions import Region
from fuzzytp.tables.survey.remarks import names_routes, remark_entries
from fuzzytp.tables.survey.roles import name_key
from fuzzytp.tables.survey.routes import RouteTable
from fuzzytp.tables.survey.state import Survey
from fuzzytp.tables.survey.stray_texts import stray_texts
from fuzzytp.tables.survey.strips import (
    EDGE_ROWS,
    bad_cells,
    inside,
    number_cells,
    stand_ins,
    strips,
)
from fuzzytp.tables.survey.unread import verdict_on_unread
from fuzzytp.tables.survey.usage import Usage
from fuzzytp.tables.words import (
    CONFIDENCE_WORDS,
    folded,
    measure,
    word,
)


def account(survey: Survey, route_verdicts: Mapping[RouteTable, Verdict]) -> list[Entry]:
    """Return an entry for each table and each column of numbers in the files.

    `route_verdicts` says what became of each table of routes that could be read.
    """
    auditor = _Auditor(Usage(survey, route_verdicts))
    entries = [entry for region in survey.regions for entry in auditor.entries(region)]
    for file in survey.unread_sheets:
        reason = "the sheet is hidden or empty, or is a solver's report"
        entries.append(Entry(file.reference(), "", Fate.LEFT_OUT, reason))
    return entries


class _Auditor:
    def __init__(self, usage: Usage) -> None:
        self.usage = usage
        self.survey = usage.survey
        # A place whose limit is a bad cell may be known only from its routes.
        on_routes = (name for table in self.survey.routes for name in (*table.starts, *table.ends))
        self.places = {*usage.kind_of, *map(name_key, on_routes)}

    def entries(self, region: Region) -> Iterator[Entry]:
        """Yield what became of a block's numbers: first the used ones, and then the rest."""
        table = region.file.reference()
        if self.usage.is_another_problem(region):
            yield Entry(table, "", *self._verdict_on_another_problem(region))
            return
        unread = number_cells(region.cells) | stand_ins(region)
        if not unread.any() and names_routes(self.usage, region):
            reason = "routes without numbers; if they are closed, or the only open ones, say so"
            yield Entry(table, "", Fate.ASKED, f"{reason} with `-` among the costs")
            return
        strays = [] if region.has_a_plan else list(stray_texts(region, self.places))
        if not (unread.any() or strays):
            yield Entry(table, "", Fate.LEFT_OUT, "it has no numbers")
            return
        for stray in strays:
            yield Entry(table, f"the cell {stray.cell.first_cell}", Fate.ASKED, stray.question)
            unread &= ~inside(region.cells, stray.line)
        if not strays:
            yield from self._bad_cells(region)
        uses: dict[str, Verdict] = {}
        for area, labels, part, verdict in self._uses(region):
            if area:
                unread &= ~inside(region.cells, area)
                yield Entry(table, part, *verdict)
            uses |= dict.fromkeys(map(folded, labels), verdict)
        # A run's numbers may lie in another block than its names.
        for area in self._runs_on(region.sheet):
            unread &= ~inside(region.cells, area)
        if region.has_index and unread[:, 0].any():
            unread[:, 0] = False
            yield Entry(table, "the first column", Fate.LEFT_OUT, "row numbers")
        by_verdict: dict[Verdict, list[str]] = {}
        for strip in strips(region, unread, self._heads_a_row(region, uses)):
            verdict = uses.get(folded(strip.label)) or verdict_on_unread(self.usage, region, strip)
            by_verdict.setdefault(verdict, []).append(strip.label or str(strip.area))
        for verdict, parts in by_verdict.items():
            yield Entry(table, quoted_list(list(dict.fromkeys(parts)), 8), *verdict)
        yield from remark_entries(self.usage, region, uses)

    def _verdict_on_another_problem(self, region: Region) -> Verdict:
        """Ask about a second sheet's costs for the same places, unless its name explains them."""
        tables = [table for table in self.survey.routes if table.region is region]
        rates = [table for table in tables if not table.is_plan]
        has_costs = any(measure(table.title) in ("money", None) for table in rates)
        has_places = any(map(region.mentions, self.usage.kind_of))
        is_unreadable = region.has_routes and has_places and not (tables or region.has_a_plan)
        # Bare numbers go with any places.
        is_bare_tableau = region.is_bare and region.says("source")
        if (has_costs or is_unreadable or is_bare_tableau) and not region.is_alternative:
            reason = "a second problem for the same places, which is left out"
            return Fate.ASKED, f"{reason}; {IF_ANOTHER_PRODUCT}"
        return Fate.GUESSED, "its sheet has a problem of its own"

    def _heads_a_row(self, region: Region, uses: Mapping[str, Verdict]) -> Callable[[str], bool]:
        """Return the test for a row's label: it was read, or it is no place under some places."""
        usage = self.usage
        has_places_on_top = any(name_key(header) in usage.kind_of for header in region.headers[1:])
        has_a_matrix = region in usage.plan_regions | {t.region for t in usage.route_verdicts}

        def heads_a_row(label: str) -> bool:
            if name_key(label) in usage.kind_of:
                return False
            return (has_places_on_top and has_a_matrix) or folded(label) in uses

        return heads_a_row

    def _runs_on(self, sheet: CellGrid) -> Iterator[Area]:
        """Yield where the numbers and the names of each run that is read are on this sheet."""
        for _, nodes in self.usage.lists:
            if nodes.region and nodes.region.sheet is sheet and nodes.file and nodes.file.names:
                yield from filter(None, map(Area.parse, (nodes.file.range or "", nodes.file.names)))

    def _bad_cells(self, region: Region) -> Iterator[Entry]:
        """Ask about a bad cell among numbers, since it may have hidden its table's true shape."""
        if region.has_a_plan and not region.is_model:
            return
        names = {*self.usage.kind_of, *map(name_key, self.survey.items)}
        for text, cell in bad_cells(region):
            # A solver's sums are no data, so they need no saved value.
            is_solver_sum = region.is_model and text.upper().startswith("=SUM(")
            if name_key(text) not in names and not is_solver_sum:
                reason = (
                    f"{quoted(text)} stands among numbers, and is none; mend it, and draft again"
                )
                part = f"the cell {cell.first_cell}"
                yield Entry(region.file.reference(), part, Fate.ASKED, reason)
                return

    def _uses(self, region: Region) -> Iterator[tuple[Area | None, list[str], str, Verdict]]:
        """Yield what the draft has placed in a block: an area, or else the labels of columns."""
        for table, verdict in self.usage.route_verdicts.items():
            if table.region is region and table.is_long:
                formula = table.file.formula
                yield None, formula.columns if formula else table.file.columns, "", verdict
            elif table.region is region:
                area = table.area or region.cells.area
                # The reader knows every place by its name, even one that looks like a margin.
                is_whole = table.file.range == region.file.range
                labels = [*region.headers, *region.body.column(0)] if is_whole else []
                places = [label for label in labels if name_key(label) in self.usage.kind_of]
                yield area, places, f"the matrix in {area}" if table.area else "", verdict
        for kind, nodes in self.usage.lists:
            if nodes.region is region:
                yield self._use_of_list(kind, nodes)
        for term in self.survey.terms:
            if term.region is region:
                verdict = Fate.USED, f"`{term.term}`"
                cells = Area.parse(term.file.range or "") if term.file.names else None
                yield cells, term.file.columns, f"the cells {cells}", verdict

    def _use_of_list(
        self, kind: str, nodes: FoundList
    ) -> tuple[Area | None, list[str], str, Verdict]:
        """Return what a list takes from its block, in the form that `_uses` yields."""
        assert nodes.file and nodes.region
        verdict, region = (Fate.USED, f"for the {kind}s"), nodes.region
        if nodes.file.names:
            return Area.parse(nodes.file.range or ""), [], quoted(nodes.label), verdict
        reading = self.survey.read(kind, nodes.file)
        labels = [*(reading.headers if reading else ()), *filter(None, [nodes.file.cases])]
        labels += [header for header in region.headers if word(header) in CONFIDENCE_WORDS]
        known = {*map(folded, (*region.headers, *region.body.column(0)[-EDGE_ROWS:]))}
        has_limits = bool(reading and any(x is not None for x in reading.limits.values()))
        is_headless = has_limits and not region.has_routes and known.isdisjoint(map(folded, labels))
        if region.is_bare or is_headless or (nodes.file.cases and not region.name_columns):
            return region.cells.area, [], "", verdict
        return None, labels, "", verdict
