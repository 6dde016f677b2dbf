"""Benders cuts on a compromise over sites, from a subproblem that only minimises weighted sums.

At any sites x, and with any weights w, the subproblem gives a cut that holds for every plan:

    w · loss ≥ constant + slope · x

Let φ(b) be the goal's least value where w · loss ≥ b. It is convex and never falls, so its tangent
turns that cut into one on the goal. This is a Lagrangian relaxation of the goal's dense rows, and
the weights move toward their duals. The cuts on sums serve any later goal too.

At whole x with no other whole numbers, a mixture of the subproblem's optima is a plan.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import Clock
from fuzzytp.solver.benders.cuts import BendersCut
from fuzzytp.solver.mip.incumbent import Incumbent
from fuzzytp.solver.mip.sites.bound import EASY_MASTER_NODES, TERM_NOISE, SiteBound
from fuzzytp.solver.mip.sites.mixtures import Mixture, least_level
from fuzzytp.solver.mip.sites.subproblem import SiteSubproblem
from fuzzytp.solver.mip.valuation import Valuation
from fuzzytp.solver.relaxation import RelaxedOptimum
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.uncertified_simplex import Undecided

# The weights stay if a mixture is within this many times the precision of the bound.
WEIGHTS_ROOM = 2
# The most changes of the weights: in the relaxation, and at one set of sites.
MOST_REWEIGHINGS, MOST_BALANCING_STEPS = 3, 6
# While no mixture keeps the goal's rows, a loss that is past its cap gets this much more weight.
PAST_CAP_FACTOR = 3.0
# Of the time, for the relaxation. The rest is for the sets of sites that its cuts favour.
RELAXATION_SHARE = 0.5
# Of the goal's value. Beyond this, the integer master gains more than the relaxation would.
FINEST_RELAXATION = 0.01


class SumCut(NamedTuple):
    """A cut on a weighted sum of the losses, with the sites and sizes at which it was taken."""

    weights: Floats
    cut: BendersCut
    choice: Floats


class SumCuts:
    """The subproblem of weighted sums, with all that it has given for any goal."""

    def __init__(self, subproblem: SiteSubproblem) -> None:
        self.subproblem = subproblem
        self.cuts: list[SumCut] = []
        self.losses: list[Floats] = []
        """Those of its optima that broke no row. Any mixture of them is in the relaxation."""
        self.core: Floats | None = None
        """The sites near the last goal's relaxed optimum."""

    def cut(self, x: Floats, weights: Floats, clock: Clock, *, is_exact: bool) -> SumCut:
        subproblem = self.subproblem
        subproblem.program.reweigh(weights)
        cut = SumCut(weights, subproblem.cut(x, clock, is_exact=is_exact), subproblem.choice)
        if not is_exact:
            # At a shut site that is not ajar, the duals say nothing of opening it.
            self.cuts.append(cut)
        if not subproblem.pays_penalty:
            self.losses.append(subproblem.program.losses)
        return cut


