"""Check HiGHS's verdict on a linear program, by its componentwise backward error.

HiGHS's tolerances are absolute, so a small demand or a difference between two large costs can
hide in them. Here each row is held to its own size Σ|a·x|, and each column to |c| + Σ|a·y|:

    optimal      x is feasible, and only a variable at a bound has a reduced cost (KKT)
    infeasible   some y has yᵀ(Ax − r) > 0 for all x and r within their bounds (Farkas)
    unbounded    some ray passes no bound and lowers the cost

That measure of error is from Oettli and Prager (1964). Each check gives None where the evidence
does not hold.
"""

import numpy as np

from fuzzytp.arrays import Flags, Floats
from fuzzytp.solver.linear_program import ROUNDING, LinearProgram, LinearVerdict, without_noise
from fuzzytp.status import Status

# The numbers are scaled to about 1. Should one this small be real, its own row's check fails.
DUST = 1e-13
# Nearly parallel cuts leave residuals as large as HiGHS's tolerance.
LENIENT = 1e-7
# After a lenient check, a reduced cost within this share of its terms counts as 0.
LENIENT_DUAL_TOLERANCE = 1e-9
# A ray proves something only if its total exceeds this share of its terms, far above rounding.
CLEAR_MARGIN = 1e-8


def _tolerance(program: LinearProgram) -> float:
    """Return the relative error allowed. It grows with the basis, as the simplex method's does."""
    return ROUNDING * min(max(len(program.row_lower) / 4, 2.0), 100.0)


def optimal(
    program: LinearProgram, point: Floats, duals: Floats, lenient: bool
) -> LinearVerdict | None:
    """Return the verdict OPTIMAL if the point and the row duals meet the KKT conditions.

    `lenient` allows errors as large as HiGHS's own tolerance, for a program with cuts.
    """
    tolerance, floor = (LENIENT, 1.0) if lenient else (_tolerance(program), 0.0)
    point = np.clip(np.where(np.abs(point) < DUST, 0.0, point), program.lower, program.upper)
    duals = np.where(np.abs(duals) < DUST, 0.0, duals)
    activities, row_sizes = program.activities(point)
    reduced, sizes = program.reduced_costs(program.cost, duals, point != 0)
    priced = without_noise(reduced, sizes + floor, tolerance)

    lower, upper = program.bounds()
    values = np.append(point, activities)
    room = tolerance * (np.append(np.abs(point), row_sizes) + floor)
    # A variable with a price must be at the bound that the price presses it to.
    least, most = np.where(priced < 0, upper, lower), np.where(priced > 0, lower, upper)
    if not ((values >= least - room) & (values <= most + room)).all():
        return None
    if lenient:
        return LinearVerdict(Status.OPTIMAL, point, activities, reduced, LENIENT_DUAL_TOLERANCE)
    return LinearVerdict(Status.OPTIMAL, point, activities, priced, tolerance)


def kept_rows(program: LinearProgram, point: Floats, tolerance: float | None = None) -> Flags:
    """Mark the rows that the point satisfies, to this share of their terms or else to rounding."""
    activities, sizes = program.activities(point)
    excess = np.maximum(program.row_lower - activities, activities - program.row_upper)
    return np.asarray(excess <= (tolerance or _tolerance(program)) * sizes)


def amplification(program: LinearProgram, point: Floats) -> float:
    """Return the largest factor by which a row may magnify the rounding in the point.

    A small flow may be the difference of large ones, and a large cell multiplies its error.
    """
    is_inside = (point > program.lower) & (point < program.upper) & ~program.is_free
    is_inside[: len(program.is_count)] &= ~program.is_count
    rows, columns, entries = program.part(is_inside)
    row_sizes = program.activities(point)[1]
    largest = np.zeros(len(row_sizes))
    np.maximum.at(largest, rows, np.abs(point[columns]))
    errors = np.abs(entries) * largest[rows]
    return float((errors / row_sizes[rows]).max(initial=0.0, where=errors > 0))


def infeasible(program: LinearProgram, ray: Floats) -> LinearVerdict | None:
    """Return the verdict INFEASIBLE if the dual ray is a Farkas certificate."""
    ray = np.where(np.abs(ray) < DUST * np.abs(ray).max(initial=0.0), 0.0, ray)
    nothing = np.zeros(len(program.cost))
    reduced, sizes = program.reduced_costs(nothing, ray, nothing != 0)
    priced = np.flatnonzero(np.abs(reduced) > _tolerance(program) * sizes)
    lower, upper = (side[priced] for side in program.bounds())
    least = reduced[priced] * np.where(reduced[priced] > 0, lower, upper)
    is_clear = least.sum() > CLEAR_MARGIN * np.abs(least).sum()
    return LinearVerdict(Status.INFEASIBLE) if is_clear else None


def unbounded(program: LinearProgram, ray: Floats) -> LinearVerdict | None:
    """Return the verdict UNBOUNDED if the ray passes no bound and lowers the cost."""
    ray = np.where(np.abs(ray) < DUST * np.abs(ray).max(initial=0.0), 0.0, ray)
    activities, sizes = program.activities(ray)
    moves = np.append(
        ray, np.where(np.abs(activities) > _tolerance(program) * sizes, activities, 0)
    )
    lower, upper = program.bounds()
    is_open = np.isinf(upper[moves > 0]).all() and np.isinf(lower[moves < 0]).all()
    gains = program.cost @ ray < -CLEAR_MARGIN * (np.abs(program.cost) @ np.abs(ray))
    return LinearVerdict(Status.UNBOUNDED, ray) if is_open and gains else None
