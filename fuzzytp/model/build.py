"""Put the model together from its constraint families and terms."""

import numpy as np
from pyomo.common.gc_manager import PauseGC

from fuzzytp.arrays import Ints
from fuzzytp.crisp.problem import Problem
from fuzzytp.model.fleets import add_fleet_floors
from fuzzytp.model.limits import add_max_routes, add_minimum_loads, add_sums
from fuzzytp.model.objectives import add_objectives
from fuzzytp.model.routes import Routes
from fuzzytp.model.transport import TransportModel


def build_model(
    problem: Problem, chosen: Ints | None = None, *, elastic: bool = False
) -> TransportModel:
    """A linear problem may be built over `chosen` flows only.

    In an `elastic` model every `at_least` may be missed, by an amount in `model.shortfalls`.
    """
    chosen = np.arange(len(problem.flows)) if chosen is None else chosen
    model = TransportModel(problem, chosen, elastic)
    with PauseGC():
        keys = model.flow_keys(model.chosen)
        model.ship = model.variables("ship", keys, model.quantity_unit, whole=problem.integer)
        routes = Routes(model)
        for limits in problem.limits:
            if limits.kind == "max_routes":
                add_max_routes(model, limits, routes)
            elif limits.kind == "route_minimum":
                add_minimum_loads(model, limits, routes)
            else:
                add_sums(model, limits)
        add_objectives(model, routes)
        if not elastic and any("per_vehicle" in o.terms for o in problem.objectives):
            add_fleet_floors(model, routes)
    return model
