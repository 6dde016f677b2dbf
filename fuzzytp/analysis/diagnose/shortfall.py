"""The least total by which the `at_least` limits must be missed, and changes that close it."""

import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from fuzzytp.analysis.diagnose.conflict import conflict_entry
from fuzzytp.arrays import Floats, Ints
from fuzzytp.clock import Clock
from fuzzytp.crisp.problem import NODE_LIMITS, Limits, Problem
from fuzzytp.crisp.recheck import usage
from fuzzytp.errors import SolverError
from fuzzytp.model.big_m import tightened
from fuzzytp.model.goal import Goal
from fuzzytp.model.routes import UnlimitedRoute
from fuzzytp.pipeline.crisp import has_plan
from fuzzytp.results import Conflict
from fuzzytp.solver.solver import Solver
from fuzzytp.words import joined, limit_kind

MOST_TRIES = 4


@dataclass(frozen=True, eq=False)
class Shortfall:
    total: float
    remedy: str
    suspects: list[Ints] | None
    """For each family, the rows that have a price. Together they have no plan."""


def least_shortfall(problem: Problem, clock: Clock) -> Shortfall | None:
    eased = replace(problem, limits=tuple(_possible(problem, limits) for limits in problem.limits))
    try:
        solution = Solver(eased, elastic=True).solve(
            lambda model: Goal([sum(model.shortfalls)]), clock, with_prices=True
        )
    except (UnlimitedRoute, SolverError):
        return None
    if not solution.is_proven:
        return None
    plan, total, steps = solution.plan(problem), 0.0, []
    for limits in problem.limits:
        used = usage(limits, plan)
        if limits.kind in NODE_LIMITS:
            missed = tightened(problem, limits)[0] - used
            short = np.flatnonzero(missed > 1e-11 * np.abs(limits.at_least))
            total += float(missed[short].sum())
            for row in short.tolist():
                is_exact = limits.at_least[row] == limits.at_most[row]
                level = used[row] if is_exact else _as_shown(used[row], up=False)
                steps.append(_step("lower", problem, limits, row, level))
        below_zero = np.flatnonzero(limits.at_most < 0)
        total -= float(limits.at_most[below_zero].sum())
        steps += [_step("raise", problem, limits, row, 0.0) for row in below_zero.tolist()]
    if not steps:
        return None
    return Shortfall(float(f"{total:.12g}"), joined(steps, 8), _priced(solution.prices))


def more_room(
    problem: Problem, conflict: tuple[Conflict, ...], shortfall: float, clock: Clock
) -> str | None:
    """One supply or capacity of the conflict that gives a plan once the shortfall is added."""
    suspects = set(conflict)
    candidates = (
        (at, row)
        for at, limits in enumerate(problem.limits)
        if limits.kind in ("supply", "capacity")
        for row in np.flatnonzero(limits.at_least < limits.at_most).tolist()
        if limits.at_most[row] < np.inf and conflict_entry(problem, limits, row) in suspects
    )
    for at, row in islice(candidates, MOST_TRIES):
        families = list(problem.limits)
        at_most = families[at].at_most.copy()
        at_most[row] = _as_shown(at_most[row] + shortfall, up=True)
        families[at] = replace(families[at], at_most=at_most)
        if has_plan(replace(problem, limits=tuple(families)), clock):
            return _step("raise", problem, families[at], row, at_most[row])
    return None


def rationing(problem: Problem, clock: Clock) -> str | None:
    """What a textbook does with a dummy source."""
    families = []
    for limits in problem.limits:
        if limits.kind == "supply":
            if np.isinf(limits.at_most).any():
                return None
            limits = replace(limits, at_least=limits.at_most)
        elif limits.kind == "demand":
            floors = np.maximum(limits.at_least, 0.0)
            limits = replace(limits, at_least=floors * 0, at_most=floors)
        families.append(limits)
    if not has_plan(replace(problem, limits=tuple(families)), clock):
        return None
    return (
        "ship all there is: write each supply as `{exactly: …}` and each demand as `{at_most: …}`"
    )


def _step(verb: str, problem: Problem, limits: Limits, row: int, level: float) -> str:
    kind, name, item, _ = problem.limit_name(limits, row)
    which = f"{name} ({item})" if item else name
    return f"{verb} the {limit_kind(kind)} of {which} to {level:.12g}"


def _possible(problem: Problem, limits: Limits) -> Limits:
    """The family with each limit one that could be met by itself."""
    at_least, at_most = tightened(problem, limits)
    at_most = np.maximum(at_most, 0.0)
    return replace(limits, at_least=np.minimum(at_least, at_most), at_most=at_most)


def _as_shown(level: float, up: bool) -> float:
    """Rounded to a few digits, on the side where the remedy still works."""
    if level <= 0:
        return 0.0
    step = 10.0 ** min(math.floor(math.log10(level)) - 5, 0)
    return step * (math.ceil(level / step - 1e-6) if up else math.floor(level / step + 1e-6))


def _priced(prices: list[Floats] | None) -> list[Ints] | None:
    return None if prices is None else [np.flatnonzero(price) for price in prices]
