"""Whole vehicles must cover each node's floor. No plan is lost, but the search is far shorter."""

import math

import numpy as np

from fuzzytp.crisp.problem import NODE_LIMITS, Limits
from fuzzytp.model.big_m import tightened
from fuzzytp.model.limits import members
from fuzzytp.model.routes import Routes
from fuzzytp.model.transport import Expression, TransportModel, linear

# A floor this near a whole number of vehicles gains nothing from rounding up, and risks noise.
LEAST_FRACTION = 1e-3


def add_fleet_floors(model: TransportModel, routes: Routes) -> None:
    for limits in model.problem.limits:
        if limits.kind in NODE_LIMITS:
            _add_family(model, limits, routes)


def _add_family(model: TransportModel, limits: Limits, routes: Routes) -> None:
    problem, flows = model.problem, model.problem.flows
    rows: dict[int, Expression] = {}
    floors = np.bincount(limits.node, np.maximum(tightened(problem, limits)[0], 0.0))
    for node, own in members(limits.by_flow(limits.node, -1)).items():
        serving = np.unique(flows.route[own])
        if not routes.are_counted(serving):
            continue
        capacity = problem.vehicle_capacity[flows.conveyance[flows.route_starts[serving]]]
        for size in np.unique(capacity).tolist():
            # Mixed-integer rounding of Σ capacity · vehicles ≥ floor, in vehicles of this size.
            needed, worth = floors[node] / size, capacity / size
            if (fraction := needed % 1) > LEAST_FRACTION and needed < 1e6:
                rounded = np.floor(worth) + np.minimum(worth % 1 / fraction, 1.0)
                fleet = linear(routes.vehicles(serving), np.minimum(rounded, needed + 1).tolist())
                rows[len(rows) + 1] = fleet >= math.ceil(needed)
    model.constrain(f"{limits.kind}_fleet", rows)
