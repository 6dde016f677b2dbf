"""The objectives and route bounds of a draft, from the tables of routes that were found."""

from functools import reduce
from itertools import compress

import numpy as np

from fuzzytp.reader.draft_text import DraftText, references
from fuzzytp.scenario.document import QUESTION_KEY
from fuzzytp.tables.advice import route_bound
from fuzzytp.tables.layout.search import speaks_of
from fuzzytp.tables.options import as_yaml
from fuzzytp.tables.report import quoted_list
from fuzzytp.tables.survey.fates import Fate, Verdict
from fuzzytp.tables.survey.headers import (
    GAINS,
    gain_in,
    is_lead_time,
    is_rate_per_trip,
)
from fuzzytp.tables.survey.place_terms import about_unpriced_sites
from fuzzytp.tables.survey.rates import (
    OBJECTIVES,
    about_sense,
    about_totals,
    rates_by_objective,
    why_unused,
)
from fuzzytp.tables.survey.routes import RouteTable
from fuzzytp.tables.survey.state import Survey
from fuzzytp.tables.words import (
    ROUTE_BOUND_WORDS,
    is_fixed_cost,
    measure,
)

PRICE_DISTANCE = "no costs were found; to price a unit of distance, add `scale:` beside `file:`"


class ObjectiveWriter:
    """Chooses among the survey's tables of routes, and writes them into the draft."""

    def __init__(self, survey: Survey, text: DraftText) -> None:
        self.survey = survey
        self.text = text
        self.verdicts: dict[RouteTable, Verdict] = {}
        self.data = [table for table in survey.routes if not table.is_plan]
        self.charges = [table for table in self.data if is_fixed_cost(table.title)]
        self.rates = rates_by_objective(survey)

    @property
    def is_for_gain(self) -> bool:
        """Whether the first objective is a profit or the like."""
        return next(iter(self.rates), None) in GAINS

    def write(self) -> dict[RouteTable, Verdict]:
        """Write `objectives` and `routes`, and return what became of each table of routes."""
        self.text.add("", "objectives:")
        for name, tables in self.rates.items():
            # A distance or a gain is an objective only for want of a cost.
            is_second = measure(tables[0].title) in ("time", "emissions")
            is_second = is_second and not is_lead_time(tables[0].title)
            if not self.verdicts:
                self._objective(name, tables)
            elif is_second and _has_all_routes(tables, list(self.verdicts)):
                self.text.guess(
                    f"the {name} is an objective too, so the plan is a compromise", "  "
                )
                self._objective(name, tables)
        if not self.verdicts:
            self._by_coordinates()
        self._route_bounds(self.data)
        used = list(self.verdicts)
        self._ask_about_unreached(used)
        for table in self.survey.routes:
            self.verdicts.setdefault(table, why_unused(table, used))
        return self.verdicts

    def _ask_about_unreached(self, used: list[RouteTable]) -> None:
        """Ask about the destinations that have a demand and no route."""
        network = self.survey.network
        if not (used and network) or self.is_for_gain:
            return
        is_reached = reduce(np.logical_or, (table.cells.any(axis=0) for table in used))
        demands = self.survey.lists["destination"][0].limits
        flags = np.broadcast_to(is_reached, len(network.destinations))
        unreached = [name for name in compress(network.destinations, ~flags) if demands.get(name)]
        # A place with a supply of its own needs no route.
        unreached = [name for name in unreached if name not in network.sources]
        if unreached:
            self.text.ask(f"no route reaches {quoted_list(unreached, 5)}; add some, or a `rename`")

    def _objective(self, name: str, tables: list[RouteTable]) -> None:
        """Write one objective. The first also gets the fixed charges and the sites' costs."""
        text = self.text
        has_terms = not self.verdicts and bool(self.survey.terms or self.charges)
        if name == "distance":
            text.guess(PRICE_DISTANCE, "  ")
        if name in GAINS:
            text.guess(f"the {name} is to be as high as possible", "  ")
            text.add(f"  {name}:", "    sense: max")
            self._table("per_unit", tables, "    ", name)
            if has_terms:
                text.ask(f"the costs of sites and routes are left out; take them off the {name}")
        elif has_terms:
            self._objective_with_terms(name, tables)
        else:
            self._table(name, tables, "  ", name)

    def _objective_with_terms(self, name: str, tables: list[RouteTable]) -> None:
        text = self.text
        if name != "cost":
            text.ask(f"money is added to a {name}; give `per_unit` its price, as `scale`")
        if self.charges or any(term.term == "per_site" for term in self.survey.terms):
            text.guess("the fixed costs are paid only for what is in use", "  ")
        text.add(f"  {name}:")
        self._table("per_unit", tables, "    ", name)
        if self.charges:
            self._table("per_route", self.charges, "    ", "per_route")
        self._terms_by_place()

    def _terms_by_place(self) -> None:
        for name in dict.fromkeys(term.term for term in self.survey.terms):
            files = [term.file for term in self.survey.terms if term.term == name]
            question, guess = about_unpriced_sites(self.survey, name)
            self.text.ask(question)
            self.text.guess(guess, "    ")
            self.text.add(f"    {name}: {references(files)}")

    def _by_coordinates(self) -> None:
        """Write a cost for want of any table of rates: by distance if possible, else as a gap."""
        text = self.text
        if unit := self.survey.distance_unit:
            text.guess("a unit costs its distance, on every leg; `scale` is the rate", "  ")
            text.add("  cost:", f"    per_unit: {{distance: {unit}, scale: 1}}")
        elif self.survey.terms:
            text.gap("no table of costs by route was found; name one", "  ")
            text.add("  cost:", f"    per_unit: {QUESTION_KEY}")
        else:
            text.gap("no table of costs by route was found; name one", "  ")
            text.add(f"  cost: {QUESTION_KEY}")
        self._terms_by_place()

    def _route_bounds(self, tables: list[RouteTable]) -> None:
        """Write `routes` from the tables whose titles name a bound."""
        bounds = {
            key: [t for t in tables if route_bound(t.title) == key] for key in ROUTE_BOUND_WORDS
        }
        if any(bounds.values()):
            self.text.add("")
            self.text.guess("these bound each route")
            self.text.add("routes:")
        for key, bounding in bounds.items():
            if bounding:
                self._table(key, bounding, "  ", f"routes.{key}")

    def _table(self, key: str, tables: list[RouteTable], indent: str, use: str) -> None:
        """Write the best of the tables, with those that have other legs, conveyances or items."""
        text = self.text
        for labels in (self.survey.names("conveyance"), self.survey.items):
            parts = {name: [t for t in tables if speaks_of(t.title, name)] for name in labels}
            are_apart = any(len(part) < len(tables) for part in parts.values())
            if len(labels) > 1 and all(parts.values()) and are_apart:
                text.add(f"{indent}{key}:")
                for name, part in parts.items():
                    self._table(as_yaml(name), part, f"{indent}  ", use)
                return
        chosen: list[RouteTable] = []
        for table in tables:
            if not any((table.cells & other.cells).any() for other in chosen):
                chosen.append(table)
        self.verdicts |= dict.fromkeys(chosen, (Fate.USED, f"`{use}`"))
        self._write_doubts(chosen, indent, use)
        if len(chosen) == 1:
            text.add(f"{indent}{key}: {references([chosen[0].file])}")
        else:
            text.add(f"{indent}{key}:", *(f"{indent}  - {t.file.reference()}" for t in chosen))

    def _write_doubts(self, chosen: list[RouteTable], indent: str, use: str) -> None:
        """Write the guesses and the questions that come with the chosen tables."""
        text = self.text
        notes = [table.note for table in chosen]
        titles = [table.title for table in chosen]
        if not all(measure(t) in OBJECTIVES or gain_in(t) or route_bound(t) for t in titles):
            notes.append("no title says what these numbers are, so they are taken for costs")
        for note in dict.fromkeys(notes):
            text.guess(note, indent)
        for table in chosen:
            text.ask(table.question and f"{table.file.reference()}: {table.question}")
            if use == "cost":
                text.ask(about_sense(table))
                text.ask(about_totals(table, self.survey.routes))
            if is_rate_per_trip(table.title) and use != "per_route":
                text.ask(
                    f"{table.file.reference()} is for a whole vehicle, and is counted for each "
                    "unit; make it a `per_vehicle` or `scale` it, unless the limits are in loads"
                )


def _has_all_routes(tables: list[RouteTable], used: list[RouteTable]) -> bool:
    """Whether `tables` have a cell for every route in `used`. A missing one would close it."""
    has_cell = reduce(np.logical_or, (table.cells for table in tables))
    return all((has_cell | ~table.cells).all() for table in used)
