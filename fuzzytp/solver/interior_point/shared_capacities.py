"""Find a basis for a master in which most rows are capacities that several flows share.

The simplex method takes several degenerate pivots for each such row that binds. An interior-point
method takes about 20 steps in all, and HiGHS's crossover then turns its point into a basis. Any
basis is a valid start, so a failure here costs time alone.
"""

import numpy as np

from fuzzytp.arrays import Ints
from fuzzytp.clock import Clock
from fuzzytp.solver.highs import Highs
from fuzzytp.solver.interior_point.normal_equations import NormalEquations, RowKinds
from fuzzytp.solver.interior_point.predictor_corrector import InteriorPoint, PredictorCorrector
from fuzzytp.solver.linear_program import LinearProgram

# The dense block costs the cube of its rows. Beyond this many, HiGHS's sparse method is quicker.
MOST_DENSE_ROWS = 1500
# The entries that couple the demands to the dense rows are stored in full: 160 MB at most.
MOST_COUPLINGS = 20_000_000
# The pairs of entries on one route are stored, and they grow with the square of its items.
MOST_ITEMS = 12


def find_basis(highs: Highs, capacities: Ints, demands: Ints, clock: Clock) -> None:
    """Give HiGHS a basis that is optimal, or nearly.

    No column may be in two of the rows `capacities`, or in two of the rows `demands`.
    """
    _drop_implied_bounds(highs, capacities)
    point = interior_optimum(highs.program, capacities, demands, clock)
    if point is None or not highs.find_basis_by_crossover(*point, clock):
        highs.find_basis_by_interior_point(clock)


def interior_optimum(
    program: LinearProgram, capacities: Ints, demands: Ints, clock: Clock
) -> InteriorPoint | None:
    """Return a point near the optimum. None if there seems to be none, or the rows do not suit."""
    if not (len(capacities) and len(demands)):
        return None
    kinds = RowKinds.of(program.constraints, capacities, demands)
    is_too_large = (
        len(kinds.others) > MOST_DENSE_ROWS
        or len(kinds.others) * kinds.demands.size > MOST_COUPLINGS
        or kinds.demands.shape[1] > MOST_ITEMS
    )
    if is_too_large:
        return None
    equations = NormalEquations(program.constraints, kinds, len(program.lower))
    method = PredictorCorrector(program, equations)
    try:
        with np.errstate(all="ignore"):
            return method.solve(clock)
    except np.linalg.LinAlgError:
        return None


def _drop_implied_bounds(highs: Highs, capacities: Ints) -> None:
    """Drop a flow's upper bound where its capacity's row says as much.

    Beside the row, the bound makes every full route degenerate, which costs steps and pivots.
    """
    program = highs.program
    is_in_capacity = np.isin(program.rows, capacities)
    rows, columns = program.rows[is_in_capacity], program.columns[is_in_capacity]
    is_implied = program.row_upper[rows] <= program.entries[is_in_capacity] * program.upper[columns]
    columns = columns[is_implied]
    highs.bound_columns(columns, program.lower[columns], np.inf)
