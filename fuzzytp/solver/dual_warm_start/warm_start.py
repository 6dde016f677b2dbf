"""The dual warm start, for a problem in which one block of rows partitions the flows."""

from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.clock import Clock
from fuzzytp.model.goal import ScalarisationHint
from fuzzytp.problem.scaling import aims, typical_cell
from fuzzytp.problem.sparse import SHIP
from fuzzytp.solver.columns import Family, FlowColumns, Layer
from fuzzytp.solver.dual_warm_start.continuation import (
    DIRECT,
    OVER_TIME,
    THROUGH_HUBS,
    UNDER_CEILINGS,
    Estimate,
    Schedule,
    estimate_duals,
)
from fuzzytp.solver.dual_warm_start.decision_columns import with_decision_columns
from fuzzytp.solver.dual_warm_start.dummy_flows import with_dummy_flows
from fuzzytp.solver.dual_warm_start.smoothed_dual import SmoothedDual
from fuzzytp.solver.dual_warm_start.softmin import SoftminSubproblem
from fuzzytp.solver.highs import Highs
from fuzzytp.solver.linear_program import TINY
from fuzzytp.solver.matrix import Matrix

# Of the usual step from one cost to the next: enough to part ties, or they would all be chosen.
JITTER = 0.02
# What a weighted gap usually comes to. It only keeps the prices near their first size.
USUAL_GAP = 0.3
# The flows into hubs are taken to add up to no more than this many times the demand.
MOST_LEGS = 4
# A flow that meets no demand ranks after those that meet a whole one.
MOST_OUTSIDE_SHARE = 0.999
# Of a demand: its next best flow is then about seven times the smoothing dearer.
SETTLED_SHARE = 0.9991
# Of the usual demand: a flow that meets none, or a tiny one, still gets a part of a shared ceiling.
LEAST_CLAIM = 0.01


@dataclass(frozen=True, eq=False)
class WarmStart:
    prices: Floats
    reduced_costs: Floats
    """Estimated, for each flow."""
    likely: Ints
    """Positions among the columns, the likeliest to be used first."""
    candidates: FlowColumns
    """Those flows and the likely decisions together, in the order in which to make them basic."""
    decision_columns: Ints
    """For each candidate that is a decision, its column of the matrix; -1 for a flow."""
    row_sides: Ints
    """As `Highs.guess_basis` takes them, for the limits' rows."""
    weights: Floats | None
    """What the objectives seem to weigh at the optimum, if the goal leaves that open."""
    settled_flows: Ints
    """The flows that seem to meet a whole demand by themselves, if that is worth knowing."""
    settled_rows: Ints
    """The matrix rows of those demands."""


def scrambled(numbers: Ints) -> Floats:
    """Hash whole numbers to the range from 0 to 1, in no visible order and the same every time."""
    return numbers * 2654435761 % 1000003 / 1000003