class CompromiseCuts:
    """The subproblem of a goal that has a hint. It offers the plans that it meets."""

    def __init__(
        self, sums: SumCuts, valuation: Valuation, incumbent: Incumbent[Solution], gap: float
    ) -> None:
        """The incumbent must have a plan that keeps the goal's rows. `gap` is what will do."""
        assert valuation.goal.hint
        self._sums = sums
        self._gap = gap
        self._valuation = valuation
        self._incumbent = incumbent
        self._weights = valuation.goal.hint.weights
        self._caps = np.array([valuation.most_loss(k) for k in range(len(self._weights))])
        self.program = sums.subproblem.program
        self.limits = sums.subproblem.limits
        self.choice = self.limits.upper

    def search(self, clock: Clock) -> float:
        """Improve the incumbent, and return a bound on the goal's first level."""
        bound = SiteBound(self, self._valuation.goal.levels[0].unit, self._sums.core)
        with suppress(Undecided):
            for known in self._sums.cuts:
                bound.add(self._on_goal(known), known.choice)
            self._relax(bound, clock.share(RELAXATION_SHARE))
            self._sums.core = bound.relaxed_choice
            while (x := bound.propose(clock, self._incumbent.value, EASY_MASTER_NODES)) is not None:
                bound.judge(x, clock, self._incumbent.value)
                self._valuation.report(self._incumbent.value, bound.bound)
                if self._incumbent.is_within(self._gap, bound.bound):
                    break
        return bound.bound

    def _relax(self, bound: SiteBound, clock: Clock) -> None:
        """Solve the strong relaxation, with other weights until a mixture is near its bound."""
        precision = max(self._gap, FINEST_RELAXATION)
        for _ in range(1 + MOST_REWEIGHINGS):
            for _ in bound.relax(clock, math.inf, precision):
                self._valuation.report(self._incumbent.value, bound.bound)
            mixture = Mixture.best(self._valuation, self._sums.losses)
            if not (mixture and clock.share_left) or _is_near(
                mixture.value, bound.bound, WEIGHTS_ROOM * precision
            ):
                return
            self._weights = mixture.next_weights(self._weights)

    def raise_penalty(self) -> bool:
        return self._sums.subproblem.raise_penalty()

    def cut(self, x: Floats, clock: Clock, *, is_exact: bool = False) -> BendersCut:
        """Return a cut on the goal. With `is_exact`, x is whole and its plan is offered."""
        if is_exact:
            return self._balance(x, clock)
        of_sum = self._sums.cut(x, self._weights, clock, is_exact=False)
        self.choice = of_sum.choice
        return self._on_goal(of_sum)

    def _balance(self, x: Floats, clock: Clock) -> BendersCut:
        """Move the weights at these sites, offer the best mixture, and return the highest cut."""
        subproblem, weights = self._sums.subproblem, self._weights
        cuts: list[BendersCut] = []
        optima: list[RelaxedOptimum] = []
        losses: list[Floats] = []
        mixture = None
        try:
            for _ in range(1 + MOST_BALANCING_STEPS):
                cuts.append(self._on_goal(self._sums.cut(x, weights, clock, is_exact=True)))
                least = max(cut.at(x) for cut in cuts)
                if subproblem.pays_penalty or least >= self._incumbent.value:
                    break
                optima.append(subproblem.optimum())
                losses.append(subproblem.program.losses)
                mixture = Mixture.best(self._valuation, losses)
                if mixture is None:
                    weights = weights * np.where(losses[-1] > self._caps, PAST_CAP_FACTOR, 1.0)
                elif _is_near(mixture.value, least, self._gap):
                    break
                else:
                    weights = mixture.next_weights(weights)
        finally:
            # Also if the time ran out.
            if mixture and mixture.value < self._incumbent.value:
                self._incumbent.offer(self._valuation.candidate_from_relaxed(mixture.of(optima)))
        return max(cuts, key=lambda cut: cut.at(x))

    def _on_goal(self, of_sum: SumCut) -> BendersCut:
        """Return the cut that this one gives on the goal, by a tangent of φ."""
        weights, cut, choice = of_sum
        assert self._incumbent.plan
        # Up to the incumbent's sum, the goal's rows can be kept.
        at_least = min(cut.at(choice), float(weights @ self._incumbent.plan.losses))
        tangent = least_level(self._valuation, [(weights, at_least)])
        if tangent is None:
            raise Undecided
        value, rises = tangent
        rise = float(rises[0])
        # The sum may be far larger than the goal, which would hide its rounding from the master.
        noise = TERM_NOISE * (abs(cut.constant) + float(np.abs(cut.slope).sum()))
        return BendersCut(value + rise * (cut.constant - noise - at_least), rise * cut.slope)


def _is_near(value: float, bound: float, gap: float) -> bool:
    return value - bound <= gap * abs(value)
