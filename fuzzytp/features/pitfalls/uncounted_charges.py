"""Warn where a budget, or a constraint with `of`, misstates what a plan spends.

Without `terms`, both add up `per_unit` cells alone. That misleads if charges and tiers take the
real spend past the limit, or if a discount leaves room under a limit that binds.
"""

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.problem.blocks import ConstraintBlock
from fuzzytp.problem.feasibility import activity
from fuzzytp.problem.objective import Objective
from fuzzytp.problem.plan import Plan
from fuzzytp.problem.sparse import SHIP, totals
from fuzzytp.scenario.types import Stage
from fuzzytp.words import joined, number

ROUTE_CHARGES = ("per_route", "per_vehicle")


def uncounted_charge_warnings(stage: Stage, plan: Plan) -> list[str]:
    """Return a warning for each limit on `per_unit` cells whose other charges would matter."""
    warnings = []
    for block in plan.problem.limits:
        if block.weights is None or block.weights.objective is None or block.per:
            continue
        if block.weights.others is not None:
            # It names its `terms`, so what it leaves out is meant.
            continue
        objective = plan.problem.objectives[block.weights.objective]
        left_out = {
            name: _by_row(block, plan, by_flow)
            for name, by_flow in _uncounted_by_flow(stage, objective, plan).items()
        }
        if left_out and (warning := _warning(block, plan, objective, left_out)):
            warnings.append(warning)
    return warnings


def _uncounted_by_flow(stage: Stage, objective: Objective, plan: Plan) -> dict[str, Floats]:
    """By key, what each used flow pays beyond its cell. Items share a charge by their loads."""
    flows = stage.flows
    uncounted = {}
    for name in ROUTE_CHARGES:
        if term := objective.terms.get(name):
            assert term.labels is not None
            cells = term.cells.value[term.labels.locate(flows.routes)]
            route = flows.route[plan.used]
            (variables,) = term.amounts.variables
            if cells.any() and variables in plan.problem.variables:
                charge = cells[route] * plan.dense(variables)[route]
                load = totals(route, plan.quantity, flows.route_count)[route]
                uncounted[name] = charge * plan.quantity / np.where(load == 0, 1.0, load)
    cells, amounts = objective.terms["per_unit"].linear()
    for name in amounts.variables:
        if name != SHIP:
            rates = amounts.transposed(cells, name, plan.problem.variables[name].count)
            paid = rates[plan.used] * plan.dense(name)[plan.used]
            uncounted["tiers"] = uncounted.get("tiers", 0.0) + paid
    return uncounted


def _by_row(block: ConstraintBlock, plan: Plan, by_flow: Floats) -> Floats:
    assert block.weights
    row, flow, _ = block.weights.flows.entries(SHIP, plan.used)
    return totals(row, by_flow[flow], block.count)


def _warning(
    block: ConstraintBlock, plan: Plan, objective: Objective, left_out: dict[str, Floats]
) -> str | None:
    """Return the warning for a block, if a row with charges `left_out` binds or would break."""
    counted = activity(block, plan)
    extra = np.sum(list(left_out.values()), axis=0)
    whole = activity(block, plan, also=extra)
    is_distorted = whole.over | whole.under | counted.binding
    rows = np.flatnonzero(is_distorted & (np.abs(extra) > counted.tolerance))
    if not len(rows):
        return None
    row = int(rows[0])
    name = block.names(rows[:1])[0]
    subject = f"the budget of {name.name}"
    if block.name != "budget":
        subject = f"the constraint {name.name}" + (f" ({name.member})" if name.member else "")
    terms = joined([f"`{key}`" for key, amounts in left_out.items() if amounts[row]])
    others = f" The same holds for {len(rows) - 1:,} more." if len(rows) > 1 else ""
    is_ceiling = bool(whole.over[row]) or not (whole.under[row] or np.isinf(block.upper[row]))
    bound = block.upper[row] if is_ceiling else block.lower[row]
    message = (
        f"{subject} counts only the `per_unit` cells of {objective.name}, "
        f"{number(counted.total[row])} against {number(bound)}; with {terms} the plan comes to "
        f"{number(whole.total[row])} there.{others}"
    )
    if is_ceiling != (objective.sign > 0):
        # Charges cannot be held to a bound that more of them would help to meet.
        return f"{message} Allow for the difference in its bound"
    charges = [key for key, amounts in left_out.items() if amounts[row] and key != "tiers"]
    terms = ", ".join(["per_unit", *charges])
    return f"{message} To limit that sum, add `terms: [{terms}]` beside `of: {objective.name}`"
