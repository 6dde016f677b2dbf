"""The least total by which the `at_least` limits must be missed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.clock import Clock
from fuzzytp.crisp.problem import NODE_LIMITS, Limits, Problem
from fuzzytp.crisp.recheck import usage
from fuzzytp.model.big_m import tightened
from fuzzytp.model.goal import Goal
from fuzzytp.model.routes import UnlimitedRoute
from fuzzytp.solver.solver import Solver
from fuzzytp.words import joined, limit_kind, number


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
    except UnlimitedRoute:
        return None
    if not solution.is_proven:
        return None
    plan, total, changes = solution.plan(problem), 0.0, []
    for limits in problem.limits:
        used = usage(limits, plan)
        if limits.kind in NODE_LIMITS:
            missed = tightened(problem, limits)[0] - used
            short = np.flatnonzero(missed > 1e-11 * np.abs(limits.at_least))
            total += float(missed[short].sum())
            changes += [("lower", limits, row, _rounded_down(used[row])) for row in short]
        below_zero = np.flatnonzero(limits.at_most < 0)
        total -= float(limits.at_most[below_zero].sum())
        changes += [("raise", limits, row, 0.0) for row in below_zero]
    steps = []
    for verb, limits, row, level in changes:
        kind, name, item, _ = problem.limit_name(limits, int(row))
        which = f"{name} ({item})" if item else name
        steps.append(f"{verb} the {limit_kind(kind)} of {which} to {number(level, 9)}")
    if not steps:
        return None
    return Shortfall(float(f"{total:.12g}"), joined(steps, 8), _priced(solution.prices))


def _possible(problem: Problem, limits: Limits) -> Limits:
    """The family with each limit one that could be met by itself."""
    at_least, at_most = tightened(problem, limits)
    at_most = np.maximum(at_most, 0.0)
    return replace(limits, at_least=np.minimum(at_least, at_most), at_most=at_most)


def _rounded_down(level: float) -> float:
    """To the digits that are shown, so that the remedy works as it is printed."""
    if level <= 0:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(level)) - 8)
    return math.floor(level / step + 1e-3) * step


def _priced(prices: list[Floats] | None) -> list[Ints] | None:
    return None if prices is None else [np.flatnonzero(price) for price in prices]
