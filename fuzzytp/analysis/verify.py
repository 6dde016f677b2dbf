"""Judge somebody's plan: is it feasible, what is it worth, and can it be bettered?"""

from dataclasses import dataclass, replace

import numpy as np

from fuzzytp.aggregate.payoff import NoPlan
from fuzzytp.analysis.given_plan import GivenPlan
from fuzzytp.arrays import Floats
from fuzzytp.clock import NO_LIMIT, Clock
from fuzzytp.crisp.magnitudes import value_size
from fuzzytp.crisp.plan import Plan
from fuzzytp.crisp.problem import NODE_LIMITS, LimitName, Limits, Problem
from fuzzytp.crisp.recheck import RELATIVE_TOLERANCE, Breach, breaches, values
from fuzzytp.model.goal import Goal, Guide, cap_losses, weighted_loss
from fuzzytp.model.transport import TransportModel
from fuzzytp.pipeline.causes import explained
from fuzzytp.pipeline.crisp import make_crisp
from fuzzytp.pipeline.describe import (
    allocations,
    limit_uses,
    objective_results,
    summed_objectives,
    total_result,
)
from fuzzytp.progress import announce
from fuzzytp.results import Result, Verdict, Violation
from fuzzytp.scenario.types import Scenario, Stage
from fuzzytp.solver.solver import Solver
from fuzzytp.status import Status

# Beside a cone's optimum, a change too small to see in one objective buys this much of another.
CONE_TOLERANCE = 2e-4


@dataclass(frozen=True, eq=False)
class _Case:
    stage: Stage
    problem: Problem
    plan: Plan


def verify_plan(scenario: Scenario, given: GivenPlan, tolerance: float, clock: Clock) -> Verdict:
    cases, violations, warnings = [], list[Violation](), [*scenario.warnings, *given.warnings]
    for stage in scenario.stages:
        problem = make_crisp(stage, scenario.method, NO_LIMIT).problem
        plan, closed = given.over(stage, problem)
        plan = replace(plan, rounding=tolerance)
        closed = {key: amount for key, amount in closed.items() if abs(amount) > tolerance}
        if closed:
            warnings.append("the values leave out what is sent over closed routes")
        also_used = [_taken_up(limits, closed) for limits in problem.limits]
        found = [
            *_on_closed_routes(problem, closed),
            *breaches(problem, plan, also_used),
        ]
        violations += [
            Violation(*b.name[:3], stage.name or b.name.stage, b.limit, b.used) for b in found
        ]
        cases.append(_Case(stage, problem, plan))
    objectives = summed_objectives([objective_results(c.stage, c.problem, c.plan) for c in cases])
    verdict = Verdict(
        scenario.name, not violations, tuple(violations), objectives, False, None, tuple(warnings)
    )
    return verdict if violations else _with_efficiency(verdict, scenario, cases, tolerance, clock)


def _on_closed_routes(problem: Problem, closed: dict[tuple[int, ...], float]) -> list[Breach]:
    network = problem.network
    return [
        Breach(
            LimitName(
                "closed_route",
                network.route_name(*key[:3]),
                network.item(key[3]),
                problem.stage_name(key[4]),
            ),
            0.0,
            amount,
        )
        for key, amount in closed.items()
    ]


def _taken_up(limits: Limits, closed: dict[tuple[int, ...], float]) -> Floats:
    used = np.zeros(limits.count)
    if limits.kind in NODE_LIMITS:
        for key, amount in closed.items():
            is_own = limits.node == key[NODE_LIMITS.index(limits.kind)]
            if limits.item is not None:
                is_own &= limits.item == key[3]
            used += amount * is_own * (limits.stage in (None, key[4]))
    return used


def _with_efficiency(
    verdict: Verdict, scenario: Scenario, cases: list[_Case], tolerance: float, clock: Clock
) -> Verdict:
    announce("looking for a better plan")
    results, is_bettered, is_settled = [], False, True
    for at, case in enumerate(cases):
        try:
            better, status = _better_plan(case, tolerance, clock.share(1 / (len(cases) - at)))
        except NoPlan as failure:
            better, status = None, failure.status
        if status is Status.UNBOUNDED:
            warning = "an objective is unbounded, so every plan can be bettered"
            return replace(verdict, warnings=(*verdict.warnings, warning))
        is_bettered |= better is not None
        is_settled &= status is not Status.TIME_LIMIT
        stage, problem, plan = case.stage, case.problem, better or case.plan
        results.append(
            Result(
                scenario.name,
                Status.TIME_LIMIT if status is Status.TIME_LIMIT else Status.OPTIMAL,
                objectives=objective_results(stage, problem, plan),
                allocations=allocations(stage, problem, plan),
                limits=limit_uses(stage, problem, plan, None),
                name=stage.name,
            )
        )
    if is_bettered:
        best = replace(total_result(scenario, results), satisfaction=None, distance=None)
        return replace(verdict, better=best)
    return replace(verdict, efficient=True if is_settled else None)


def _better_plan(case: _Case, tolerance: float, clock: Clock) -> tuple[Plan | None, Status]:
    problem = case.problem
    losses = values(problem, case.plan) * problem.signs
    typical = [value_size(problem, objective) for objective in problem.objectives]
    size = np.maximum(np.abs(losses), typical)

    def formulate(model: TransportModel) -> Goal:
        # A rounded plan may look a little better than any real one, so the caps can give way.
        unit = min(map(float, typical / size))
        (give,) = model.variables("give", [1], unit)
        caps = {k: float(losses[k]) + float(size[k]) * give for k in range(len(losses))}
        cap_losses(model, "no_worse", caps)
        return Goal(
            [give, weighted_loss(model, 1 / size)], Guide(1 / size, losses - size / 2, "largest")
        )

    with explained(problem, clock, each_alone=len(losses) == 1):
        solution = Solver(problem).solve(formulate, clock)
    if not solution.has_plan:
        return None, solution.status
    is_curved = problem.has_cones and len(losses) > 1
    margin = size * (CONE_TOLERANCE if is_curved else RELATIVE_TOLERANCE)
    for k, objective in enumerate(problem.objectives):
        if "per_unit" in objective.terms:
            margin[k] += tolerance * np.abs(objective.terms["per_unit"][case.plan.used]).sum()
    gain = losses - solution.losses
    is_better = (gain > margin).any() and (gain >= -margin).all()
    return solution.plan(problem) if is_better else None, solution.status
