"""`max-min` and `goal-minmax`: make the least membership as great as it can be."""

import numpy as np

from fuzzytp.aggregate.deviations import (
    Attempt,
    add_excess,
    bound_by,
    deviation_unit,
    hold_flat_objectives,
    second_phase,
)
from fuzzytp.aggregate.targets import Targets
from fuzzytp.arrays import Floats
from fuzzytp.model.goal import Formulation, Goal, Guide, cap_losses
from fuzzytp.model.transport import TransportModel
from fuzzytp.quantities.membership import LINEAR
from fuzzytp.status import Status

PRECISION = 1e-8
NEWTON_STEPS = 8


def score(targets: Targets, losses: Floats) -> float:
    return float(targets.deviations(losses).max())


def formulation(targets: Targets, attempt: Attempt) -> Formulation:
    def linear(model: TransportModel) -> Goal:
        unit = deviation_unit(model, targets.span, targets.open)
        (largest,) = model.variables("largest_deviation", [1], unit, high=1.0)
        bound_by(model, targets, dict.fromkeys(targets.open, largest))
        guide = Guide(~targets.flat / targets.span, targets.ideal, "largest")
        return Goal([largest, *second_phase(model, targets)], guide)

    if all(targets.preferences[k].membership == LINEAR for k in targets.open):
        return linear
    first = attempt(linear)
    if not first.has_plan:
        return linear
    level = _highest_level(targets, attempt, 1 - score(targets, first.losses))
    return _near_level(targets, level, is_final=True)


def _highest_level(targets: Targets, attempt: Attempt, reached: float) -> float:
    """At a fixed satisfaction every membership is a linear bound, so search for the highest."""
    low, high, probe, step = reached, 1 + PRECISION, reached + PRECISION, 0
    while high - low > 1.5 * PRECISION:
        trial = attempt(_near_level(targets, probe, is_final=False))
        if trial.status is Status.TIME_LIMIT and not trial.has_plan:
            break
        if trial.has_plan:
            reached = max(reached, 1 - score(targets, trial.losses))
        estimate = 1 - trial.optimum
        if trial.has_plan and estimate >= probe:
            low = max(probe, reached)
        else:
            low, high = max(low, reached), probe
        step += 1
        is_useful = trial.has_plan and step < NEWTON_STEPS and estimate < high
        probe = max(estimate, low + PRECISION) if is_useful else (low + high) / 2
    return reached


def _near_level(targets: Targets, level: float, is_final: bool) -> Formulation:
    """Minimise the largest deviation, with each membership replaced by its tangent at `level`."""
    shapes = [preference.membership for preference in targets.preferences]
    reach = np.array([shape.reach(level) for shape in shapes])
    near = min(max(level, 1e-3), 1 - 1e-3)
    slope = (
        np.array([shape.reach(near - 1e-6) - shape.reach(near + 1e-6) for shape in shapes]) / 2e-6
    )
    # The hyperbolic function jumps at its ends, where any positive slope will do for a search.
    slope = np.maximum(slope, 1e-2)
    caps = targets.ideal + targets.span * reach

    def formulate(model: TransportModel) -> Goal:
        least = -min(1e-6, 1 - level) if is_final else None
        own = {k: float(caps[k]) for k in targets.open}
        excess, guide = add_excess(model, targets, own, targets.span * slope, least)
        cap_losses(model, "within_worst", {k: float(targets.worst[k]) for k in targets.open})
        hold_flat_objectives(model, targets)
        later = second_phase(model, targets) if is_final else []
        return Goal([1 - level + excess, *later], guide)

    return formulate
