"""Mehrotra's predictor-corrector method (1992), from an infeasible start.

The variables z are the columns x and then the rows r, so the program is

    minimise c·z   subject to   Ax − r = 0,   lower ≤ z ≤ upper.

Each finite bound has a slack s and a dual w. Newton steps drive the residuals to 0, and the
products s·w to 0 together. With the slacks and their duals eliminated, a step Δy in the rows' duals
solves the normal equations (A D Aᵀ + S) Δy = b, where D and S are 1 / Σ(w / s) of the columns and
of the rows. The point only leads to a starting basis, and decides no answer.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import Clock
from fuzzytp.problem.sparse import totals
from fuzzytp.solver.interior_point.normal_equations import NormalEquations
from fuzzytp.solver.linear_program import LinearProgram

# About 20 steps are usual. After this many, the method has stalled.
MOST_STEPS = 50
# The mean product s·w at which the crossover can tell what is basic. Numbers are scaled to about 1.
PRODUCT_TOLERANCE = 2e-9
# The largest residual that the crossover is left with.
RESIDUAL_TOLERANCE = 1e-6
# No product starts above the first. Their mean passes the second where there is no optimum.
MOST_FIRST_PRODUCT, DIVERGENT_PRODUCT = 1e3, 1e5
# A bound this far out, as a supply of 1e9 for "plenty", is left to the simplex method. Rounding in
# its slack would be more than the residuals may be.
FAR_BOUND = 1e7
# Of the way to the nearest bound: a step stops short of it, to stay inside.
STEP_SHARE = 0.995
# Stands in for w / s of a variable without bounds, so that its weight s / w stays finite.
LEAST_CURVATURE = 1e-11


class Divergence(Exception):
    """The iterates grow without end, as they do where a program is infeasible or unbounded."""


class InteriorPoint(NamedTuple):
    """Values and reduced costs, each of the columns and then the rows."""

    values: Floats
    reduced_costs: Floats


@dataclass(frozen=True, eq=False)
class _Iterate:
    """A point of the method, or a direction in which to move one."""

    values: Floats
    row_duals: Floats
    slacks: Floats
    bound_duals: Floats

    @property
    def mean_product(self) -> float:
        return float(self.slacks @ self.bound_duals) / len(self.slacks)

    def moved(self, direction: "_Iterate", share: float) -> "_Iterate":
        """Take a whole step, or else this share of the way to the nearest bound.

        The primal and the dual parts each have their own length.
        """
        primal = share / max(float((-direction.slacks / self.slacks).max()), share)
        dual = share / max(float((-direction.bound_duals / self.bound_duals).max()), share)
        return _Iterate(
            self.values + primal * direction.values,
            self.row_duals + dual * direction.row_duals,
            self.slacks + primal * direction.slacks,
            self.bound_duals + dual * direction.bound_duals,
        )


class _Residuals(NamedTuple):
    rows: Floats
    bounds: Floats
    costs: Floats

    @property
    def largest(self) -> float:
        return max(float(np.abs(part).max()) for part in self)


class PredictorCorrector:
    """Approaches the optimum of one linear program, whose normal equations are given."""

    def __init__(self, program: LinearProgram, equations: NormalEquations) -> None:
        self._program = program
        self._equations = equations
        self._width = len(program.lower)
        self._cost = np.append(program.cost, np.zeros(len(program.row_lower)))
        self._lower, self._upper = program.bounds()
        self._may_move = self._lower < self._upper
        self._lower[self._may_move & (self._lower < -FAR_BOUND)] = -np.inf
        self._upper[self._may_move & (self._upper > FAR_BOUND)] = np.inf
        floored = np.flatnonzero(np.isfinite(self._lower) & self._may_move)
        capped = np.flatnonzero(np.isfinite(self._upper) & self._may_move)
        self._bounded = np.append(floored, capped)
        """For each finite bound, its variable."""
        self._bounds = np.append(self._lower[floored], self._upper[capped])
        self._signs = np.append(np.ones(len(floored)), -np.ones(len(capped)))

    def solve(self, clock: Clock) -> InteriorPoint | None:
        """Return a point that is nearly optimal. None if it stalls or the time runs out."""
        point = self._start()
        for _ in range(MOST_STEPS):
            residuals = self._residuals(point)
            if point.mean_product < PRODUCT_TOLERANCE and residuals.largest < RESIDUAL_TOLERANCE:
                return self._complementary(point)
            if point.mean_product > DIVERGENT_PRODUCT:
                raise Divergence
            if not clock.left:
                break
            point = self._step(point, residuals)
        return None

    def _start(self) -> _Iterate:
        """Return values near 1 that keep Ax = r, with slacks from 1 and duals up to 1."""
        program, width = self._program, self._width
        is_free = np.isinf(self._lower) & np.isinf(self._upper)
        columns = np.where(is_free[:width], 0.0, np.clip(1.0, program.lower, program.upper))
        activities, sizes = program.activities(columns)
        values = np.append(columns, np.clip(activities, program.row_lower, program.row_upper))
        # By least squares. A row of many terms may move as far as all of them.
        weights = np.append(np.ones(width), np.maximum(sizes, 1.0)) * self._may_move
        weights[is_free] = 1 / LEAST_CURVATURE
        self._equations.factorise(weights[:width], weights[width:])
        values -= weights * self._transposed(self._equations.solve(self._excess(values)))
        slacks = np.maximum(np.abs(values[self._bounded] - self._bounds), 1.0)
        bound_duals = np.minimum(MOST_FIRST_PRODUCT / slacks, 1.0)
        return _Iterate(values, np.zeros(len(sizes)), slacks, bound_duals)

    def _step(self, point: _Iterate, residuals: _Residuals) -> _Iterate:
        """Take one step. The predictor aims at products of 0, and the corrector at σ times their
        mean, where σ is the cube of the share of it that the predictor would leave."""
        curvature = self._by_variable(point.bound_duals / point.slacks) + LEAST_CURVATURE
        weights = self._may_move / curvature
        self._equations.factorise(weights[: self._width], weights[self._width :])
        products = point.slacks * point.bound_duals
        predictor = self._direction(point, residuals, weights, -products)
        centring = (point.moved(predictor, 1.0).mean_product / point.mean_product) ** 3
        second_order = predictor.slacks * predictor.bound_duals
        change = centring * point.mean_product - products - second_order
        return point.moved(self._direction(point, residuals, weights, change), STEP_SHARE)

    def _direction(
        self, point: _Iterate, residuals: _Residuals, weights: Floats, product_change: Floats
    ) -> _Iterate:
        """Return the Newton step that removes the residuals, and changes each s·w by so much."""
        bound_terms = (product_change - point.bound_duals * residuals.bounds) / point.slacks
        gradient = residuals.costs - self._by_variable(self._signs * bound_terms)
        row_duals = self._equations.solve(self._excess(weights * gradient) - residuals.rows)
        values = weights * (self._transposed(row_duals) - gradient)
        slacks = self._signs * values[self._bounded] + residuals.bounds
        bound_duals = (product_change - point.bound_duals * slacks) / point.slacks
        return _Iterate(values, row_duals, slacks, bound_duals)

    def _residuals(self, point: _Iterate) -> _Residuals:
        distances = self._signs * (point.values[self._bounded] - self._bounds)
        reduced_costs = self._cost - self._transposed(point.row_duals)
        unexplained = reduced_costs - self._by_variable(self._signs * point.bound_duals)
        return _Residuals(
            self._excess(point.values), distances - point.slacks, unexplained * self._may_move
        )

    def _complementary(self, point: _Iterate) -> InteriorPoint:
        """Return the point with the smaller of each slack and its dual set to 0."""
        is_tight = point.slacks < point.bound_duals
        values = np.clip(point.values, self._lower, self._upper)
        values[self._bounded[is_tight]] = self._bounds[is_tight]
        net_bound_duals = self._by_variable(self._signs * point.bound_duals * is_tight)
        of_fixed = self._cost - self._transposed(point.row_duals)
        return InteriorPoint(values, np.where(self._may_move, net_bound_duals, of_fixed))

    def _excess(self, values: Floats) -> Floats:
        """Return Ax − r."""
        program = self._program
        terms = program.entries * values[program.columns]
        return program.by_row(program.rows, terms) - values[self._width :]

    def _transposed(self, row_duals: Floats) -> Floats:
        """Return Aᵀy followed by −y."""
        program = self._program
        terms = program.entries * row_duals[program.rows]
        return np.append(totals(program.columns, terms, self._width), -row_duals)

    def _by_variable(self, by_bound: Floats) -> Floats:
        return totals(self._bounded, by_bound, len(self._cost))
