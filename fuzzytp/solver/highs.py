"""One HiGHS instance. No call's failure goes unnoticed, and no linear verdict goes unchecked.

HiGHS works on a copy of the program, cut down to the numbers that it accepts. Its verdict must
pass `certificates` in the true numbers, or else the rational simplex method goes on from its basis.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from fuzzytp.arrays import Flags, Floats, Ints
from fuzzytp.clock import Clock
from fuzzytp.errors import SolverError
from fuzzytp.solver import certificates
from fuzzytp.solver.background import BackgroundRun
from fuzzytp.solver.conditioning import is_ill_conditioned
from fuzzytp.solver.linear_program import LinearProgram, LinearVerdict
from fuzzytp.solver.matrix import Linear
from fuzzytp.solver.sparse_rows import CompiledMatrix, Row, SparseRows
from fuzzytp.status import Status

# Values of HiGHS's option `simplex_strategy`.
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
# HiGHS's absolute tolerance, on numbers that are scaled to about 1.
LP_TOLERANCE = 1e-9
LP_OPTIONS = {
    "presolve": "off",
    # The last point then comes from fresh factors, with five more good digits.
    "no_unnecessary_rebuild_refactor": False,
    "primal_feasibility_tolerance": LP_TOLERANCE,
    "dual_feasibility_tolerance": LP_TOLERANCE,
}
# A linear program smaller than this ends within about a second, so Ctrl-C can wait for it. A thread
# of its own would double the time of a short run.
INSTANT_COLUMNS = 5000
# With fewer rows, rationals are quicker than another try by HiGHS.
EXACT_AT_ONCE = 50
# Beyond this many, cuts make rationals too slow to use for the last digits.
MOST_EXACT_CUTS = 300
# Steps times rows: a few seconds in rationals, where a step takes about 10 µs for each row.
BRIEF_EXACT_WORK = 200_000
# With more rows, only factorising the basis in rationals takes seconds.
BRIEF_EXACT_ROWS = 2000
# Rounding that is magnified more than this is taken out in rationals.
MOST_AMPLIFICATION = 1e2
# Where a span may be 1e-12 of its value, this keeps rounding of 1e-16 to a thousandth of it.
MOST_ILL_AMPLIFICATION = 1e1
# The limits of the numbers that HiGHS accepts.
SMALLEST_COEFFICIENT, LARGEST_COEFFICIENT, LARGEST_FLOOR = 1e-12, 1e12, 1e19

_Model, _Basis = highspy.HighsModelStatus, highspy.HighsBasisStatus
_STATUSES = {
    _Model.kOptimal: Status.OPTIMAL,
    _Model.kInfeasible: Status.INFEASIBLE,
    _Model.kUnbounded: Status.UNBOUNDED,
    _Model.kUnboundedOrInfeasible: Status.UNBOUNDED,
    _Model.kTimeLimit: Status.TIME_LIMIT,
    _Model.kInterrupt: Status.TIME_LIMIT,
    _Model.kSolutionLimit: Status.TIME_LIMIT,
}
# Tried in turn, each from a cold start, when a run ends without a verdict.
_RESCUES: tuple[dict[str, Any], ...] = (
    {"simplex_strategy": DUAL_SIMPLEX, "simplex_scale_strategy": 2},
    {"presolve": "on", "primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7},
    {"presolve": "off", "simplex_strategy": PRIMAL_SIMPLEX},
)


def iteration_limit(variable_count: int) -> int:
    """Return a cap on pivots, since the simplex method can stall for ever on bad scaling."""
    return 1000 + 10 * variable_count


def _checked(status: Any, action: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused to {action}")


def _capped(coefficients: Floats) -> Floats:
    return np.clip(coefficients, -LARGEST_COEFFICIENT, LARGEST_COEFFICIENT)


def _sides(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return bounds that HiGHS accepts. It takes 1e20 as infinite, and refuses such a floor."""
    return np.minimum(lower, LARGEST_FLOOR), np.maximum(upper, -LARGEST_FLOOR)


