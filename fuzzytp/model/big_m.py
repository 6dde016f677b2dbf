"""The most that a route need ever carry. A loose bound would let goods ride an "unused" route."""

import numpy as np

from fuzzytp.arrays import Flags, Floats
from fuzzytp.crisp.problem import NODE_LIMITS, Limits, Problem

WHOLE_NOISE = 1e-9


def tightened(problem: Problem, limits: Limits) -> tuple[Floats, Floats]:
    """The two sides of a family, rounded inward where only whole units are shipped."""
    if not problem.integer or limits.cost is not None:
        return limits.at_least, limits.at_most
    return np.ceil(limits.at_least - WHOLE_NOISE), np.floor(limits.at_most + WHOLE_NOISE)


def has_empty_range(problem: Problem) -> bool:
    """A limit that nothing can meet. No row can stand for it, in Pyomo or in HiGHS."""
    sides = (tightened(problem, limits) for limits in problem.limits)
    return any((at_least > at_most).any() for at_least, at_most in sides)


def _flow_ceilings(problem: Problem, floors_hold: bool) -> Floats:
    """For each flow, the least of what the limits allow and what an efficient plan could want."""
    ceiling, needed = np.full(len(problem.flows), np.inf), np.zeros(len(problem.flows))
    for limits in problem.limits:
        at_least, at_most = tightened(problem, limits)
        if limits.cost is not None:
            ceiling = np.minimum(ceiling, _affordable(limits))
        elif limits.kind != "max_routes":
            ceiling = np.minimum(ceiling, limits.by_flow(at_most, np.inf))
            needed = np.maximum(needed, limits.by_flow(at_least, 0.0))
    if floors_hold:
        ceiling = np.minimum(ceiling, _left_by_others(problem))
    # Where more never helps, a flow above all its floors can be cut back to the highest of them.
    ceiling = np.where(_more_can_help(problem), ceiling, np.minimum(ceiling, needed))
    if problem.integer:
        np.floor(ceiling + WHOLE_NOISE, out=ceiling)
    return np.asarray(np.maximum(ceiling, 0.0))


def route_ceilings(problem: Problem, floors_hold: bool = True) -> Floats:
    starts = problem.flows.route_starts
    if not len(starts):
        return np.zeros(0)
    ceiling: Floats = np.add.reduceat(_flow_ceilings(problem, floors_hold), starts)
    for limits in problem.limits:
        if limits.kind in ("capacity", "route_capacity"):
            shared = limits.by_flow(tightened(problem, limits)[1], np.inf)[starts]
            ceiling = np.minimum(ceiling, np.maximum(shared, 0.0))
    return ceiling


def _affordable(budgets: Limits) -> Floats:
    assert budgets.cost is not None
    # A negative cost pays for other flows, so its budget proves nothing.
    amount = budgets.at_most.copy()
    amount[budgets.row[(budgets.cost < 0) & (budgets.row >= 0)]] = np.inf
    available, unbounded = budgets.by_flow(amount, np.inf), np.full(len(budgets.cost), np.inf)
    return np.asarray(np.divide(available, budgets.cost, out=unbounded, where=budgets.cost > 0))


def _left_by_others(problem: Problem) -> Floats:
    """A node takes at most the grand total, less what the others of its kind must take."""
    nodes = [limits for limits in problem.limits if limits.kind in NODE_LIMITS]
    sides = [tightened(problem, limits) for limits in nodes]
    covering = [
        float(at_most.sum())
        for limits, (_, at_most) in zip(nodes, sides, strict=True)
        if (limits.row >= 0).all()
    ]
    total = min(covering, default=np.inf)
    left = np.full(len(problem.flows), total)
    for limits, (at_least, _) in zip(nodes, sides, strict=True):
        floors = np.maximum(at_least, 0.0)
        # The margin keeps the rounding of the sums from cutting off a plan.
        spare = total * (1 + 1e-14) - floors.sum()
        left = np.minimum(left, spare + limits.by_flow(floors, 0.0))
    return left


def _more_can_help(problem: Problem) -> Flags:
    helps = np.zeros(len(problem.flows), bool)
    for objective in problem.objectives:
        if "per_unit" in objective.terms:
            helps |= objective.sign * objective.terms["per_unit"] < 0
    for limits in problem.limits:
        if limits.cost is not None:
            helps |= (limits.cost < 0) & (limits.row >= 0)
    return helps
