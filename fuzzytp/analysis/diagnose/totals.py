"""The commonest cause: more must be moved than can be."""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from fuzzytp.analysis.diagnose.conflict import conflict_entry
from fuzzytp.arrays import Flags
from fuzzytp.crisp.problem import NODE_LIMITS, Limits, Problem
from fuzzytp.pipeline.crisp import crisp_problem
from fuzzytp.results import Conflict
from fuzzytp.scenario.types import Method, Stage
from fuzzytp.words import number

NEEDS = {"demand": "demand", "supply": "required supply", "capacity": "required conveyance load"}
ROOMS = {"supply": "supply", "demand": "allowed demand", "capacity": "conveyance capacity"}


@dataclass(frozen=True)
class Imbalance:
    """The floors of one family of limits add up to more than the ceilings of another."""

    needing: int
    allowing: int
    item: int | None

    def rows(self, limits: Limits) -> Flags:
        if self.item is None or limits.item is None:
            return np.ones(limits.count, bool)
        return np.equal(limits.item, self.item)

    def sums(self, problem: Problem, use_means: bool = False) -> tuple[float, float]:
        needing, allowing = problem.limits[self.needing], problem.limits[self.allowing]
        floors, ceilings = needing.at_least, allowing.at_most
        if use_means:
            floors = np.nan_to_num(needing.given["at_least"].value)
            ceilings = allowing.given["at_most"].value
        need = np.maximum(floors, 0.0)[self.rows(needing)].sum()
        return float(need), float(ceilings[self.rows(allowing)].sum())

    def excess(self, problem: Problem, use_means: bool = False) -> float:
        need, room = self.sums(problem, use_means)
        return need - room

    def conflict(self, problem: Problem) -> tuple[Conflict, ...]:
        needing, allowing = problem.limits[self.needing], problem.limits[self.allowing]
        sides = (
            (allowing, self.rows(allowing)),
            (needing, self.rows(needing) & (needing.at_least > 0)),
        )
        return tuple(
            conflict_entry(problem, limits, row)
            for limits, rows in sides
            for row in np.flatnonzero(rows).tolist()
        )


def imbalance(problem: Problem) -> Imbalance | None:
    """The largest, if there is one."""
    nodes = [at for at, limits in enumerate(problem.limits) if limits.kind in NODE_LIMITS]
    found = []
    for one, other in permutations(nodes, 2):
        needing, allowing = problem.limits[one], problem.limits[other]
        covered = (allowing.row >= 0) | (needing.row < 0)
        if needing.kind != allowing.kind and covered.all():
            by_item = problem.network.items and "capacity" not in (needing.kind, allowing.kind)
            for item in range(len(problem.network.items)) if by_item else (None,):
                candidate = Imbalance(one, other, item)
                need, room = candidate.sums(problem)
                if need > 0 and need - room > 1e-10 * need:
                    found.append(candidate)
    return max(found, key=lambda candidate: candidate.excess(problem), default=None)


def imbalance_in_words(totals: Imbalance, stage: Stage, method: Method) -> str:
    problem = crisp_problem(stage, method, membership=0.0)
    need, room = totals.sums(problem)
    excess = need - room
    digits = 6 if excess > 1e-4 * need else 12
    of_item = "" if totals.item is None else f"for {problem.network.items[totals.item]}, "
    sentence = (
        f"{of_item}{NEEDS[problem.limits[totals.needing].kind]} {number(need, digits)} exceeds "
        f"{ROOMS[problem.limits[totals.allowing].kind]} {number(room, digits)} by {number(excess)}"
    )
    plain = crisp_problem(stage, replace(method, limit_rule="expected-value"))
    at_means, at_expected = totals.excess(problem, True), totals.excess(plain, True)
    causes = {
        "the confidence levels add": excess - at_means,
        f"the rule `{method.limit_rule}` adds": at_means - at_expected,
    }
    added = [f"{cause} {number(size)}" for cause, size in causes.items() if size > 1e-9 * need]
    if not added:
        return sentence
    if abs(at_expected) <= 1e-9 * need:
        balance = "the totals balance"
    elif at_expected > 0:
        balance = f"the excess is {number(at_expected)}"
    else:
        balance = f"there is {number(-at_expected)} to spare"
    return f"{sentence}. At expected values {balance}; {' and '.join(added)}"
