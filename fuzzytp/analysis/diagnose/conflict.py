"""A set of limits that has no plan, and would have one without any single member."""

from dataclasses import replace

import numpy as np

from fuzzytp.aggregate.payoff import NoPlan
from fuzzytp.arrays import Ints
from fuzzytp.clock import Clock
from fuzzytp.crisp.problem import Limits, Problem
from fuzzytp.errors import SolverError
from fuzzytp.model.routes import UnlimitedRoute
from fuzzytp.pipeline.crisp import has_plan
from fuzzytp.pipeline.describe import finite
from fuzzytp.results import Conflict
from fuzzytp.words import bounds, joined, limit_kind

Member = tuple[int, int]
"""A family and a row in it."""
WHOLE_UNITS: Member = (-1, 0)
# Past this many, a list of limits explains nothing, and each costs several solves to confirm.
MOST_MEMBERS = 60


def conflict_entry(problem: Problem, limits: Limits, row: int) -> Conflict:
    name = problem.limit_name(limits, row)
    return Conflict(*name, finite(limits.at_least[row]), finite(limits.at_most[row]))


def smallest_conflict(
    problem: Problem, suspects: list[Ints] | None, clock: Clock
) -> tuple[tuple[Conflict, ...], bool]:
    """The conflict, and whether there was time to make sure that every member is needed."""
    search = _Search(problem, Clock.start(clock.share_left))
    members = [
        (at, row)
        for at, limits in enumerate(problem.limits)
        for row in np.flatnonzero((limits.at_least > 0) | np.isfinite(limits.at_most)).tolist()
    ] + [WHOLE_UNITS] * problem.integer
    is_least = True
    try:
        if suspects and len(members) > MOST_MEMBERS:
            priced = [(at, row) for at, rows in enumerate(suspects) for row in rows.tolist()]
            members = priced if search.fails(priced) else members
        members = search.reduce([], members, is_new=False)
    except (NoPlan, SolverError, _TooMany):
        members, is_least = search.smallest or members, False
    conflict = tuple(
        Conflict("integer", "whole units")
        if member == WHOLE_UNITS
        else conflict_entry(problem, problem.limits[member[0]], member[1])
        for member in sorted(members, key=lambda member: (member == WHOLE_UNITS, member))
    )
    return conflict, is_least


class _TooMany(Exception):
    pass


class _Search:
    """Junker's QuickXplain. HiGHS's own search for such sets handles linear models only."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem = problem
        self.clock = clock
        self.smallest: list[Member] | None = None
        self.confirmed = 0

    def reduce(self, kept: list[Member], doubtful: list[Member], is_new: bool) -> list[Member]:
        """Those of `doubtful` that are needed for a conflict together with `kept`."""
        if is_new and self.fails(kept):
            return []
        if len(doubtful) <= 1:
            self.confirmed += 1
            if self.confirmed > MOST_MEMBERS:
                raise _TooMany
            return doubtful
        first, second = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
        later = self.reduce(kept + first, second, is_new=True)
        return self.reduce(kept + later, first, is_new=bool(later)) + later

    def fails(self, members: list[Member]) -> bool:
        families, rows = np.array(members, int).reshape(-1, 2).T
        limits = tuple(_only(x, rows[families == at]) for at, x in enumerate(self.problem.limits))
        only = replace(self.problem, limits=limits, integer=WHOLE_UNITS in members)
        try:
            fails = not has_plan(only, self.clock)
        except UnlimitedRoute:
            return False
        if fails and len(members) < len(self.smallest or [*members, None]):
            self.smallest = members
        return fails


def _only(limits: Limits, rows: Ints) -> Limits:
    at_least, at_most = np.full(limits.count, -np.inf), np.full(limits.count, np.inf)
    at_least[rows], at_most[rows] = limits.at_least[rows], limits.at_most[rows]
    return replace(limits, at_least=at_least, at_most=at_most)


def conflict_in_words(conflict: tuple[Conflict, ...], is_least: bool) -> str:
    def words(entry: Conflict) -> str:
        if entry.kind == "integer":
            return entry.name
        which = "".join(f", {part}" for part in (entry.item, entry.stage) if part)
        amount = bounds(entry.at_least, entry.at_most)
        return f"the {limit_kind(entry.kind)} of {entry.name} ({amount}{which})"

    named = joined([words(entry) for entry in conflict])
    if not is_least:
        return f"no plan meets {named} together; some of them may be blameless"
    if len(conflict) > 1:
        return f"over the open routes, no plan meets {named} together"
    (only,) = conflict
    low, high = only.at_least or 0.0, np.inf if only.at_most is None else only.at_most
    if low <= high and only.kind != "budget":
        return f"no open route serves {named}"
    return f"nothing can meet {named}, which is what its confidence or fuzzy rule makes of it"