def _set_basis(highs: Any, basic: Flags, at_upper: Flags) -> None:
    """Give HiGHS a basis. The flags cover the columns and then the rows."""
    choices = (_Basis.kLower, _Basis.kUpper, _Basis.kBasic)
    kinds = [choices[kind] for kind in np.where(basic, 2, at_upper).tolist()]
    basis, width = highspy.HighsBasis(), highs.getNumCol()
    basis.col_status, basis.row_status = kinds[:width], kinds[width:]
    # An alien basis may be singular; HiGHS then completes it.
    basis.alien = True
    _checked(highs.setBasis(basis), "take a basis")


class Highs:
    """A program in HiGHS, beside its true numbers in `program` and its last `verdict`."""

    def __init__(self, matrix: CompiledMatrix, *, discrete: bool = False) -> None:
        self._highs = highspy.Highs()
        self._discrete = discrete
        self.on_progress: Callable[[float, float], None] | None = None
        """Is told the incumbent's value and the bound, while an integer program runs."""
        self._overdue: BackgroundRun | None = None
        self.set(output_flag=False, small_matrix_value=SMALLEST_COEFFICIENT)
        self.set(**({"threads": 1} if discrete else LP_OPTIONS))
        self.program = LinearProgram(is_count=matrix.is_integer)
        self.verdict = LinearVerdict(Status.TIME_LIMIT)
        self._scales = matrix.unit
        self.is_cut = np.zeros(0, bool)
        self._slack_signs = np.zeros(0)
        """By position in the basis. HiGHS's variable for a row is minus its activity."""
        self._is_strict = False
        self._is_for_cuts = False
        self._is_ill: bool | None = None
        self._proves_infeasibility = True
        self._most_exact_steps: int | None = None
        self.add_columns(matrix.lower, matrix.upper, np.zeros((len(matrix.lower), 0), int), 1.0)
        self.add_rows(matrix.rows)
        if discrete:
            whole = np.flatnonzero(matrix.is_integer)
            kinds = np.ones(len(whole), np.uint8)
            _checked(self._highs.changeColsIntegrality(len(whole), whole, kinds), "take integers")

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            _checked(self._highs.setOptionValue(name, value), f"set {name}")

    @property
    def lower(self) -> Floats:
        return self.program.lower

    @property
    def upper(self) -> Floats:
        return self.program.upper

    @property
    def row_lower(self) -> Floats:
        return self.program.row_lower

    @property
    def row_upper(self) -> Floats:
        return self.program.row_upper

    @property
    def is_ill_conditioned(self) -> bool:
        if self._is_ill is None:
            self._is_ill = is_ill_conditioned(self.program, self._scales, ~self.is_cut)
        return self._is_ill

    @property
    def is_lenient(self) -> bool:
        """Whether verdicts are checked only to HiGHS's own accuracy.

        That will do on ordinary numbers if there are cuts, which only approach their curve.
        """
        if self._is_strict:
            return False
        # A program that only yields cuts is treated as if it had one.
        cut_count = int(self.is_cut.sum()) + int(self._is_for_cuts)
        return cut_count > MOST_EXACT_CUTS or (cut_count > 0 and not self.is_ill_conditioned)

    def use_for_cuts(self) -> None:
        """Say that this program only yields cuts, for which HiGHS's own accuracy will do."""
        self._is_for_cuts = True

    @contextmanager
    def strictly(self) -> Iterator[None]:
        """Certify the runs within to the last digits, even if the program has cuts."""
        self._is_strict = True
        try:
            yield
        finally:
            self._is_strict = False

    @contextmanager
    def without_infeasibility_proofs(self) -> Iterator[None]:
        """Accept "infeasible" unchecked in the runs within, where it is a cue to add columns."""
        self._proves_infeasibility = False
        try:
            yield
        finally:
            self._proves_infeasibility = True

    @contextmanager
    def with_few_exact_steps(self) -> Iterator[None]:
        """Make the runs within raise SolverError, rather than spend long in rationals."""
        self._most_exact_steps = BRIEF_EXACT_WORK // max(len(self.row_lower), 1)
        try:
            yield
        finally:
            self._most_exact_steps = None

    def add_columns(self, lower: Floats, upper: Floats, rows: Ints, values: Floats | float) -> Ints:
        """Add columns of cost 0, and return their numbers.

        `rows` and `values` have a line for each column; a row of -1 is no entry.
        """
        program, values = self.program, np.broadcast_to(values, rows.shape)
        present = (rows >= 0) & (values != 0)
        counts, rows, values = present.sum(axis=1), rows[present], values[present]
        new, cost = len(program.lower) + np.arange(len(lower)), np.zeros(len(lower))
        entries = (len(rows), np.cumsum(counts) - counts, rows, _capped(values))
        _checked(
            self._highs.addCols(len(new), cost, *_sides(lower, upper), *entries), "add columns"
        )
        program.constraints = program.constraints.with_entries(rows, np.repeat(new, counts), values)
        program.lower, program.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        program.cost = np.append(program.cost, cost)
        if not self._is_ill:
            # The new columns may change that, so it is judged again.
            self._is_ill = None
        return new

    def add_rows(self, rows: SparseRows | Iterable[Row], *, are_cuts: bool = False) -> Ints:
        """Add rows, and return their numbers. `are_cuts` marks them as approximations."""
        added = SparseRows.of(rows)
        numbers = len(self.row_lower) + np.arange(len(added))
        if len(added):
            starts, columns, values = added.compressed
            sides = _sides(added.lower, added.upper)
            entries = (len(columns), starts[:-1], columns, _capped(values))
            _checked(self._highs.addRows(len(added), *sides, *entries), "add rows")
            self.program.constraints = self.program.constraints.stacked(added)
            self.is_cut = np.append(self.is_cut, np.full(len(added), are_cuts))
        return numbers

    def bound_columns(self, columns: Ints, lower: Floats | float, upper: Floats | float) -> None:
        self.lower[columns], self.upper[columns] = lower, upper
        bounds = _sides(self.lower[columns], self.upper[columns])
        _checked(self._highs.changeColsBounds(len(columns), columns, *bounds), "bound columns")

    def bound_rows(self, rows: Ints, lower: Floats | float, upper: Floats | float) -> None:
        self.row_lower[rows], self.row_upper[rows] = lower, upper
        bounds = _sides(self.row_lower[rows], self.row_upper[rows])
        _checked(self._highs.changeRowsBounds(len(rows), rows, *bounds), "bound rows")

    def minimise(self, objective: Linear) -> None:
        """Set the objective of the next run."""
        cost = self.program.cost = np.zeros(len(self.lower))
        cost[objective.columns] = objective.coefficients
        columns = np.arange(len(cost))
        _checked(self._highs.changeColsCost(len(cost), columns, _capped(cost)), "take costs")
        self._highs.changeObjectiveOffset(objective.constant)

    def start_from(self, point: Floats) -> None:
        """Give an integer program a point to start from."""
        columns, values = np.arange(len(point)), np.clip(point, self.lower, self.upper)
        _checked(self._highs.setSolution(len(columns), columns, values), "take a start")

    def guess_basis(self, basic_columns: Flags, row_sides: Ints) -> None:
        """Start the next run from this basis, which may be singular or of the wrong size.

        `row_sides` is -1 for a row at its lower bound, 1 at its upper, and 0 for a slack one.
        """
        at_upper = np.append(np.zeros(len(basic_columns), bool), row_sides > 0)
        _set_basis(self._highs, np.append(basic_columns, row_sides == 0), at_upper)

    def find_basis_by_interior_point(self, clock: Clock) -> bool:
        """Replace the basis by that of HiGHS's interior-point method and its crossover.

        Return False if the program seems infeasible. That is no verdict: only `run` gives one.
        """
        # Presolve takes out the objectives' dense rows, which slow down every step.
        self.set(solver="ipm", presolve="on", time_limit=self._highs.getRunTime() + clock.left)
        BackgroundRun(self._highs, clock, discrete=False).finish(None)
        self.set(solver="choose", presolve=LP_OPTIONS["presolve"])
        return bool(self._highs.getModelStatus() != _Model.kInfeasible)

    def find_basis_by_crossover(self, values: Floats, reduced_costs: Floats, clock: Clock) -> bool:
        """Replace the basis by one at a point that is nearly optimal. Return False if that fails.

        The arrays cover the columns and then the rows, and must be complementary.
        """
        # A copy, since the crossover leaves an instance's simplex state out of date.
        other = highspy.Highs()
        other.setOptionValue("output_flag", False)
        other.setOptionValue("time_limit", clock.left)
        _checked(other.passModel(self._highs.getLp()), "copy a program")
        # The crossover reads the matrix by columns without checking, and would crash on rows.
        other.ensureColwise()
        width = len(self.lower)
        solution = highspy.HighsSolution()
        solution.col_value = values[:width].tolist()
        solution.row_value = values[width:].tolist()
        solution.col_dual = reduced_costs[:width].tolist()
        solution.row_dual = reduced_costs[width:].tolist()
        solution.value_valid = solution.dual_valid = True
        if other.crossover(solution) == highspy.HighsStatus.kError:
            return False
        basis = other.getBasis()
        self.restore_basis(basis)
        return bool(basis.valid)

    def saved_basis(self) -> Any:
        """Return the basis in HiGHS's own form. It is good until a row or a column is added."""
        return self._highs.getBasis()

    def restore_basis(self, basis: Any) -> None:
        if basis.valid:
            _checked(self._highs.setBasis(basis), "take a basis")

    def run(self, clock: Clock, *, for_duals: bool = False) -> Status:
        """Solve the program, and certify the verdict if it is linear.

        UNBOUNDED may also mean infeasible, which HiGHS does not always tell apart. `for_duals`
        spares the rationals where only the last digits of the point would need them.
        """
        if not len(self.lower):
            nothing = np.zeros(len(self.row_lower))
            self.verdict = LinearVerdict(Status.OPTIMAL, self.lower, nothing, nothing)
            return Status.OPTIMAL
        status = self._run_highs(clock)
        if self._discrete or status is Status.TIME_LIMIT:
            if status is None:
                ending = self._highs.modelStatusToString(self._highs.getModelStatus())
                raise SolverError(f"HiGHS ended without a verdict ({ending})")
            return status
        if status is Status.INFEASIBLE and not self._proves_infeasibility:
            self.verdict = LinearVerdict(status)
            return status
        with np.errstate(all="ignore"):
            self.verdict = self._certified(status, for_duals) or self._solve_exactly(clock)
        return self.verdict.status

    def prove_infeasible_by_duals(self) -> bool:
        """Make the verdict INFEASIBLE, and return True, if the last duals are a Farkas certificate.

        Those of a phase one that left a violation are, once its slacks are fixed at 0.
        """
        with np.errstate(all="ignore"):
            verdict = certificates.infeasible(self.program, self.row_duals())
        if verdict is None:
            return False
        self.verdict = verdict
        return True

    def run_for_basis(self, clock: Clock) -> Status | None:
        """Run without certifying the verdict, for a caller that only wants a starting basis."""
        return self._run_highs(clock)

    def _run_highs(self, clock: Clock) -> Status | None:
        """Return HiGHS's own verdict, after trying other settings if need be; or else None."""
        if not self._discrete:
            self.set(simplex_iteration_limit=iteration_limit(len(self.lower) + len(self.row_lower)))
        is_small = not self._discrete and len(self.row_lower) < EXACT_AT_ONCE
        attempts: list[dict[str, Any]] = [{}]
        if not is_small:
            attempts.extend(_RESCUES)
        for rescue in attempts:
            if not clock.left:
                return Status.TIME_LIMIT
            if rescue:
                self._highs.clearSolver()
                self.set(**rescue)
            # The limit counts all the runs of an instance.
            self.set(time_limit=self._highs.getRunTime() + clock.left)
            if self._discrete or len(self.lower) > INSTANT_COLUMNS:
                run = BackgroundRun(self._highs, clock, self._discrete)
                if not run.finish(self.on_progress):
                    self._overdue = run
                    return Status.TIME_LIMIT
            else:
                self._highs.run()
            ending = self._highs.getModelStatus()
            if ending == _Model.kMemoryLimit:
                raise MemoryError("HiGHS ran out of memory")
            if status := _STATUSES.get(ending):
                return status
        return None

    def _certified(self, status: Status | None, for_duals: bool) -> LinearVerdict | None:
        """Return HiGHS's verdict if its evidence holds in the true numbers, and else None."""
        if status is Status.OPTIMAL:
            solution = self._highs.getSolution()
            point, duals = np.array(solution.col_value, float), np.array(solution.row_dual, float)
            verdict = certificates.optimal(self.program, point, duals, self.is_lenient)
            if verdict is None or for_duals or self.is_lenient:
                return verdict
            return None if self._amplifies_rounding(verdict.point) else verdict
        if status is Status.INFEASIBLE:
            _, exists, ray = self._highs.getDualRay()
            return certificates.infeasible(self.program, np.array(ray)) if exists else None
        if status is Status.UNBOUNDED:
            _, exists, ray = self._highs.getPrimalRay()
            return certificates.unbounded(self.program, np.array(ray)) if exists else None
        return None

    def _amplifies_rounding(self, point: Floats) -> bool:
        factor = certificates.amplification(self.program, point)
        return factor > MOST_AMPLIFICATION or (
            factor > MOST_ILL_AMPLIFICATION and self.is_ill_conditioned
        )

    def _solve_exactly(self, clock: Clock) -> LinearVerdict:
        """Go on from HiGHS's basis in rationals, and hand the last basis back to HiGHS."""
        from fuzzytp.solver.exact.simplex import RationalSimplex

        if self._most_exact_steps is not None and len(self.row_lower) > BRIEF_EXACT_ROWS:
            raise SolverError("the problem is too large for a brief solve in rationals")
        simplex = RationalSimplex(self.program, *self.basis())
        verdict = simplex.solve(clock, self._most_exact_steps)
        _set_basis(self._highs, simplex.basic, simplex.at_upper)
        return verdict

    def basis(self) -> tuple[Flags, Flags]:
        """Mark what is basic, and what is at its upper bound: the columns and then the rows."""
        basis, count = self._highs.getBasis(), len(self.lower) + len(self.row_lower)
        kinds = np.array([kind.value for kind in (*basis.col_status, *basis.row_status)])
        if len(kinds) != count:
            kinds = np.full(count, _Basis.kLower.value)
        return kinds == _Basis.kBasic.value, kinds == _Basis.kUpper.value

    def basic_variables(self) -> Ints | None:
        """Return the variable in each position of the basis, with the rows numbered after the
        columns. None if HiGHS holds no factors of it, as after a solve in rationals."""
        if not len(self.row_lower) or not len(self.lower):
            return None
        status, numbers = self._highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            return None
        self._slack_signs = np.where(numbers < 0, -1.0, 1.0)
        variables: Ints = np.where(numbers < 0, len(self.lower) - 1 - numbers, numbers)
        return variables

    def tableau_row(self, position: int) -> Floats:
        """Return the change in one of the `basic_variables` for a unit more of each nonbasic."""
        status, of_rows = self._highs.getBasisInverseRow(position)
        _checked(status, "give a row of the basis inverse")
        _, of_columns = self._highs.getReducedRow(position)
        return np.asarray(self._slack_signs[position] * np.append(-of_columns, of_rows))

    def tableau_column(self, variable: int) -> Floats:
        """Return the change in each of the `basic_variables` for a unit more of a nonbasic one."""
        if variable < len(self.lower):
            status, column = self._highs.getReducedColumn(variable)
            column = -column
        else:
            status, column = self._highs.getBasisInverseCol(variable - len(self.lower))
        _checked(status, "give a column of the tableau")
        return np.asarray(self._slack_signs * column)

    def point(self) -> Floats:
        if not self._discrete:
            return self.verdict.point.copy()
        if self._overdue and self._overdue.incumbent is not None:
            return self._overdue.incumbent
        return self.uncertified_point()

    def uncertified_point(self) -> Floats:
        """Return the point at which HiGHS's last run ended."""
        return np.array(self._highs.getSolution().col_value, float)

    def activities(self) -> Floats:
        return self.verdict.activities.copy()

    def row_duals(self) -> Floats:
        return self.verdict.reduced_costs[len(self.verdict.point) :].copy()

    def column_duals(self) -> Floats:
        """Return the columns' reduced costs; exactly 0 where they are only rounding."""
        return self.verdict.reduced_costs[: len(self.verdict.point)].copy()

    @property
    def dual_tolerance(self) -> float:
        """A reduced cost within this share of its terms, |c| + Σ|a·y|, counts as 0."""
        return self.verdict.tolerance

    def ray(self) -> Floats | None:
        return self.point() if self.verdict.status is Status.UNBOUNDED else None

    @property
    def has_plan(self) -> bool:
        if self._overdue:
            return self._overdue.incumbent is not None
        return bool(self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)

    @property
    def effort(self) -> int:
        """The simplex iterations of the last run."""
        return int(self._highs.getInfo().simplex_iteration_count)

    @property
    def proven_bound(self) -> float:
        return float(self._overdue.bound if self._overdue else self._highs.getInfo().mip_dual_bound)