def dual_warm_start(
    matrix: Matrix,
    columns: FlowColumns,
    highs: Highs,
    hint: ScalarisationHint,
    warm: Floats | None,
    clock: Clock,
) -> WarmStart | None:
    """Estimate the optimal prices, and from them the flows in use and the rows that are tight.

    `hint` is in terms of the scaled `value` columns, and `warm` are a like problem's prices.
    Return None if no block of rows partitions the flows, or nothing else needs a price.
    """
    count = len(columns)
    demand_position = _demand_family(columns)
    if demand_position is None:
        return None
    demand = columns.families[demand_position]
    real, decisions = with_decision_columns(columns, demand, matrix, highs)
    columns = with_dummy_flows(real, real.families[demand_position], matrix.model)
    demand = columns.families[demand_position]
    limits = [f for f in columns.families if f.is_shared_limit and not f.partitions_like(demand)]
    subproblem = _subproblem(demand, limits, highs)
    dual = _smoothed_dual(columns, subproblem, limits, highs, hint)
    if not dual.families:
        return None
    schedule = _schedule(columns, limits, decisions)
    with np.errstate(all="ignore"):
        estimate = estimate_duals(dual, warm, clock, schedule)

    pool = dual.subproblem.restricted(estimate.pool)
    share = _shares(pool, estimate)
    likely = estimate.pool[np.argsort(-share, kind="stable")]
    if len(decisions):
        # The legs into hubs are few, and a period that lacks one may have no plan.
        outside = np.flatnonzero(subproblem.row == len(subproblem.lower) - 1)
        if len(outside) <= len(likely):
            likely = np.append(likely, np.setdiff1d(outside, likely))
    likely = likely[likely < len(real)]

    settled = np.zeros(0, int)
    assert demand.rows
    is_plain = demand.rows.block.sums.variables == [SHIP] and columns.ceiling is None
    if len(decisions) and is_plain:
        settled = estimate.pool[(share > SETTLED_SHARE) & estimate.choice.pinned[pool.row]]
        settled = settled[(settled < count) & (demand.position[subproblem.row[settled]] >= 0)]
    return WarmStart(
        prices=estimate.prices,
        reduced_costs=estimate.reduced_costs[:count],
        likely=likely[likely < count],
        candidates=real.restricted(likely),
        decision_columns=np.append(np.full(count, -1), decisions)[likely],
        row_sides=_row_sides(estimate, dual, pool, demand, limits, len(highs.row_lower)),
        weights=_estimated_weights(estimate, dual, hint),
        settled_flows=columns.flows[settled],
        settled_rows=demand.position[subproblem.row[settled]],
    )


def _schedule(columns: FlowColumns, limits: list[Family], decisions: Ints) -> Schedule:
    """Return the schedule of passes that suits this kind of problem."""
    if len(decisions):
        return OVER_TIME
    if any(len(family.layers) > 1 for family in limits):
        return THROUGH_HUBS
    return DIRECT if columns.ceiling is None else UNDER_CEILINGS


def _shares(pool: SoftminSubproblem, estimate: Estimate) -> Floats:
    """Return the share of its demand that each flow of the pool carries, full flows aside."""
    loose = estimate.choice.loose
    share = loose / np.maximum(pool.total(loose), TINY)[pool.row]
    meets_no_demand = pool.row == len(pool.lower) - 1
    share_of_usual = np.minimum(loose / (pool.outside / 10), MOST_OUTSIDE_SHARE)
    return np.where(meets_no_demand, share_of_usual, share)


def _row_sides(
    estimate: Estimate,
    dual: SmoothedDual,
    pool: SoftminSubproblem,
    demand: Family,
    limits: list[Family],
    row_count: int,
) -> Ints:
    """Return -1 for each matrix row that seems to be at its lower bound, 1 at its upper, else 0."""
    # The spare last entry takes the rows whose position is -1.
    sides = np.zeros(row_count + 1, int)
    for family, part in zip(limits, dual.parts, strict=False):
        prices = estimate.prices[part]
        sides[family.position] = -np.sign(prices) * (np.abs(prices) > estimate.smoothing / 20)
    is_low = pool.total(estimate.choice.amount) <= (pool.lower + pool.upper) / 2
    sides[demand.position] = np.where(is_low, -1, 1) * estimate.choice.pinned
    return sides[:-1]


def _estimated_weights(
    estimate: Estimate, dual: SmoothedDual, hint: ScalarisationHint
) -> Floats | None:
    """Return the objectives' weights times their prices, if the goal leaves the weights open."""
    if not len(dual.curvature):
        return None
    multipliers = -estimate.prices[-len(dual.curvature) :: 2]
    if not multipliers.any():
        return None
    weights = hint.weights.copy()
    weights[weights != 0] *= multipliers
    return weights


def _floors(family: Family) -> Floats:
    """Return the scaled amount that each of the family's rows asks for."""
    assert family.rows
    return np.maximum(aims(family.rows.block), 0.0) / family.rows.unit


