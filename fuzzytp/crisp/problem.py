"""The deterministic equivalent of a stage: nothing but numbers, in arrays."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzytp.arrays import Floats, Ints
from fuzzytp.crisp.plan import Plan
from fuzzytp.network import Flows, Network
from fuzzytp.quantities import Quantities
from fuzzytp.scenario.types import SURPLUS_STAGES

NODE_LIMITS = ("supply", "demand", "capacity")
ROUTE_LIMITS = ("route_capacity", "route_minimum")


class LimitName(NamedTuple):
    kind: str
    name: str
    item: str | None = None
    stage: str | None = None


@dataclass(frozen=True, eq=False)
class BudgetRisk:
    """Adds z · sqrt(Σ (sd · quantity)² + own_sd²) to what each budget uses."""

    costs: Quantities
    z: Floats
    own_sd: Floats
    confidence: Floats


@dataclass(frozen=True, eq=False)
class Limits:
    """A family of limits, in which each flow counts toward one row at most."""

    kind: str
    row: Ints
    """For each flow; -1 for none."""
    at_least: Floats
    at_most: Floats
    node: Ints
    """For each row: the source, destination, conveyance or route that it limits."""
    item: Ints | None = None
    stage: int | None = None
    cost: Floats | None = None
    """For a budget, what a unit of each flow uses up."""
    objective: int | None = None
    """For a budget, whose costs those are."""
    risk: BudgetRisk | None = None
    given: dict[str, Quantities] = field(default_factory=dict)
    """By side, the quantities behind the numbers, for drawing the random ones."""

    @property
    def count(self) -> int:
        return len(self.node)

    def by_flow(self, by_row: NDArray[Any], elsewhere: float) -> NDArray[Any]:
        """For each flow, its row's entry, or `elsewhere` if it counts toward none."""
        return np.append(by_row, elsewhere)[self.row]


@dataclass(frozen=True, eq=False)
class CrispObjective:
    name: str
    sign: int
    terms: dict[str, Floats]
    sd: dict[str, Floats] = field(default_factory=dict)
    """By term, the cells' spread, if the objective is to hold with a confidence."""
    z: float = 0.0


@dataclass(frozen=True, eq=False)
class Problem:
    network: Network
    flows: Flows
    limits: tuple[Limits, ...]
    objectives: tuple[CrispObjective, ...]
    vehicle_capacity: Floats
    integer: bool

    @property
    def signs(self) -> Floats:
        return np.array([objective.sign for objective in self.objectives], float)

    @property
    def is_discrete(self) -> bool:
        return (
            self.integer
            or any(limits.kind in ("max_routes", "route_minimum") for limits in self.limits)
            or any(term != "per_unit" for o in self.objectives for term in o.terms)
        )

    @property
    def has_cones(self) -> bool:
        return any(o.sd for o in self.objectives) or any(x.risk for x in self.limits)

    @property
    def is_linear(self) -> bool:
        return not (self.is_discrete or self.has_cones)

    def family(self, kind: str) -> Limits | None:
        return next((limits for limits in self.limits if limits.kind == kind), None)

    def plan(self, used: Ints, quantity: Floats) -> Plan:
        order = np.argsort(used)
        order = order[quantity[order] != 0]
        return Plan(self.flows, self.vehicle_capacity, used[order], quantity[order])

    def without_objectives(self) -> "Problem":
        return replace(self, objectives=())

    def stage_name(self, stage: int | None) -> str | None:
        return None if stage is None or self.flows.stage_count == 1 else SURPLUS_STAGES[stage]

    def limit_name(self, limits: Limits, row: int) -> LimitName:
        network, flows, node = self.network, self.flows, int(limits.node[row])
        stage = limits.stage
        if limits.kind in ROUTE_LIMITS:
            at = flows.route_starts[node]
            name = network.route_of(flows, at)
            stage = int(flows.stage[at])
        elif limits.kind in ("supply", "max_routes"):
            name = network.sources[node]
        elif limits.kind == "capacity":
            name = network.conveyances[node]
        else:
            name = network.destinations[node]
        item = None if limits.item is None else network.item(limits.item[row])
        return LimitName(limits.kind, name, item, self.stage_name(stage))
