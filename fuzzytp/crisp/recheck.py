"""Value a plan and check it against the crisp problem. Every result passes through here."""

import math
from dataclasses import dataclass

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.crisp.magnitudes import quantity_unit
from fuzzytp.crisp.plan import Plan
from fuzzytp.crisp.problem import CrispObjective, LimitName, Limits, Problem

RELATIVE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Breach:
    name: LimitName
    limit: float
    used: float


def value(objective: CrispObjective, plan: Plan) -> float:
    total = sum(
        float(plan.total(term, cells[plan.amounts(term)[0]]))
        for term, cells in objective.terms.items()
    )
    variance = 0.0
    for term, sd in objective.sd.items():
        cells, amount = plan.cells(term)
        variance += float(np.square(sd[cells] * amount).sum())
    return total + objective.sign * objective.z * math.sqrt(variance)


def values(problem: Problem, plan: Plan) -> Floats:
    return np.array([value(objective, plan) for objective in problem.objectives])


def row_sums(limits: Limits, flows: np.ndarray, amounts: Floats) -> Floats:
    return np.bincount(limits.row[flows] + 1, amounts, limits.count + 1)[1:].astype(float)


def usage(limits: Limits, plan: Plan) -> Floats:
    """How much of each limit the plan uses."""
    if limits.kind == "max_routes":
        return row_sums(limits, plan.flows.route_starts[plan.routes], np.ones(len(plan.routes)))
    cost = 1.0 if limits.cost is None else limits.cost[plan.used]
    used = row_sums(limits, plan.used, cost * plan.quantity)
    if risk := limits.risk:
        cells, amount = plan.cells("per_unit")
        variance = row_sums(limits, cells, np.square(risk.costs[cells].sd() * amount))
        used += risk.z * np.sqrt(variance + risk.own_sd**2)
    return used


def allowance(problem: Problem, limits: Limits, plan: Plan) -> Floats:
    """How far past each limit a plan may go."""
    if limits.kind == "max_routes":
        return np.zeros(limits.count)
    noise = RELATIVE_TOLERANCE / 10 * quantity_unit(problem)
    doubt = plan.rounding + RELATIVE_TOLERANCE * np.abs(plan.quantity)
    if limits.cost is None:
        return noise + np.maximum(row_sums(limits, plan.used, doubt), plan.rounding)
    spent = row_sums(limits, plan.used, np.abs(limits.cost[plan.used]) * (noise + doubt))
    return spent + (RELATIVE_TOLERANCE * limits.risk.own_sd if limits.risk else 0.0)


def breaches(problem: Problem, plan: Plan, also_used: list[Floats] | None = None) -> list[Breach]:
    """`also_used` is, for each family, what goods on closed routes take up."""
    found = []
    for at, limits in enumerate(problem.limits):
        used = usage(limits, plan) + (also_used[at] if also_used else 0.0)
        slack = allowance(problem, limits, plan)
        under = used < limits.at_least - slack
        if limits.kind == "route_minimum":
            under &= used > 0
        for row in np.flatnonzero(under | (used > limits.at_most + slack)).tolist():
            limit = (limits.at_least if under[row] else limits.at_most)[row]
            found.append(Breach(problem.limit_name(limits, row), float(limit), float(used[row])))

    whole = np.round(plan.quantity) if problem.integer else plan.quantity
    fractional = np.abs(plan.quantity - whole) > plan.rounding + RELATIVE_TOLERANCE
    for at in np.flatnonzero(fractional | (plan.quantity < -plan.rounding)).tolist():
        negative = plan.quantity[at] < 0
        name = _flow_name(problem, "negative" if negative else "integer", plan.used[at])
        found.append(Breach(name, 0.0 if negative else float(whole[at]), float(plan.quantity[at])))
    return found


def _flow_name(problem: Problem, kind: str, at: int) -> LimitName:
    network, flows = problem.network, problem.flows
    route = network.route_of(flows, at)
    return LimitName(kind, route, network.item(flows.item[at]), problem.stage_name(flows.stage[at]))
