"""Find a basis for a master in which most rows are capacities that several flows share.

The simplex method takes several degenerate pivots for each such row that binds. An interior-point
method takes about 20 steps in all, and HiGHS's crossover then turns its point into a basis. The
simplex method goes on from there and gives the verdict, so a failure here costs time alone.
"""

import numpy as np

from fuzzytp.arrays import Flags, Ints
from fuzzytp.clock import Clock
from fuzzytp.solver.columns import Family, FlowColumns
from fuzzytp.solver.highs import Highs
from fuzzytp.solver.interior_point.normal_equations import NormalEquations, RowKinds, most_pairs
from fuzzytp.solver.interior_point.predictor_corrector import (
    Divergence,
    InteriorPoint,
    PredictorCorrector,
)
from fuzzytp.solver.linear_program import LinearProgram
from fuzzytp.solver.sparse_rows import SparseRows

# Operations on the dense block, for each column. Beyond this, HiGHS's sparse method is quicker.
MOST_DENSE_WORK = 40_000
# Pairs of entries are stored, which grow with the square of a route's items and of a flow's rows.
MOST_PAIRS_PER_COLUMN = 300
# The nodes of a group are stored in full. Usually they are the items of one place.
MOST_GROUP_SIZE = 12


def route_mates(columns: FlowColumns, is_known: Flags) -> Ints:
    """Return the positions of the flows that share a capacity with a known one, or are known."""
    is_mate = is_known.copy()
    for family in columns.ceiling_families:
        route = family.partition
        if route is not None:
            is_used = np.zeros(len(family.position), bool)
            is_used[route[is_known]] = True
            # The last entry stands for the flows that have no capacity.
            is_used[-1] = False
            is_mate |= is_used[route]
    return np.flatnonzero(is_mate)


def find_basis(highs: Highs, columns: FlowColumns, clock: Clock) -> bool:
    """Try to give HiGHS a nearly optimal basis. Return False if there seems to be no optimum."""
    capacities = _largest_block(columns.ceiling_families)
    limits = [family for family in columns.families if family.is_shared_limit]
    nodes = _largest_block([family for family in limits if family.partition is not None])
    _drop_implied_bounds(highs, capacities)
    try:
        point = interior_optimum(highs.program, capacities, nodes, clock)
    except Divergence:
        return False
    if point is not None and highs.find_basis_by_crossover(*point, clock):
        return True
    return highs.find_basis_by_interior_point(clock)


def interior_optimum(
    program: LinearProgram, capacities: Ints, nodes: Ints, clock: Clock
) -> InteriorPoint | None:
    """Return a point near the optimum. None if the rows do not suit, or the method fails.

    Raises Divergence if there seems to be no optimum.
    """
    # A fixed column takes no part in a step, and may be in any number of rows.
    entries = program.part(program.lower < program.upper)
    matrix = SparseRows(program.row_lower, program.row_upper, *entries)
    kinds = RowKinds.of(matrix, capacities, nodes)
    if not _is_affordable(matrix, kinds, len(program.lower)):
        return None
    equations = NormalEquations(matrix, kinds, len(program.lower))
    try:
        with np.errstate(all="ignore"):
            return PredictorCorrector(program, equations).solve(clock)
    except np.linalg.LinAlgError:
        return None


def _is_affordable(matrix: SparseRows, kinds: RowKinds, width: int) -> bool:
    """Whether block elimination has nodes to eliminate, and would take little time and memory."""
    dense_work = len(kinds.others) ** 2 * (len(kinds.others) + kinds.nodes.size)
    return (
        kinds.nodes.size > 0
        and kinds.nodes.shape[1] <= MOST_GROUP_SIZE
        and dense_work <= MOST_DENSE_WORK * width
        and most_pairs(matrix, kinds, width) <= MOST_PAIRS_PER_COLUMN * width
    )


def _largest_block(families: list[Family]) -> Ints:
    """Return the matrix rows of the family that has the most."""
    blocks = [family.position[family.position >= 0] for family in families]
    return max(blocks, key=len, default=np.zeros(0, int))


def _drop_implied_bounds(highs: Highs, capacities: Ints) -> None:
    """Drop a flow's upper bound where its capacity's row says as much.

    Beside the row, the bound makes every full route degenerate, which costs steps and pivots.
    """
    program = highs.program
    # Only flows have positive entries there. Phase one's slacks must stay as they are.
    is_in_capacity = np.isin(program.rows, capacities) & (program.entries > 0)
    rows, columns = program.rows[is_in_capacity], program.columns[is_in_capacity]
    is_implied = program.row_upper[rows] <= program.entries[is_in_capacity] * program.upper[columns]
    columns = columns[is_implied]
    highs.bound_columns(columns, program.lower[columns], np.inf)
