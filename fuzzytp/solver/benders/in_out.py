"""The relaxation of binary first decisions, by in-out separation (Ben-Ameur and Neto, 2007).

The master's optimum jumps between far corners, and cuts from there say little about the good
choices. So each cut is taken at a point between that optimum and a *core*, which starts with
everything open, or near a good choice, and follows the best point so far:

    point = step · optimum + (1 − step) · core

A few dozen such cuts give the bound of the linear relaxation with all its ceilings. They also make
the integer master's first choices good ones.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import Clock
from fuzzytp.solver.benders.master import MasterProblem

# The usual step. It is doubled while the cuts leave the master's optimum where it was.
STEP = 0.25
# From a core that is known to be good, a shorter one takes as many rounds and half the pivots.
WARM_STEP = 0.1
# Short of 1, so that a closed switch is ajar and has meaningful duals.
LONGEST_STEP = 0.999
# The relaxation counts as solved within this share of its value; or of its distance from the
# incumbent, most of which only the integer master can close.
SHARE_OF_VALUE, SHARE_OF_GAP = 1e-4, 0.03
# Of the losses' scale. At a bound of 0, rounding alone would seem to cut off the optimum for ever.
SHARE_OF_UNIT = 1e-7
# A slow tail gains less than the integer master would.
MOST_ROUNDS = 150


class InOut:
    def __init__(self, problem: MasterProblem, core: Floats | None = None) -> None:
        self._problem = problem
        self._master = problem.relaxed_master()
        self._core = problem.limits.upper.copy() if core is None else core
        self._usual_step = STEP if core is None else WARM_STEP

    def rounds(
        self,
        add_cuts: Callable[[Floats], object],
        clock: Clock,
        incumbent: float,
        share_of_value: float = SHARE_OF_VALUE,
    ) -> Iterator[float]:
        """Add cuts until the relaxation is solved, and yield a bound after each round.

        `add_cuts` solves the subproblems at an x, and adds their cuts to the problem.
        Raises Undecided if a solve gives no verdict, as when the time has run out.
        """
        problem = self._problem
        add_cuts(self._core)
        least_value = math.inf
        step = self._usual_step
        for _ in range(MOST_ROUNDS):
            if not clock.share_left or (proposal := self._master.best(clock)) is None:
                return
            optimum, bound = proposal
            yield bound
            precision = _precision(bound, incumbent, share_of_value)
            precision = max(precision, SHARE_OF_UNIT * problem.usual_loss)
            if min(least_value, incumbent) - bound <= precision:
                return
            point = step * optimum + (1 - step) * self._core
            point = np.clip(point, problem.limits.lower, problem.limits.upper)
            add_cuts(point)
            value = problem.least_loss(point)
            is_cut_off = problem.least_loss(optimum) > bound + precision
            if value < problem.least_loss(self._core) or not is_cut_off:
                self._core = point
            if problem.limits.allows(point[None])[0]:
                least_value = min(least_value, value)
            if not is_cut_off and step == LONGEST_STEP:
                return
            step = self._usual_step if is_cut_off else min(2 * step, LONGEST_STEP)


def _precision(bound: float, incumbent: float, share_of_value: float) -> float:
    if bound == -math.inf:
        return 0.0
    gap = incumbent - bound if incumbent < math.inf else 0.0
    return max(share_of_value * abs(bound), SHARE_OF_GAP * gap)
