"""From plans in arrays to results with names."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzytp.aggregate.compromise import Compromise, score
from fuzzytp.aggregate.targets import Targets
from fuzzytp.arrays import Floats
from fuzzytp.crisp.plan import Plan
from fuzzytp.crisp.problem import ROUTE_LIMITS, CrispObjective, Problem
from fuzzytp.crisp.recheck import allowance, usage, value, values
from fuzzytp.methods import AGGREGATES
from fuzzytp.pipeline.steps import Solved
from fuzzytp.results import Allocation, LimitUse, ObjectiveResult, Result
from fuzzytp.scenario.types import SURPLUS_STAGES, Objective, Scenario, Stage
from fuzzytp.status import Status


def finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def allocations(stage: Stage, problem: Problem, plan: Plan) -> tuple[Allocation, ...]:
    network, flows, used = problem.network, problem.flows, plan.used
    vehicles = plan.vehicles[np.searchsorted(plan.routes, flows.route[used])]
    axes = (flows.source, flows.destination, flows.conveyance, flows.item, flows.stage)
    columns = [*(axis[used].tolist() for axis in axes), plan.quantity.tolist(), vehicles.tolist()]
    return tuple(
        Allocation(
            network.sources[source],
            network.destinations[destination],
            network.conveyance(conveyance),
            network.item(item),
            stage.name or problem.stage_name(part),
            int(quantity) if problem.integer and quantity.is_integer() else quantity,
            None if math.isnan(count) else int(count),
        )
        for source, destination, conveyance, item, part, quantity, count in zip(
            *columns, strict=True
        )
    )


def limit_uses(
    stage: Stage, problem: Problem, plan: Plan, prices: list[Floats] | None
) -> tuple[LimitUse, ...]:
    uses = []
    for at, limits in enumerate(problem.limits):
        used, slack = usage(limits, plan), allowance(problem, limits, plan)
        binding = (used <= limits.at_least + slack) | (used >= limits.at_most - slack)
        rows = np.arange(limits.count)
        if limits.kind in ROUTE_LIMITS:
            rows = rows[(used > 0) & (np.isfinite(limits.at_least) | np.isfinite(limits.at_most))]
        for row in rows.tolist():
            kind, name, item, part = problem.limit_name(limits, row)
            price = float(prices[at][row]) if prices and binding[row] else None
            low, high = finite(limits.at_least[row]), finite(limits.at_most[row])
            use = float(used[row]), bool(binding[row]), price
            uses.append(LimitUse(kind, name, item, stage.name or part, low, high, *use))
    return tuple(uses)


def _fuzzy_total(objective: Objective, plan: Plan) -> tuple[float, ...] | None:
    if not objective.is_fuzzy:
        return None
    total = np.zeros(4)
    for term, cells in objective.terms.items():
        paid = cells[plan.amounts(term)[0]]
        total += plan.total(term, paid.value if paid.corners is None else paid.corners.T)
    return tuple(total.tolist())


def _by_stage(problem: Problem, objective: CrispObjective, plan: Plan) -> dict[str, float] | None:
    # A margin for spread belongs to both stages together, and cannot be split between them.
    if objective.sd:
        return None
    stage = problem.flows.stage[plan.used]
    return {
        name: value(objective, problem.plan(plan.used[stage == at], plan.quantity[stage == at]))
        for at, name in enumerate(SURPLUS_STAGES)
    }


def objective_results(
    stage: Stage, problem: Problem, plan: Plan, targets: Targets | None = None
) -> dict[str, ObjectiveResult]:
    worth, signs, results = values(problem, plan), problem.signs, {}
    for k, objective in enumerate(stage.objectives):
        sense = "min" if objective.sign > 0 else "max"
        result = ObjectiveResult(float(worth[k]), sense=sense, fuzzy=_fuzzy_total(objective, plan))
        if stage.with_surplus:
            result = replace(result, by_stage=_by_stage(problem, problem.objectives[k], plan))
        if targets:
            result = replace(
                result,
                best=float(signs[k] * targets.best[k]),
                worst=float(signs[k] * targets.worst[k]),
                membership=float(targets.memberships(worth * signs)[k]),
                bounds_proven=bool(targets.proven[k]),
            )
        results[objective.name] = result
    return results


def stage_result(scenario: Scenario, solved: Solved) -> Result:
    """The winner, with all the aggregates as its alternatives if there are several."""
    results = [_compromise_result(scenario, solved, each) for each in solved.compromises]
    winner = results[solved.compromises.index(solved.winner)]
    if len(results) == 1:
        return winner
    status = worst_status(results)
    return replace(winner, status=status, alternatives=tuple(results))


def _compromise_result(scenario: Scenario, solved: Solved, compromise: Compromise) -> Result:
    stage, problem, targets = solved.stage, solved.crisp.problem, solved.targets
    solution, plan = compromise.solution, compromise.solution.plan(solved.crisp.problem)
    prices = solution.prices
    if prices and len(stage.objectives) == 1:
        prices = [price * problem.signs[0] for price in prices]
    table = solved.payoff.table * problem.signs if solved.payoff.rows else np.zeros(0)
    return Result(
        scenario.name,
        Status.TIME_LIMIT if solved.payoff.timed_out else solution.status,
        compromise.aggregate,
        score(compromise.aggregate, targets, solution.losses),
        float(targets.memberships(solution.losses).min()),
        targets.distance(solution.losses),
        max(each.gap for each in (solution, *solved.payoff.solutions)),
        objective_results(stage, problem, plan, targets),
        tuple(map(tuple, table.tolist())),
        allocations(stage, problem, plan),
        limit_uses(stage, problem, plan, prices),
        (*scenario.warnings, *_warnings(solved, compromise)),
        stage.name,
        solved.crisp.max_membership,
    )


def _warnings(solved: Solved, compromise: Compromise) -> list[str]:
    targets, names = solved.targets, np.array([o.name for o in solved.stage.objectives], object)
    warnings = []
    past = targets.overshoot(compromise.solution.losses) > 0
    if past.any() and AGGREGATES[compromise.aggregate].within_worst:
        found = "was found" if compromise.solution.status is Status.TIME_LIMIT else "exists"
        warnings.append(
            f"no plan within every `worst` {found}; this one overshoots least "
            f"({', '.join(names[past])}), and its satisfaction is 0"
        )
    for name, wish, is_flat in zip(names, targets.preferences, targets.flat, strict=True):
        if is_flat and wish.best is not None and wish.worst is None and len(names) > 1:
            warnings.append(
                f"the `best` of {name} is no better than its computed worst, "
                "so it only acts as a limit, with membership 1"
            )
    if not targets.proven.all():
        warnings.append(f"the best and worst of {', '.join(names[~targets.proven])} are not proven")
    return [f"stage {solved.stage.name}: {w}" for w in warnings] if solved.stage.name else warnings


def worst_status(results: Sequence[Result]) -> Status:
    order = (Status.INFEASIBLE, Status.UNBOUNDED, Status.TIME_LIMIT, Status.OPTIMAL)
    return min((result.status for result in results), key=order.index)


def summed_objectives(parts: Sequence[dict[str, ObjectiveResult]]) -> dict[str, ObjectiveResult]:
    totals = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        each = [part[name] for part in parts if name in part]
        corners = np.sum([o.fuzzy or (o.value,) * 4 for o in each], axis=0)
        totals[name] = ObjectiveResult(
            sum(o.value for o in each),
            sense=each[0].sense,
            bounds_proven=all(o.bounds_proven for o in each),
            fuzzy=tuple(corners.tolist()) if any(o.fuzzy for o in each) else None,
        )
    return totals


def total_result(scenario: Scenario, stages: Sequence[Result]) -> Result:
    """The result of a scenario from those of its stages."""
    if not scenario.is_staged:
        return stages[0]
    status = worst_status(stages)
    warnings = tuple(dict.fromkeys(w for stage in stages for w in stage.warnings))
    total = Result(scenario.name, status, warnings=warnings, stages=tuple(stages))
    if not all(stage.has_plan for stage in stages):
        diagnosis = next((s.diagnosis for s in stages if s.status is status), None)
        return replace(total, diagnosis=diagnosis)
    aggregates = {stage.aggregate for stage in stages}
    return replace(
        total,
        aggregate=aggregates.pop() if len(aggregates) == 1 else None,
        satisfaction=min(stage.satisfaction or 0.0 for stage in stages),
        distance=math.hypot(*(stage.distance or 0.0 for stage in stages)),
        gap=max(stage.gap or 0.0 for stage in stages),
        objectives=summed_objectives([stage.objectives for stage in stages]),
        allocations=tuple(a for stage in stages for a in stage.allocations),
        limits=tuple(limit for stage in stages for limit in stage.limits),
    )
