"""The best mixture of some plans for a goal, as in the decomposition of Dantzig and Wolfe (1960).

    minimise the goal,   where each loss ≥ Σ share · the plan's loss,   Σ share = 1

The duals of the loss rows are the weights of the sum whose optimum would help the mixture most.
They jump between extremes, so each step goes only part of the way to them (Wentges, 1997).
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import NO_LIMIT
from fuzzytp.errors import SolverError
from fuzzytp.problem.scaling import power_of_two
from fuzzytp.solver.highs import Highs
from fuzzytp.solver.lexicographic import LexicographicProgram
from fuzzytp.solver.mip.valuation import Valuation
from fuzzytp.solver.relaxation import RelaxedOptimum
from fuzzytp.solver.sparse_rows import Row
from fuzzytp.status import Status

# Of the way from the last weights to the duals. Short of 1, so that no objective is ignored.
STEP = 0.5


@dataclass(frozen=True, eq=False)
class Mixture:
    value: float
    """That of the goal's first level."""
    shares: Floats
    """By plan."""
    duals: Floats
    """By objective, the rise in the goal for a unit more of its loss."""

    @classmethod
    def best(cls, valuation: Valuation, losses: list[Floats]) -> "Mixture | None":
        """Mix the plans that have these losses. None if no mixture keeps the goal's rows."""
        if not losses:
            return None
        goal, values = valuation.goal, valuation.value_columns
        highs = Highs(goal.matrix)
        units, count = goal.matrix.unit[values], len(losses)
        shares = highs.add_columns(np.zeros(count), np.ones(count), np.zeros((count, 0), int), 1.0)
        highs.add_rows([Row(shares, np.ones(count), 1.0, 1.0)])
        by_objective = zip(values, valuation.problem.signs, (losses / units).T, strict=True)
        no_better = highs.add_rows(
            Row(np.append(shares, column), np.append(-by_plan, sign), 0.0, math.inf)
            for column, sign, by_plan in by_objective
        )
        if (value := _minimised(valuation, highs)) is None:
            return None
        duals = highs.row_duals()[no_better] * goal.levels[0].unit / units
        return cls(value, highs.point()[shares], duals)

    def of(self, optima: list[RelaxedOptimum]) -> RelaxedOptimum:
        """Mix the amounts of the optima that had those losses. The prices are the first one's."""
        shipped = self.shares @ np.array([optimum.shipped for optimum in optima])
        free = {
            name: self.shares @ np.array([optimum.free[name] for optimum in optima])
            for name in optima[0].free
        }
        return replace(optima[0], bound=self.value, shipped=shipped, free=free)

    def next_weights(self, weights: Floats) -> Floats:
        """Step from these weights toward the duals, which are first scaled to their size."""
        is_weighed = weights > 0
        size = np.mean(self.duals[is_weighed] / weights[is_weighed])
        if size <= 0:
            return weights
        return np.asarray((1 - STEP) * weights + STEP * self.duals / size)


def least_level(
    valuation: Valuation, floors: list[tuple[Floats, float]]
) -> tuple[float, Floats] | None:
    """Return the goal's least first level where weights · losses ≥ least, for each such pair.

    Return its rise for a unit more of each least too. None if it has no optimum.
    """
    goal, values = valuation.goal, valuation.value_columns
    scale = valuation.problem.signs * goal.matrix.unit[values]
    units = np.array([power_of_two(np.abs(weights * scale).max()) for weights, _ in floors])
    highs = Highs(goal.matrix)
    rows = highs.add_rows(
        Row(values, weights * scale / unit, least / unit, math.inf)
        for (weights, least), unit in zip(floors, units, strict=True)
    )
    if (value := _minimised(valuation, highs)) is None:
        return None
    return value, highs.row_duals()[rows] * goal.levels[0].unit / units


def _minimised(valuation: Valuation, highs: Highs) -> float | None:
    """Minimise the goal's first level, and return its value. None if it has no optimum."""
    level = valuation.goal.levels[0]
    program = LexicographicProgram(highs, valuation.goal.tangents)
    with suppress(SolverError):
        if program.optimise(level, NO_LIMIT) is Status.OPTIMAL:
            return level.at(highs.point()) * level.unit
    return None
