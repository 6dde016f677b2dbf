"""Weighted sums of the objectives, which stand in for a compromise when time is short.

The rows of a compromise are dense, and make each pivot several times as slow. A weighted sum has no
such rows. Its bound, Σ weight · loss ≥ b, holds for every plan, and so bounds the compromise too.
This is a Lagrangian relaxation of those rows. The next weights come from the best mixture of the
plans so far.
"""

import math

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.model.goal import Formulation, LexicographicObjective, weighted_loss
from fuzzytp.solver.mip.sites.mixtures import Mixture, least_level
from fuzzytp.solver.mip.valuation import Valuation
from fuzzytp.solver.solution import Solution


def weighted_sum(weights: Floats) -> Formulation:
    return lambda model: LexicographicObjective([weighted_loss(model, weights)])


class KnownSums:
    """What the searches of one problem have shown of its objectives' values."""

    def __init__(self) -> None:
        self._floors: list[tuple[Floats, float]] = []
        """Weights, and the least that they make of the losses."""
        self._of_last_goal: tuple[Valuation, float] | None = None
        """A bound on a goal that is no sum, and so says nothing of other goals."""
        self._plans: list[Solution] = []

    def note_plan(self, plan: Solution) -> None:
        if not any(np.array_equal(plan.losses, known.losses) for known in self._plans):
            self._plans.append(plan)

    def best_plans(self, weights: Floats) -> list[Solution]:
        """Return the plan with the least weighted sum, in a list that is empty if none is known."""
        return sorted(self._plans, key=lambda plan: float(weights @ plan.losses))[:1]

    def note_bound(self, valuation: Valuation, bound: float) -> None:
        """Keep a bound on a goal's first level."""
        level, values = valuation.goal.levels[0], valuation.value_columns
        is_sum = len(level.columns) > 0 and np.isin(level.columns, values).all()
        if not (valuation.is_linear_goal and is_sum):
            self._of_last_goal = (valuation, bound)
        elif math.isfinite(bound):
            weights = np.zeros(len(values))
            weights[np.searchsorted(values, level.columns)] = level.coefficients
            weights /= valuation.problem.signs * valuation.goal.matrix.unit[values]
            self._floors.append((weights, bound / level.unit - level.constant))

    def bound(self, valuation: Valuation) -> float:
        """Return the least first level of a goal that the known bounds allow, or -inf."""
        bounds = [-math.inf]
        if self._of_last_goal and self._of_last_goal[0] is valuation:
            bounds.append(self._of_last_goal[1])
        if self._floors and (least := least_level(valuation, self._floors)):
            bounds.append(least[0])
        return max(bounds)

    def next_weights(self, valuation: Valuation, weights: Floats) -> Floats:
        """Return the weights of the losses that a goal should try after these."""
        mixture = Mixture.best(valuation, [plan.losses for plan in self._plans])
        return mixture.next_weights(weights) if mixture else weights
