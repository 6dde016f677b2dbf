"""Solve one goal after another over one crisp problem, by the method that suits it."""

from collections import deque
from dataclasses import replace
from functools import cached_property

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.clock import Clock
from fuzzytp.crisp.problem import Problem
from fuzzytp.crisp.recheck import breaches, values
from fuzzytp.errors import SolverError
from fuzzytp.model.big_m import tightened
from fuzzytp.model.build import build_model
from fuzzytp.model.goal import Formulation, Goal, any_plan
from fuzzytp.model.transport import TransportModel
from fuzzytp.solver.columns import Columns
from fuzzytp.solver.continuous import ContinuousProgram, Outcome
from fuzzytp.solver.discrete import DiscreteProgram
from fuzzytp.solver.highs import LP_TOLERANCE, Highs
from fuzzytp.solver.matrix import Linear, Matrix
from fuzzytp.solver.prices import rising_duals
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.tangents import Cut, Tangents
from fuzzytp.solver.working_set import WorkingSet
from fuzzytp.status import Status

WORKING_SET_FROM = 3000

PriceHints = dict[str, Floats]
"""By the name of a solve, the prices that chose its working set. A like problem starts there."""


class Solver:
    def __init__(
        self,
        problem: Problem,
        gap: float = 0.0,
        hints: PriceHints | None = None,
        *,
        elastic: bool = False,
        whole_model: bool = False,
    ) -> None:
        self.problem = problem
        self.gap = gap
        self.hints = {} if hints is None else hints
        self.elastic = elastic
        is_small = len(problem.flows) < WORKING_SET_FROM
        self.is_large = problem.is_linear and not (is_small or whole_model)
        self.cuts: list[Cut] = []
        self._recent: deque[Solution] = deque(maxlen=len(problem.objectives) + 1)

    @cached_property
    def base(self) -> Matrix:
        chosen = _one_route_each(self.problem) if self.is_large else None
        model = build_model(self.problem, chosen, elastic=self.elastic)
        return Matrix(model).extended(model.pyomo)

    @cached_property
    def _columns(self) -> Columns:
        return Columns.of(self.base)

    @cached_property
    def _relaxation(self) -> "Solver | None":
        """Without whole units, if that leaves a linear problem. Its plan is often whole anyway."""
        problem = self.problem
        if not problem.integer or not replace(problem, integer=False).is_linear:
            return None
        sides = [tightened(problem, limits) for limits in problem.limits]
        limits = tuple(
            replace(limits, at_least=at_least, at_most=at_most)
            for limits, (at_least, at_most) in zip(problem.limits, sides, strict=True)
        )
        relaxed = replace(problem, integer=False, limits=limits)
        return Solver(relaxed, hints=self.hints, elastic=self.elastic)

    def solve(
        self,
        formulation: Formulation,
        clock: Clock,
        *,
        name: str = "",
        start: Solution | None = None,
        with_prices: bool = False,
    ) -> Solution:
        """A discrete problem starts from `start`, or else from the plan before."""
        if _has_empty_range(self.problem):
            return Solution(Status.INFEASIBLE)
        if not clock.left:
            return Solution(Status.TIME_LIMIT)
        start = start or next(reversed(self._recent), None)
        solution = self._solve_relaxed(formulation, clock, name)
        solution = solution or self._solve(formulation, clock, name, start, with_prices)
        if solution.status is Status.UNBOUNDED and solution.level == 0:
            # HiGHS may mean "or infeasible", so look for any plan within the goal's rows.
            def feasibility(model: TransportModel) -> Goal:
                return replace(formulation(model), levels=any_plan(model).levels)

            if not (some := self._solve(feasibility, clock, "", None, False)).has_plan:
                is_late = some.status is Status.TIME_LIMIT
                return Solution(Status.TIME_LIMIT if is_late else Status.INFEASIBLE)
        if solution.has_plan:
            self._recent.append(solution)
        return solution

    def _solve_relaxed(self, formulation: Formulation, clock: Clock, name: str) -> Solution | None:
        if self._relaxation is None:
            return None
        relaxed = self._relaxation.solve(formulation, clock, name=name)
        if not relaxed.has_plan:
            return None if relaxed.status is Status.UNBOUNDED else relaxed
        whole = np.round(relaxed.quantity)
        if np.abs(relaxed.quantity - whole).max(initial=0.0) > LP_TOLERANCE:
            return None
        return self._rechecked(replace(relaxed, quantity=whole, whole=None), None)

    def _solve(
        self,
        formulation: Formulation,
        clock: Clock,
        name: str,
        start: Solution | None,
        with_prices: bool,
    ) -> Solution:
        model = self.base.model
        block = model.begin_goal()
        goal = formulation(model)
        matrix = self.base.extended(block)
        levels = [matrix.linear(level) for level in goal.levels]
        cones = model.cones + goal.cones
        tangents = Tangents(matrix, cones, self.cuts) if cones else None
        flows, columns = model.chosen, matrix.columns(model.ship)
        duals: list[Floats] = []

        if matrix.whole.any():
            discrete = DiscreteProgram(matrix, tangents, self.gap)
            outcome = discrete.solve(levels, clock, self._whole_numbers(start))
        elif self.is_large:
            hint, used = self.hints.get(name), [s.used for s in self._recent if s.used is not None]
            large = WorkingSet(matrix, tangents, self._columns, goal.guide, hint, used)
            outcome = large.solve(levels, clock, lambda: duals.extend(large.limit_duals()))
            flows, columns = large.flows_and_columns()
            if name and large.prices is not None:
                self.hints[name] = large.prices
        else:
            highs = Highs(matrix)
            program = ContinuousProgram(highs, tangents)
            read_duals = (
                (lambda: duals.extend(_limit_duals(matrix, highs))) if with_prices else None
            )
            outcome = program.solve(levels, clock, read_duals)
        if tangents:
            self.cuts = tangents.kept
        solution = self._solution(outcome, matrix, levels[0], flows, columns)
        if with_prices and duals and self.problem.is_linear:
            units = [rows.unit for rows in model.flow_rows if rows.limits]
            prices = [d * (levels[0].unit / unit) for d, unit in zip(duals, units, strict=True)]
            solution = replace(solution, prices=prices)
        return solution

    def _whole_numbers(self, start: Solution | None) -> Floats | None:
        if start is None:
            return None
        if start.whole is not None:
            return start.whole
        shipped = np.zeros(len(self.problem.flows))
        shipped[start.used] = start.quantity
        return shipped

    def _solution(
        self, outcome: Outcome, matrix: Matrix, first: Linear, flows: Ints, columns: Ints
    ) -> Solution:
        point, model = outcome.point, matrix.model
        if point is None:
            return Solution(outcome.status, level=outcome.level)
        # Flows that joined the working set after the last good point carry nothing in it.
        shipped = np.append(point, 0.0)[np.minimum(columns, len(point))]
        carries = shipped > 10 * LP_TOLERANCE
        solution = Solution(
            outcome.status,
            flows[carries],
            _tidied(shipped[carries] * model.quantity_unit),
            optimum=first.at(point) * first.unit,
            gap=outcome.gap,
            whole=np.round(point[: len(matrix.whole)][matrix.whole]),
        )
        places = matrix.columns(model.values)
        return self._rechecked(solution, (point[places] * matrix.unit[places], matrix.unit[places]))

    def _rechecked(self, solution: Solution, claim: tuple[Floats, Floats] | None) -> Solution:
        """Value the plan without the solver, and hold it to the limits and the solver's claim."""
        problem, plan = self.problem, solution.plan(self.problem)
        if not self.elastic and (broken := breaches(problem, plan)):
            name, limit, used = broken[0].name, broken[0].limit, broken[0].used
            raise SolverError(f"the plan uses {used:g} of {name.kind} {name.name}, limit {limit:g}")
        losses = values(problem, plan) * problem.signs
        if claim:
            claimed, unit = claim[0] * problem.signs, claim[1]
            if (losses > claimed + 1e-6 * (np.abs(claimed) + unit)).any():
                raise SolverError(f"the plan is worth {losses}, where HiGHS claimed {claimed}")
        return replace(solution, losses=losses)


def _tidied(quantities: Floats) -> Floats:
    """Without the last bits of rounding, so that 49.99999999999999 is 50."""
    short = np.array([float(f"{quantity:.10g}") for quantity in quantities.tolist()])
    return np.where(np.abs(short - quantities) <= 1e-13 * quantities, short, quantities)


def _has_empty_range(problem: Problem) -> bool:
    """A limit that nothing can meet. HiGHS would refuse its row."""
    for limits in problem.limits:
        at_least, at_most = tightened(problem, limits)
        if (at_least - at_most > 1e-12 * np.abs(at_most)).any():
            return True
    return False


def _one_route_each(problem: Problem) -> Ints:
    """What the Pyomo model of a large problem starts with: a route for every destination."""
    first = np.full(len(problem.network.destinations), -1)
    first[problem.flows.destination] = np.arange(len(problem.flows))
    return np.sort(first[first >= 0])


def _limit_duals(matrix: Matrix, highs: Highs) -> list[Floats]:
    families = [family for family in Columns.of(matrix).families if family.limits]
    rows = [row for family in families for row in family.position.tolist() if row >= 0]
    duals = rising_duals(highs, rows)
    return [family.by_row(duals, 0.0)[:-1] for family in families]
