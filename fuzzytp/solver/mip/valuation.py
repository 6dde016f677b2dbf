"""Value plans by a goal, so that they can compete for the incumbent.

A goal speaks of objective values only. So a plan's levels are the optimum of a linear program with
the goal's own rows, in which those values are fixed.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import NO_LIMIT
from fuzzytp.errors import SolverError
from fuzzytp.model.goal import Formulation
from fuzzytp.model.transport import TransportModel
from fuzzytp.problem.problem import Problem
from fuzzytp.problem.scaling import value_size
from fuzzytp.problem.standard_form import StandardForm
from fuzzytp.solver.highs import Highs
from fuzzytp.solver.lexicographic import LexicographicProgram
from fuzzytp.solver.matrix import Linear, Matrix
from fuzzytp.solver.mip.incumbent import Candidate, Incumbent, report_progress
from fuzzytp.solver.readback import rechecked
from fuzzytp.solver.relaxation import RelaxedOptimum
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.stated_goal import StatedGoal
from fuzzytp.status import Status

# The shares by which losses may be past a goal's caps, tried in turn: by rounding alone, or by a
# solver's tolerance.
ROUNDED = (0.0, 1e-13)
SOLVED = (0.0, 1e-13, 1e-10, 1e-7, 1e-5)
# Levels are equal within these shares of their unit and of their size. Tangents are less exact.
LINEAR_TOLERANCES = (1e-9, 1e-13)
CURVED_TOLERANCES = (1e-6, 1e-6)
# An amount this near a whole number is one, but for the simplex method's rounding.
WHOLE_TOLERANCE = 1e-9


class Valuation:
    def __init__(self, problem: Problem, form: StandardForm, formulation: Formulation) -> None:
        """Plans are checked against `problem`. Of `form`, only the objectives' sizes matter."""
        model = TransportModel(form, {})
        objectives = form.problem.objectives
        sizes = [value_size(form.problem, objective) for objective in objectives]
        model.values = model.variables("value", [o.name for o in objectives], sizes, low=None)
        self.goal = StatedGoal.on(Matrix(model).extended(model.pyomo), formulation, [])
        self._units = np.array([level.unit for level in self.goal.levels])
        self.value_columns = self.goal.matrix.columns(model.values)
        self._is_curved = form.problem.has_cones or bool(self.goal.tangents)
        self.problem = problem
        self.level_count = len(self.goal.levels)

    @property
    def is_linear_goal(self) -> bool:
        """Whether each level is a weighted sum of the objectives, with no rows of the goal's."""
        return not (len(self.goal.matrix.rows) or self._is_curved)

    @property
    def sole_objective(self) -> int | None:
        """The objective whose loss is just the first level, if the goal has no rows."""
        level = self.goal.levels[0]
        if not self.is_linear_goal or len(level.columns) != 1 or level.constant:
            return None
        weights = level.coefficients * level.unit / self.goal.matrix.unit[level.columns]
        is_loss = (self.value_columns == level.columns) & (self.problem.signs == weights)
        return int(is_loss.argmax()) if is_loss.any() else None

    def first_incumbent(self, starts: list[Solution]) -> Incumbent[Solution]:
        """Return an incumbent that holds the best of these plans, if any keeps the goal's rows."""
        incumbent = Incumbent[Solution](self.level_count, self._tolerances)
        for start in starts:
            incumbent.offer(self.candidate(start))
        return incumbent

    def levels_at(self, losses: Floats, slacks: tuple[float, ...] = ROUNDED) -> Floats:
        """Return the goal's levels, which are infinite where its rows allow no such losses."""
        matrix, levels = self.goal.matrix, self.goal.levels
        columns = self.value_columns
        for slack in slacks:
            lowered = losses - slack * (np.abs(losses) + matrix.unit[columns])
            values = lowered * self.problem.signs / matrix.unit[columns]
            highs = Highs(matrix)
            highs.bound_columns(columns, values, values)
            point = LexicographicProgram(highs, self.goal.tangents).solve(levels, NO_LIMIT).point
            if point is not None:
                return np.array([level.at(point) * level.unit for level in levels])
        return np.full(len(levels), np.inf)

    def most_loss(self, k: int) -> float:
        """Return the most of objective k's loss that the goal's linear rows allow, or infinity."""
        highs, column = Highs(self.goal.matrix), self.value_columns[k : k + 1]
        gain = Linear(column, -self.problem.signs[k : k + 1], 0.0, 1.0)
        highs.minimise(gain)
        if highs.run(NO_LIMIT) is not Status.OPTIMAL:
            return np.inf
        return -gain.at(highs.point()) * float(self.goal.matrix.unit[column[0]])

    def candidate(
        self, solution: Solution | None, slacks: tuple[float, ...] = ROUNDED
    ) -> Candidate[Solution] | None:
        """Recheck and value a plan. None if there is no plan, or if it breaks a limit."""
        if solution is None or not solution.has_plan:
            return None
        try:
            solution = rechecked(self.problem, solution)
            levels = self.levels_at(solution.losses, slacks)
        except SolverError:
            return None
        return Candidate(replace(solution, optimum=float(levels[0])), levels)

    def candidate_from_amounts(
        self, shipped: Floats, free: Mapping[str, Floats] | None = None
    ) -> Candidate[Solution] | None:
        """Recheck and value the plan with an amount on each flow. None if it is no plan."""
        if self.problem.integer:
            if np.abs(shipped - np.round(shipped)).max(initial=0.0) > WHOLE_TOLERANCE:
                return None
            shipped = np.round(shipped)
        used = np.flatnonzero(shipped > 0)
        return self.candidate(Solution(Status.TIME_LIMIT, used, shipped[used], free=free or {}))

    def candidate_from_relaxed(self, optimum: RelaxedOptimum) -> Candidate[Solution] | None:
        """Recheck and value a relaxation's optimum, with its switches and counts rounded up."""
        free = {
            name: np.ceil(values - WHOLE_TOLERANCE) + 0.0
            if self.problem.variables[name].is_integer
            else values
            for name, values in optimum.free.items()
        }
        return self.candidate_from_amounts(optimum.shipped, free)

    def solved_candidate(self, solution: Solution) -> Candidate[Solution]:
        """Value a solver's optimum, which is rechecked already and knows its first level."""
        levels = self.levels_at(solution.losses, SOLVED)
        levels[0] = solution.optimum
        return Candidate(solution, levels)

    def report(self, value: float, bound: float) -> None:
        report_progress(self.goal.levels[0], value, bound)

    def _tolerances(self, levels: Floats) -> Floats:
        sizes = np.where(np.isfinite(levels), np.abs(levels), 0.0)
        of_unit, of_size = CURVED_TOLERANCES if self._is_curved else LINEAR_TOLERANCES
        return np.asarray(of_unit * self._units + of_size * sizes)
