"""Step 2: the deterministic equivalent of a stage that has no fuzzy numbers left."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.crisp.problem import BudgetRisk, CrispObjective, Limits, Problem
from fuzzytp.crisp.recheck import row_sums
from fuzzytp.network import Flows
from fuzzytp.quantities import Quantities
from fuzzytp.quantities.distributions import z_score
from fuzzytp.scenario.types import Limit, Objective, Stage


def deterministic_equivalent(stage: Stage, confidence: float) -> Problem:
    limits = (
        *_node_limits(stage, confidence),
        *_budgets(stage, confidence),
        *_max_routes(stage),
        *_route_limits(stage, confidence),
    )
    objectives = tuple(crisp_objective(o, stage.flows) for o in stage.objectives)
    return Problem(
        stage.network, stage.flows, limits, objectives, stage.vehicle_capacity, stage.integer
    )


def crisp_objective(objective: Objective, flows: Flows) -> CrispObjective:
    terms, sd = {}, {}
    for term, cells in objective.terms.items():
        terms[term] = cells.value
        if cells.randoms and (risk := objective.risk):
            source = flows.source if term == "per_unit" else flows.source[flows.route_starts]
            priced = risk.mean[source] * cells.value + objective.sign * risk.sd[source] * cells.sd()
            terms[term] = np.where(cells.is_random, priced, cells.value)
        elif cells.randoms and objective.confidence not in (None, 0.5) and cells.sd().any():
            sd[term] = cells.sd()
    z = z_score(objective.confidence) if objective.confidence else 0.0
    return CrispObjective(objective.name, objective.sign, terms, sd, z)


def _floors(cells: Quantities, confidence: float) -> Floats:
    numbers = cells.of_randoms(lambda random: random.at_least(confidence), cells.value)
    return np.where(np.isnan(numbers), -np.inf, numbers)


def _ceilings(cells: Quantities, confidence: float) -> Floats:
    numbers = cells.of_randoms(lambda random: random.at_most(confidence), cells.value)
    return np.where(np.isnan(numbers), np.inf, numbers)


def _in_stage(row: Ints, flows: Flows, stage: int | None) -> Ints:
    return row if stage is None else np.where(flows.stage == stage, row, -1)


def _node_limits(stage: Stage, confidence: float) -> Iterator[Limits]:
    families: dict[tuple[str, int | None], list[Limit]] = {}
    for limit in stage.limits:
        families.setdefault((limit.kind, limit.stage), []).append(limit)
    flows, shape = stage.flows, stage.network.shape
    axes = {"supply": 0, "demand": 1, "capacity": 2}
    for (kind, part), limits in families.items():
        node = np.array([limit.node for limit in limits])
        item = np.array([limit.item for limit in limits])
        by_item = kind != "capacity" and shape[3] > 1
        row = (flows.source, flows.destination, flows.conveyance)[axes[kind]]
        if by_item or len(limits) < shape[axes[kind]]:
            row_of = np.full((shape[axes[kind]], shape[3]), -1, np.int32)
            row_of[node, item] = np.arange(len(limits))
            row = row_of[row, flows.item if by_item else 0]
        low = Quantities.of([limit.at_least for limit in limits])
        high = Quantities.of([limit.at_most for limit in limits])
        floors, ceilings = _floors(low, confidence), _ceilings(high, confidence)
        yield Limits(
            kind,
            _in_stage(row, flows, part),
            # The two ends of a fuzzy `exactly` can meet but for the last bit.
            np.where(np.isclose(floors, ceilings, rtol=1e-12, atol=0), ceilings, floors),
            ceilings,
            node,
            None if kind == "capacity" else item,
            part,
            given={"at_least": low, "at_most": high},
        )


def _budgets(stage: Stage, confidence: float) -> Iterator[Limits]:
    for of in sorted({budget.objective for budget in stage.budgets}):
        budgets = [budget for budget in stage.budgets if budget.objective == of]
        costs = stage.objectives[of].terms["per_unit"]
        node = np.array([budget.destination for budget in budgets])
        row_of = np.full(len(stage.network.destinations), -1, np.int32)
        row_of[node] = np.arange(len(budgets))
        amounts = Quantities.of([budget.at_most for budget in budgets])
        limits = Limits(
            "budget",
            row_of[stage.flows.destination],
            np.full(len(budgets), -np.inf),
            _ceilings(amounts, confidence),
            node,
            cost=costs.value,
            objective=of,
            given={"at_most": amounts},
        )
        yield _over_random_costs(limits, costs, confidence) if costs.randoms else limits


def _over_random_costs(limits: Limits, costs: Quantities, confidence: float) -> Limits:
    at_risk = row_sums(limits, np.arange(len(limits.row)), costs.sd()) > 0
    if not at_risk.any():
        return limits
    amounts = limits.given["at_most"]
    promised = amounts.of_randoms(lambda random: random.promised(confidence), confidence)
    z = np.array([z_score(p) if risky else 0.0 for p, risky in zip(promised, at_risk, strict=True)])
    return replace(
        limits,
        at_most=np.where(at_risk, amounts.value, limits.at_most),
        risk=BudgetRisk(costs, z, amounts.sd(), np.where(at_risk, promised, np.nan)),
    )


def _max_routes(stage: Stage) -> Iterator[Limits]:
    capped = np.isfinite(stage.max_routes)
    if capped.any():
        row = np.where(capped, np.cumsum(capped) - 1, -1)[stage.flows.source]
        caps = stage.max_routes[capped]
        for part in (0, 1) if stage.with_surplus else (None,):
            rows, floors = _in_stage(row, stage.flows, part), np.full(len(caps), -np.inf)
            yield Limits("max_routes", rows, floors, caps, np.flatnonzero(capped), stage=part)


def _route_limits(stage: Stage, confidence: float) -> Iterator[Limits]:
    for name, cells in stage.route_bounds().items():
        row, count = stage.flows.route, stage.flows.route_count
        routes, free = np.arange(count, dtype=np.int32), np.broadcast_to(np.inf, count)
        if name == "capacity":
            ceilings = _ceilings(cells, confidence)
            yield Limits("route_capacity", row, -free, ceilings, routes, given={"at_most": cells})
        elif ((floors := _floors(cells, confidence)) > 0).any():
            yield Limits("route_minimum", row, floors, free, routes, given={"at_least": cells})
