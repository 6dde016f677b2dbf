"""One function for each family of constraints."""

import math

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.crisp.magnitudes import common_unit, term_size
from fuzzytp.crisp.problem import Limits
from fuzzytp.model.big_m import tightened
from fuzzytp.model.routes import Routes
from fuzzytp.model.spread import spread_terms
from fuzzytp.model.transport import Expression, FlowRows, Key, TransportModel, linear


def members(row: Ints) -> dict[int, Ints]:
    """For each row that occurs, the places where it does."""
    order = np.argsort(row, kind="stable")
    rows, starts = np.unique(row[order], return_index=True)
    groups = dict(zip(rows.tolist(), np.split(order, starts[1:]), strict=False))
    groups.pop(-1, None)
    return groups


def _key(model: TransportModel, limits: Limits, row: int) -> Key:
    if limits.kind == "route_capacity":
        return model.flow_keys(model.problem.flows.route_starts[[row]], with_item=False)[0]
    return tuple(part for part in model.problem.limit_name(limits, row)[1:] if part is not None)


def add_sums(model: TransportModel, limits: Limits) -> None:
    """Supplies, demands, capacities and budgets: each bounds a sum of flows."""
    problem, unit = model.problem, model.quantity_unit
    if limits.cost is not None:
        unit = common_unit([term_size(problem, "per_unit", limits.cost)])
    at_least, at_most = tightened(problem, limits)
    groups = members(limits.row[model.chosen])
    rows = np.flatnonzero((at_least > 0) | np.isfinite(at_most))
    if limits.kind == "route_capacity":
        # There is one for each route, so only those of chosen flows are built.
        rows = rows[np.isin(rows, list(groups)) | (at_most[rows] < 0)]
    keys = {row: _key(model, limits, row) for row in rows.tolist()}

    short = {}
    if model.elastic:
        needy = [row for row in keys if at_least[row] > 0]
        variables = model.variables(f"{limits.kind}_short", [keys[row] for row in needy], unit)
        short = dict(zip(needy, variables, strict=True))
        model.shortfalls += variables

    constraints = {}
    for row, key in keys.items():
        body = _sum(model, limits, row, groups.get(row))
        low, high = float(at_least[row]), float(at_most[row])
        if row in short:
            body = body + short[row]
        bounds = (low if low > 0 else None, body, high if high < math.inf else None)
        constraints[key] = (body, high) if low == high else bounds
    made = model.constrain(limits.kind, constraints, unit)
    by_row = dict(zip(keys, made, strict=True))
    model.flow_rows.append(FlowRows(limits.row, limits.cost, unit, limits, by_row))


def _sum(model: TransportModel, limits: Limits, row: int, places: Ints | None) -> Expression:
    places = np.zeros(0, int) if places is None else places
    costs = None if limits.cost is None else limits.cost[model.chosen[places]].tolist()
    body = linear([model.ship[at] for at in places.tolist()], costs)
    if not body.nargs():
        body = linear([model.nothing])
    if (risk := limits.risk) and risk.z[row] > 0:
        terms, sizes = spread_terms(model, model.ship, places, risk.costs[places].sd())
        if own_sd := float(risk.own_sd[row]):
            terms, sizes = [*terms, own_sd], [*sizes, own_sd]
        cone = model.cone("budget_spread", terms, common_unit(sizes))
        model.cones.append(cone)
        body = body + float(risk.z[row]) * cone.norm
    return body


def add_max_routes(model: TransportModel, limits: Limits, routes: Routes) -> None:
    rows = {
        _key(model, limits, row): linear(routes.in_use(own)) <= float(limits.at_most[row])
        for row, own in members(limits.row[model.problem.flows.route_starts]).items()
        if len(own) > limits.at_most[row]
    }
    model.constrain("max_routes", rows)


def add_minimum_loads(model: TransportModel, limits: Limits, routes: Routes) -> None:
    """A route carries nothing, or at least its minimum."""
    minimum = tightened(model.problem, limits)[0]
    bounded = np.flatnonzero(minimum > 0)
    rows = {
        routes.keys[route]: routes.load(route) >= float(minimum[route]) * in_use
        for route, in_use in zip(bounded.tolist(), routes.in_use(bounded), strict=True)
    }
    model.constrain("route_minimum", rows, model.quantity_unit)
