"""The typical size of a problem's numbers, by which tolerances and the solver are scaled."""

import math

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.crisp.problem import NODE_LIMITS, CrispObjective, Problem


def power_of_two(size: float) -> float:
    """Scaling by a power of two loses no digits."""
    return math.ldexp(1.0, round(math.log2(size))) if 0 < size < math.inf else 1.0


def quantity_unit(problem: Problem) -> float:
    """About as much as a route carries, and never so much that a small limit is lost."""
    if problem.integer:
        return 1.0
    nodes = [limits for limits in problem.limits if limits.kind in NODE_LIMITS]
    floors, ceilings = (
        _sizes(np.concatenate([getattr(limits, side) for limits in nodes]))
        for side in ("at_least", "at_most")
    )
    # A ceiling may be a huge number that stands for no limit, so floors are the better guide.
    guide = floors if len(floors) else ceilings
    if not len(guide):
        return 1.0
    middle = _lower_median(guide)
    least = min(guide.min(), ceilings.min(initial=math.inf))
    return power_of_two(max(min(middle, 100 * least), middle / 1e6))


def typical_cell(cells: Floats, destination: Ints) -> float:
    """The size of the cells that a good plan pays, unmoved by a few huge or tiny ones; or 0."""
    size = np.abs(cells)
    size[size == 0] = np.inf
    least = np.full(int(destination.max(initial=0)) + 1, np.inf)
    np.minimum.at(least, destination, size)
    least = _sizes(least)
    return _lower_median(least) if len(least) else 0.0


def term_size(problem: Problem, term: str, cells: Floats) -> float:
    """About what one used route adds to an objective through this term."""
    flows = problem.flows
    if term == "per_unit":
        return quantity_unit(problem) * typical_cell(cells, flows.destination)
    return typical_cell(cells, flows.destination[flows.route_starts])


def value_size(problem: Problem, objective: CrispObjective) -> float:
    """The same for a whole objective."""
    sizes = [term_size(problem, term, cells) for term, cells in objective.terms.items()]
    spreads = [term_size(problem, term, sd) for term, sd in objective.sd.items()]
    return common_unit(sizes if any(sizes) else spreads)


def common_unit(sizes: list[float]) -> float:
    """One unit for terms of several sizes that are added together."""
    sizes = [size for size in sizes if size > 0]
    return power_of_two(max(min(sizes), max(sizes) / 1e4)) if sizes else 1.0


def _sizes(numbers: Floats) -> Floats:
    return numbers[np.isfinite(numbers) & (numbers > 0)]


def _lower_median(numbers: Floats) -> float:
    return float(np.sort(numbers)[(len(numbers) - 1) // 2])
