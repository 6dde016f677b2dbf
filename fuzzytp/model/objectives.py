"""Each objective is a variable, `value[name]`, equal to the sum of its terms."""

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.crisp.magnitudes import common_unit, value_size
from fuzzytp.crisp.problem import CrispObjective
from fuzzytp.model.routes import Routes
from fuzzytp.model.spread import spread_terms
from fuzzytp.model.transport import Expression, FlowRows, TransportModel, Variable, linear


def add_objectives(model: TransportModel, routes: Routes) -> None:
    objectives = model.problem.objectives
    totals = [_sum_of_terms(model, objective, routes) for objective in objectives]
    names = [objective.name for objective in objectives]
    units = [value_size(model.problem, objective) for objective in objectives]
    model.values = model.variables("value", names, units, low=None)
    rows = {
        name: (total - value, 0.0)
        for name, total, value in zip(names, totals, model.values, strict=True)
    }
    model.value_rows = model.constrain("value_is", rows, units)
    for objective, constraint, unit in zip(objectives, model.value_rows, units, strict=True):
        if "per_unit" in objective.terms:
            cells = objective.terms["per_unit"]
            model.flow_rows.append(FlowRows(None, cells, unit, constraints={0: constraint}))


def _sum_of_terms(model: TransportModel, objective: CrispObjective, routes: Routes) -> Expression:
    total, spread, sizes = 0.0, [], []
    for term, cells in objective.terms.items():
        if term == "longest_route":
            total = total + _longest_route(model, cells, routes)
            continue
        sd = objective.sd.get(term)
        paid, amounts = _amounts(model, term, (cells != 0) | (sd is not None and sd > 0), routes)
        total = total + linear(amounts, cells[paid].tolist())
        if sd is not None:
            terms, size = spread_terms(model, amounts, np.arange(len(paid)), sd[paid])
            spread += terms
            sizes += size
    if spread:
        cone = model.cone("spread", spread, common_unit(sizes))
        model.cones.append(cone)
        total = total + objective.sign * objective.z * cone.norm
    return total


def _amounts(
    model: TransportModel, term: str, matters: np.ndarray, routes: Routes
) -> tuple[Ints, list[Variable]]:
    """The cells of a term, and the variables that they multiply."""
    if term == "per_unit":
        return model.chosen, model.ship
    charged = np.flatnonzero(matters)
    return charged, routes.in_use(charged) if term == "per_route" else routes.vehicles(charged)


def _longest_route(model: TransportModel, cells: Floats, routes: Routes) -> Expression:
    """A ladder of switches, one for each distinct length: far tighter than one per route."""
    flows = model.problem.flows
    stage_of, total = flows.stage[flows.route_starts], 0.0
    for stage in range(flows.stage_count):
        own = np.flatnonzero((stage_of == stage) & (cells > 0))
        lengths, rung = np.unique(cells[own], return_inverse=True)
        reaches = model.variables("reaches", lengths.tolist(), high=1.0, whole=True)
        order = {at: reaches[at] <= reaches[at - 1] for at in range(1, len(reaches))}
        model.constrain("reaches_in_order", order)
        loads, switches = {}, {}
        for route, at in zip(own.tolist(), rung.tolist(), strict=True):
            if (in_use := routes.switch(route)) is None:
                loads[routes.keys[route]] = routes.only_if(route, reaches[at])
            else:
                switches[routes.keys[route]] = in_use <= reaches[at]
        model.constrain("load_in_reach", loads, model.quantity_unit)
        model.constrain("use_in_reach", switches)
        total = total + linear(reaches, np.diff(lengths, prepend=0.0).tolist())
    return total