def _demand_family(columns: FlowColumns) -> int | None:
    """Return the position of the family with the most floors, of those that partition the flows."""
    ranks = {}
    for position, family in enumerate(columns.families):
        if family.is_shared_limit and family.partition is not None:
            floors = _floors(family)
            ranks[position] = (np.count_nonzero(floors), floors.sum(), len(family.position))
    return max(ranks, key=ranks.__getitem__, default=None)


def _subproblem(demand: Family, limits: list[Family], highs: Highs) -> SoftminSubproblem:
    """Return the subproblem in which each demand chooses among its flows."""
    assert demand.partition is not None
    lower = np.maximum(demand.by_row(highs.row_lower, 0.0), np.append(_floors(demand), 0.0))
    upper = np.maximum(demand.by_row(highs.row_upper, np.inf), lower)
    outside = 1.0
    total = float(lower.sum())
    balances = [len(family.position) for family in limits if len(family.layers) > 1]
    if balances:
        # The flows into hubs are in no row. A ceiling on their total keeps exp() in bounds.
        upper[-1] = MOST_LEGS * total or np.inf
        outside = max(total / max(balances), 1.0) * 10
    return SoftminSubproblem(demand.partition, lower, upper, None, outside)


def _smoothed_dual(
    columns: FlowColumns,
    subproblem: SoftminSubproblem,
    limits: list[Family],
    highs: Highs,
    hint: ScalarisationHint,
) -> SmoothedDual:
    """Return the dual that prices the `limits`, with the hint's costs scaled to about 1."""
    values = [family for family in columns.families if family.rows is None]
    weighed, row = np.flatnonzero(hint.weights), subproblem.row
    cost = np.zeros(len(columns))
    for k in weighed:
        cost += values[k].weigh(hint.weights[k : k + 1])
    cheapest = subproblem.margin(cost)
    step = typical_cell(cost - cheapest[row], row)
    # NumPy's median would import its masked arrays, which takes longer than a pass.
    unit = max(median(np.abs(np.nan_to_num(cheapest, posinf=0.0)).tolist()), step) or 1.0
    jitter = JITTER * (step / unit or 1.0) * scrambled(columns.flows)

    families = list(limits)
    lower = [np.zeros(0), *(family.by_row(highs.row_lower, -np.inf) for family in limits)]
    upper = [np.zeros(0), *(family.by_row(highs.row_upper, np.inf) for family in limits)]
    first = np.zeros(sum(map(len, lower)))
    curvature = np.zeros((0, 0))
    if hint.ideal is None or hint.norm == "sum" or not len(weighed):
        cost = cost / unit + jitter
    else:
        # Each weighted gap is a row of its own, priced by a quadratic penalty on the norm.
        cost = jitter
        count = len(weighed)
        for k in weighed:
            coefficient = values[k].weigh(hint.weights[k : k + 1] / unit)
            families.append(replace(values[k], layers=(Layer(None, coefficient),)))
            lower.append(np.full(2, -np.inf))
            upper.append(np.array([hint.weights[k] * hint.ideal[k] / unit, np.inf]))
        first = np.append(first, [-1.0, 0.0] * count)
        shape = np.full((count, count), 1 / count) if hint.norm == "largest" else np.eye(count)
        curvature = np.kron(shape * USUAL_GAP / unit, np.diag([1.0, 0.0]))
    return SmoothedDual(
        cost,
        replace(subproblem, ceiling=_flow_ceilings(columns, subproblem)),
        tuple(families),
        np.concatenate(lower),
        np.concatenate(upper),
        first,
        curvature,
        np.ones(len(first)),
    )


def _flow_ceilings(columns: FlowColumns, subproblem: SoftminSubproblem) -> Floats | None:
    """Return each flow's ceiling, as if the flows that share one split it like their demands."""
    route = next((family.partition for family in columns.ceiling_families), None)
    if columns.ceiling is None or route is None:
        return None
    demands = subproblem.lower
    usual = float(demands.mean()) or 1.0
    claims = np.maximum(demands, LEAST_CLAIM * usual)[subproblem.row]
    return columns.ceiling * (claims / np.bincount(route, claims)[route])
