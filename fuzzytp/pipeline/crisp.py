"""Steps 1 and 2 together: from a stage to its crisp problem."""

from collections.abc import Callable
from dataclasses import dataclass

from fuzzytp.aggregate.payoff import NoPlan
from fuzzytp.clock import Clock
from fuzzytp.crisp.problem import Problem
from fuzzytp.model.goal import any_plan
from fuzzytp.pipeline.defuzzify import defuzzify
from fuzzytp.pipeline.deterministic import deterministic_equivalent
from fuzzytp.progress import announce
from fuzzytp.scenario.review import has_fuzzy_limits
from fuzzytp.scenario.types import Method, Stage
from fuzzytp.solver.solver import Solver
from fuzzytp.status import Status

# Searching whole steps finds a level such as 0.9 exactly, and not the solver's tolerance past it.
MEMBERSHIP_STEPS = 10**7


@dataclass(frozen=True, eq=False)
class Crisp:
    problem: Problem
    max_membership: float | None = None


def crisp_problem(stage: Stage, method: Method, membership: float = 1.0) -> Problem:
    return deterministic_equivalent(defuzzify(stage, method, membership), method.confidence)


def make_crisp(stage: Stage, method: Method, clock: Clock, level: float | None = None) -> Crisp:
    """Under `max-membership`, the limits are cut at `level` or else at the highest that has a
    plan. If none has, they are cut at 0."""
    if method.limit_rule != "max-membership":
        return Crisp(crisp_problem(stage, method))
    if level is None and has_fuzzy_limits(stage):
        announce("finding the highest membership with a plan")
        step = highest(
            lambda at: has_plan(crisp_problem(stage, method, at / MEMBERSHIP_STEPS), clock),
            0,
            MEMBERSHIP_STEPS,
        )
        if step is None:
            return Crisp(crisp_problem(stage, method, 0.0))
        level = step / MEMBERSHIP_STEPS
    level = 1.0 if level is None else level
    return Crisp(crisp_problem(stage, method, level), level)


def is_discrete(stage: Stage) -> bool:
    return crisp_problem(stage, Method()).is_discrete


def has_plan(problem: Problem, clock: Clock) -> bool:
    """Raises NoPlan if the time runs out before that is known."""
    solution = Solver(problem.without_objectives()).solve(any_plan, clock)
    if solution.status is Status.TIME_LIMIT and not solution.has_plan:
        raise NoPlan(Status.TIME_LIMIT)
    return solution.has_plan


def highest(holds: Callable[[int], bool], low: int, high: int) -> int | None:
    """The greatest whole number in a range for which `holds`, if it holds for all below it."""
    if holds(high):
        return high
    if low >= high or not holds(low):
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
