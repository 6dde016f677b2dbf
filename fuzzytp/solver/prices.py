"""Shadow prices: how the optimum changes as a binding limit rises."""

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import NO_LIMIT
from fuzzytp.solver.highs import Highs
from fuzzytp.status import Status

AT_BOUND = 1e-8
NUDGE = 1e-6
MAX_NUDGED_ROWS = 400


def rising_duals(highs: Highs, rows: list[int]) -> Floats:
    """Row duals, with each of `rows` made the slope for a rise in its bound.

    At a degenerate optimum, which textbook data often has, a dual is only one of many slopes.
    A small problem is therefore solved again with each bound nudged.
    """
    duals, activity, point = highs.row_duals(), highs.activities(), highs.point()
    at_lower = activity - highs.row_lower < AT_BOUND
    at_upper = highs.row_upper - activity < AT_BOUND
    inside = (point - highs.lower > AT_BOUND) & (highs.upper - point > AT_BOUND)
    binding = [row for row in rows if at_lower[row] or at_upper[row]]
    if inside.sum() >= (at_lower | at_upper).sum() or len(binding) > MAX_NUDGED_ROWS:
        return duals
    for row in binding:
        one, lower, upper = np.array([row]), highs.row_lower[row], highs.row_upper[row]
        # Where a rise leaves no plan, the slope for a fall is the one there is.
        for nudge in (NUDGE, -NUDGE):
            highs.bound_rows(one, lower + nudge * at_lower[row], upper + nudge * at_upper[row])
            if highs.run(NO_LIMIT) is Status.OPTIMAL:
                duals[row] = highs.row_duals()[row]
                break
        highs.bound_rows(one, lower, upper)
    return duals
