"""A plan: how much each flow carries."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.network import Flows

# A load this little above a whole number of vehicles is rounding, not a further vehicle.
VEHICLE_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Plan:
    flows: Flows
    vehicle_capacity: Floats
    used: Ints
    """The flows that carry anything, in order."""
    quantity: Floats
    rounding: float = 0.0
    """How far each quantity may be off, in a plan that was printed."""

    @cached_property
    def routes(self) -> Ints:
        """The routes that carry anything."""
        return np.unique(self.flows.route[self.used])

    @cached_property
    def load(self) -> Floats:
        """For each used route, the least that its quantities may stand for."""
        place = np.searchsorted(self.routes, self.flows.route[self.used])
        least = self.quantity - np.minimum(self.rounding, np.abs(self.quantity) / 2)
        return np.bincount(place, least, len(self.routes)).astype(float)

    @cached_property
    def vehicles(self) -> Floats:
        """For each used route; NaN where vehicles are not counted."""
        conveyance = self.flows.conveyance[self.flows.route_starts[self.routes]]
        return np.ceil(self.load / self.vehicle_capacity[conveyance] * (1 - VEHICLE_NOISE))

    def amounts(self, term: str) -> tuple[Ints, Floats]:
        """Which cells of an objective's term the plan pays for, and how many times each."""
        if term == "per_unit":
            return self.used, self.quantity
        if term == "per_vehicle":
            return self.routes, np.nan_to_num(self.vehicles)
        return self.routes, np.ones(len(self.routes))

    def cells(self, term: str) -> tuple[Ints, Floats]:
        """Like `amounts`, with the two stages' copies of a cell added up: it is drawn once."""
        at, amount = self.amounts(term)
        count = len(self.flows) if term == "per_unit" else self.flows.route_count
        cells, place = np.unique(at % max(count // self.flows.stage_count, 1), return_inverse=True)
        return cells, np.bincount(place, amount, len(cells)).astype(float)

    def total(self, term: str, cells: Floats) -> Floats:
        """The term's worth, given `cells` for `amounts(term)` along the last axis."""
        if term != "longest_route":
            return np.asarray(cells @ self.amounts(term)[1])
        stage = self.flows.stage[self.flows.route_starts[self.routes]]
        longest = [cells[..., stage == s].max(axis=-1) for s in np.unique(stage)]
        return np.asarray(sum(longest, np.zeros(cells.shape[:-1])))
