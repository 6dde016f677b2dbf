"""The smoothed dual of a transportation problem, and Newton's method on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fuzzytp.arrays import Flags, Floats, Ints
from fuzzytp.solver.columns import Family

MAX_CG_STEPS = 25
NEGLIGIBLE_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class SmoothedDual:
    """Minimise cost · x under the demand rows and the `families`, whose rows have prices.

    The prices are one vector, family after family. `curvature` couples the last of them, which
    belong to objectives whose weights the goal leaves open.
    """

    cost: Floats
    demand: Ints
    demand_lower: Floats
    demand_upper: Floats
    families: tuple[Family, ...]
    lower: Floats
    upper: Floats
    first_prices: Floats
    curvature: Floats
    reach: Floats
    """For each price, how much a unit of it changes the difference between two routes."""

    @property
    def row_count(self) -> int:
        return len(self.demand_lower) + len(self.lower)

    @cached_property
    def parts(self) -> list[slice]:
        ends = np.cumsum([len(family.position) for family in self.families]).tolist()
        return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]

    def restricted(self, keep: Ints) -> "SmoothedDual":
        families = tuple(family.restricted(keep) for family in self.families)
        return replace(self, cost=self.cost[keep], demand=self.demand[keep], families=families)

    def regret(self, prices: Floats) -> Floats:
        net = self.cost - self._credit(prices)
        net -= self._cheapest(net)[self.demand]
        return net

    def ascend(
        self, start: Floats, smoothing: float, radius: float, steps: int
    ) -> tuple[Floats, Floats, float]:
        """Better prices within `radius` of these, the flows' amounts, and how far they moved."""
        prices, room = start, radius / self.reach
        state = self._evaluate(prices, smoothing)
        for _ in range(steps):
            worth, amount, pinned = state
            slope, sign = self._slope(prices, amount)
            # At the edge of the region a price may only turn back.
            free = (sign != 0) & ~(
                (np.abs(prices - start) >= room * 0.999) & (slope * (prices - start) > 0)
            )
            step = self._newton_step(slope, free, amount, pinned, smoothing, room)
            for length in (1.0, 0.4, 0.1, 0.02):
                trial = np.clip(prices + length * step, start - room, start + room)
                trial[trial * sign < 0] = 0.0
                if (state := self._evaluate(trial, smoothing))[0] > worth:
                    break
            else:
                state = worth, amount, pinned
                break
            change, prices = float(np.abs((trial - prices) * self.reach).max()), trial
            if change < smoothing / 4:
                break
        return prices, state[1], float(np.abs((prices - start) * self.reach).max())

    def _credit(self, prices: Floats) -> Floats:
        credit = np.zeros(len(self.cost))
        for family, part in zip(self.families, self.parts, strict=True):
            if prices[part].any():
                credit += family.weigh(prices[part])
        return credit

    def _usage(self, amount: Floats) -> Floats:
        return np.concatenate([family.gather(amount) for family in self.families])

    def _by_demand(self, numbers: Floats) -> Floats:
        return np.asarray(np.bincount(self.demand, numbers, len(self.demand_lower)), float)

    def _cheapest(self, net: Floats) -> Floats:
        cheapest = np.full(len(self.demand_lower), np.inf)
        np.minimum.at(cheapest, self.demand, net)
        return cheapest

    def _coupled(self, prices: Floats) -> Floats:
        coupled, first = np.zeros(len(prices)), len(prices) - len(self.curvature)
        coupled[first:] = self.curvature @ prices[first:]
        return coupled

    def _evaluate(self, prices: Floats, smoothing: float) -> tuple[float, Floats, Flags]:
        """The dual's worth, each flow's amount, and which demands sit at a bound."""
        net = self.cost - self._credit(prices)
        cheapest = self._cheapest(net)
        share = np.exp((cheapest[self.demand] - net) / smoothing)
        served = np.isfinite(cheapest)
        total = np.where(served, self._by_demand(share), 1.0)
        soft = np.where(served, cheapest, 0.0) - smoothing * np.log(total)
        usual = np.where(self.demand_lower > 0, self.demand_lower, 1.0) / 10
        wanted = usual * np.exp(np.clip(-soft / smoothing, -50, 50))
        taken = np.clip(wanted, self.demand_lower, self.demand_upper) * served
        entropy = taken * (np.log(np.maximum(taken, 1e-300) / usual) - 1)
        bound = np.where(prices > 0, self.lower, np.where(prices < 0, self.upper, 0.0))
        worth = (
            taken @ soft + smoothing * entropy.sum() + prices @ (bound - self._coupled(prices) / 2)
        )
        return float(worth), share * (taken / total)[self.demand], taken != wanted

    def _slope(self, prices: Floats, amount: Floats) -> tuple[Floats, Floats]:
        """The gradient, and the sign that each price has or wants; 0 for a slack row."""
        usage = self._usage(amount) + self._coupled(prices)
        wanted = (usage < self.lower).astype(float) - (usage > self.upper)
        sign = np.where(prices != 0, np.sign(prices), wanted)
        return np.where(sign > 0, self.lower, np.where(sign < 0, self.upper, usage)) - usage, sign

    def _newton_step(
        self,
        slope: Floats,
        free: Flags,
        amount: Floats,
        pinned: Flags,
        smoothing: float,
        room: Floats,
    ) -> Floats:
        """Conjugate gradients on the Hessian, over the flows that are really in doubt."""
        taken = np.maximum(self._by_demand(amount), 1e-300)
        share = amount / taken[self.demand]
        unsure = np.flatnonzero(
            (share > NEGLIGIBLE_SHARE) & ((share < 1 - NEGLIGIBLE_SHARE) | ~pinned[self.demand])
        )
        few, weight = self.restricted(unsure), amount[unsure] / smoothing
        spread = pinned / np.maximum(few._by_demand(weight), 1e-300)
        # Damping keeps the step of a row that no route responds to within its room.
        damping = np.abs(slope) / room + 1e-9 * self.reach**2 / smoothing

        def hessian_times(vector: Floats) -> Floats:
            change = weight * few._credit(vector)
            change -= weight * (few._by_demand(change) * spread)[few.demand]
            return (few._usage(change) + self._coupled(vector) + damping * vector) * free

        doubt = weight * (1 - share[unsure] * pinned[few.demand])
        diagonal = np.abs(few._usage(doubt)) + damping
        for at in range(len(slope) - len(self.curvature), len(slope), 2):
            diagonal[at] = hessian_times(np.eye(1, len(slope), at)[0])[at] + damping[at]
        step, residual = np.zeros(len(slope)), slope * free
        direction = residual / diagonal
        size = first_size = float(residual @ direction)
        for _ in range(MAX_CG_STEPS):
            if size <= 1e-3 * first_size:
                break
            product = hessian_times(direction)
            length = size / max(float(direction @ product), 1e-300)
            step += length * direction
            residual -= length * product
            size, before = float(residual @ (residual / diagonal)), size
            direction = residual / diagonal + size / before * direction
        return step
