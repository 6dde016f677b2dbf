"""Step 1: replace every fuzzy number of a stage by a crisp one. Random data stays."""

from collections.abc import Sequence
from dataclasses import replace

from fuzzytp.quantities import Fuzzy, Quantities, Quantity
from fuzzytp.quantities.rules import RULES
from fuzzytp.scenario.types import Method, Objective, Stage


def defuzzify(stage: Stage, method: Method, membership: float = 1.0) -> Stage:
    """`membership` is the level at which `max-membership` cuts the limits."""
    rule = RULES[method.limit_rule]
    level = getattr(method, rule.reads) if rule.reads else membership

    def cells(given: Quantities, is_ceiling: bool) -> Quantities:
        value = (rule.as_gain if is_ceiling else rule.as_cost)(given, level)
        return replace(given, value=value, corners=None)

    def each(given: Sequence[Quantity | None], is_ceiling: bool) -> list[Quantity | None]:
        fuzzy = Quantities.of([quantity for quantity in given if isinstance(quantity, Fuzzy)])
        numbers = iter(cells(fuzzy, is_ceiling).value.tolist())
        return [next(numbers) if isinstance(quantity, Fuzzy) else quantity for quantity in given]

    floors = each([limit.at_least for limit in stage.limits], is_ceiling=False)
    ceilings = each([limit.at_most for limit in stage.limits], is_ceiling=True)
    amounts = each([budget.at_most for budget in stage.budgets], is_ceiling=True)
    return replace(
        stage,
        limits=tuple(
            limit
            if low is limit.at_least and high is limit.at_most
            else replace(limit, at_least=low, at_most=high)
            for limit, low, high in zip(stage.limits, floors, ceilings, strict=True)
        ),
        budgets=tuple(
            replace(budget, at_most=amount)
            for budget, amount in zip(stage.budgets, amounts, strict=True)
            if amount is not None
        ),
        route_capacity=stage.route_capacity and cells(stage.route_capacity, is_ceiling=True),
        route_minimum=stage.route_minimum and cells(stage.route_minimum, is_ceiling=False),
        objectives=tuple(defuzzify_costs(objective, method) for objective in stage.objectives),
    )


def defuzzify_costs(objective: Objective, method: Method, pessimistic: bool = False) -> Objective:
    rule = RULES[method.cost_rule]
    level = getattr(method, rule.reads) if rule.reads else 1.0
    mirrored = (objective.sign < 0) != (pessimistic and method.cost_rule == "alpha-cut")
    formula = rule.as_gain if mirrored else rule.as_cost
    terms = {
        term: replace(cells, value=formula(cells, level), corners=None)
        for term, cells in objective.terms.items()
    }
    return replace(objective, terms=terms)
