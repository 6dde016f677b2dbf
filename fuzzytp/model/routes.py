"""Variables that belong to a route as a whole. Each is made when a term first asks for it."""

from functools import cached_property

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.crisp.plan import VEHICLE_NOISE
from fuzzytp.model.big_m import route_ceilings
from fuzzytp.model.transport import Expression, TransportModel, Variable, linear


class UnlimitedRoute(Exception):
    """Nothing bounds this route's load, so there is no big-M to tell whether it is in use."""

    def __init__(self, route: int) -> None:
        self.route = route


class Routes:
    def __init__(self, model: TransportModel) -> None:
        self.model = model
        self.flows = model.problem.flows
        self._in_use: dict[int, Variable] = {}
        self._vehicles: dict[int, Variable] = {}

    @cached_property
    def keys(self) -> list[tuple[str, ...]]:
        return self.model.flow_keys(self.flows.route_starts, with_item=False)

    @cached_property
    def ceilings(self) -> Floats:
        return route_ceilings(self.model.problem, floors_hold=not self.model.elastic)

    @cached_property
    def _ends(self) -> list[int]:
        return [*self.flows.route_starts.tolist(), len(self.flows)]

    def load(self, route: int) -> Expression:
        return linear(self.model.ship[self._ends[route] : self._ends[route + 1]])

    def only_if(self, route: int, switch: Variable) -> Expression:
        """The route carries nothing unless `switch` is 1."""
        if np.isinf(self.ceilings[route]):
            raise UnlimitedRoute(route)
        return self._capped(route, float(self.ceilings[route]), switch)

    def _capped(self, route: int, each: float, count: Variable) -> Expression:
        self.model.load_caps.append((route, each, count))
        return self.load(route) <= each * count

    def in_use(self, routes: Ints) -> list[Variable]:
        if new := [route for route in routes.tolist() if route not in self._in_use]:
            keys = [self.keys[route] for route in new]
            made = self.model.variables("in_use", keys, high=1.0, whole=True)
            self._in_use.update(zip(new, made, strict=True))
            rows = {self.keys[route]: self.only_if(route, self._in_use[route]) for route in new}
            self.model.constrain("only_if_in_use", rows, self.model.quantity_unit)
        return [self._in_use[route] for route in routes.tolist()]

    def switch(self, route: int) -> Variable | None:
        """The route's `in_use`, if it has one already."""
        return self._in_use.get(route)

    def are_counted(self, routes: Ints) -> bool:
        """Whether each of these routes has its `vehicles` already."""
        return all(route in self._vehicles for route in routes.tolist())

    def vehicles(self, routes: Ints) -> list[Variable]:
        if new := [route for route in routes.tolist() if route not in self._vehicles]:
            conveyance = self.flows.conveyance[self.flows.route_starts[new]]
            capacity, ceiling = self.model.problem.vehicle_capacity[conveyance], self.ceilings[new]
            most = np.ceil(ceiling / capacity * (1 - VEHICLE_NOISE))
            keys = [self.keys[route] for route in new]
            made = self.model.variables("vehicles", keys, high=most, whole=True)
            self._vehicles.update(zip(new, made, strict=True))
            # A vehicle larger than any load is a big-M too.
            holds = np.minimum(capacity, ceiling).tolist()
            rows = {
                self.keys[route]: self._capped(route, each, count)
                for route, each, count in zip(new, holds, made, strict=True)
            }
            self.model.constrain("vehicles_hold", rows, self.model.quantity_unit)
        return [self._vehicles[route] for route in routes.tolist()]
