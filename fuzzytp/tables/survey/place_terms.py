"""The costs that stand beside the names of the sites."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from fuzzytp.errors import Findings, InputError
from fuzzytp.tables.contents.places import TERM_WORDS
from fuzzytp.tables.options import TableFile
from fuzzytp.tables.report import quoted_list
from fuzzytp.tables.survey.headers import is_money, is_rate_per_distance, is_result
from fuzzytp.tables.survey.margins import Margin
from fuzzytp.tables.survey.regions import Region
from fuzzytp.tables.survey.roles import Roles, name_key
from fuzzytp.tables.survey.state import PLACE_KINDS, PlaceTerm, Survey
from fuzzytp.tables.units import unit_of
from fuzzytp.tables.words import (
    RESULT_WORDS,
    is_fixed_cost,
    measure,
    tokens,
)
from fuzzytp.words import joined

UNIT_TERMS = {"source": "per_supplied", "hub": "per_handled"}


class TermCandidate(NamedTuple):
    term: str
    label: str
    region: Region
    names: set[str]
    files: list[TableFile]
    """The ways to read it, the plainest first."""


def _term_of(labels: Sequence[str], kind: str) -> str | None:
    """Return the term that a column of costs beside the sites is for, if its label says so."""
    label = " ".join(labels[:2])
    if not labels or is_result(label) or is_rate_per_distance(label):
        return None
    if tokens(label) & RESULT_WORDS:
        # `Cost per unit unused` is not paid on what a site supplies.
        return None
    if is_fixed_cost(label):
        # `Fixed cost per unit` may be paid once, or for each unit.
        unit = unit_of(label, is_rate=True)
        return None if "unit" in tokens(label) or (unit and unit.kind) else "per_site"
    term = UNIT_TERMS[kind]
    return term if measure(label) == "money" and tokens(labels[0]) & TERM_WORDS[term] else None


def add_terms(survey: Survey) -> None:
    """Find the fixed costs, and the costs of making and handling, beside the sites' names.

    A column is taken by its header wherever it can be, so that its table may grow.
    """
    sources, destinations, hubs = map(survey.names, PLACE_KINDS)
    roles = Roles(tuple(dict.fromkeys((*sources, *hubs))), (*hubs, *destinations), hubs)

    def priced_places(file: TableFile, kind: str) -> frozenset[str]:
        """Return the places for which a table has a number; none if it cannot be read."""
        places = roles.starts if is_fixed_cost("".join(file.columns)) else roles.names(kind)
        try:
            costs = survey.files.places(file, places, Findings(), items=(), columns=["cost"])
        except InputError as error:
            survey.refusals.add("term", file, error)
            return frozenset()
        return frozenset(map(name_key, compress(places, ~costs.missing[:, 0])))

    for kind in UNIT_TERMS:
        taken: dict[str, set[str]] = {}
        for term, label, region, names, files in _term_candidates(survey, kind, roles):
            if not names or not taken.setdefault(term, set()).isdisjoint(names):
                continue
            for file in files:
                if priced := priced_places(file, kind):
                    taken[term] |= names
                    survey.terms.append(PlaceTerm(term, region, file, label, priced))
                    break


def about_unpriced_sites(survey: Survey, term: str) -> tuple[str, str]:
    """Return a question and a guess, either of which may be empty, on sites that lack a term.

    A blank or an `n.a.` among the numbers of its own kind of site is a question. A site that no
    table of the term lists, or of a kind that has no numbers, pays nothing on a guess.
    """
    tables = [each for each in survey.terms if each.term == term]
    priced = frozenset[str]().union(*(table.places for table in tables))
    blank, exempt = [], []
    for kind, unit_term in UNIT_TERMS.items():
        if term not in ("per_site", unit_term):
            continue
        names = survey.names(kind)
        has_numbers = not priced.isdisjoint(map(name_key, names))
        for name in (name for name in names if name_key(name) not in priced):
            is_listed = any(table.region.mentions(name) for table in tables)
            if is_listed and has_numbers:
                blank.append(name)
            elif is_listed or has_numbers:
                exempt.append(name)
    question = (
        f"{joined([table.file.reference() for table in tables])}: there is no number for "
        f"{quoted_list(blank, 5)}, which would then pay nothing; write the cost, or 0, and draft "
        "again"
    )
    guess = f"no such cost is given for {quoted_list(exempt, 5)}, so none is paid there"
    return question if blank else "", guess if exempt else ""


def _term_candidates(survey: Survey, kind: str, roles: Roles) -> list[TermCandidate]:
    """Return the columns and margins beside the sites whose labels name a term."""
    candidates = []
    for nodes in survey.lists.get(kind, ()):
        region, file = nodes.region, nodes.file
        if region and file and not (region.has_routes or file.names):
            for header in (region.headers[column] for column in region.value_columns):
                if term := _term_of([header], kind):
                    column = replace(region.file, keys=file.keys, where=file.where, column=header)
                    candidates.append(TermCandidate(term, header, region, nodes.keys, [column]))
    for margin in survey.margins_of(kind, roles):
        term = _term_of(margin.labels, kind)
        names = roles.keys(kind) & margin.entries.keys()
        # A name that is no place may be misspelt, so its column is left to be asked about.
        if not (term and names) or margin.others_than(roles.places):
            continue
        if margin.counts_rows(names) and margin.run.has_numbers_for_names:
            # These are the names again, as the header of another matrix.
            continue
        if margin.is_in_a_matrix(names) and not margin.run.labels:
            # The title is the matrix's, and the header of these cells is a numbered place.
            continue
        if _starts_with_a_bad_cell(margin, kind, roles):
            continue
        files = [margin.file(names)]
        # A list of all sites gives each kind only its own rows.
        if not margin.others_than(names):
            files.insert(0, replace(margin.region.file, column=margin.labels[0]))
        label = " ".join(margin.labels[:2])
        candidates.append(TermCandidate(term, label, margin.region, names, files))
    return candidates


def _starts_with_a_bad_cell(margin: Margin, kind: str, roles: Roles) -> bool:
    """Whether the nearest label, such as `TBC`, may be the cell of a site that has no number."""
    missing = roles.keys(kind) - margin.entries.keys()
    return not is_money(margin.labels[0]) and any(map(margin.region.mentions, missing))
