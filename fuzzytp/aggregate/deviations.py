"""The pieces that goal programming models share."""

from collections.abc import Callable

import numpy as np

from fuzzytp.aggregate.targets import Targets
from fuzzytp.arrays import Floats
from fuzzytp.crisp.magnitudes import power_of_two
from fuzzytp.model.goal import Formulation, Goal, Guide, cap_losses, weighted_loss
from fuzzytp.model.transport import Expression, TransportModel, Variable
from fuzzytp.solver.solution import Solution

Attempt = Callable[[Formulation], Solution]


def deviation_unit(model: TransportModel, spans: Floats, objectives: list[int]) -> float:
    """What one route adds to a deviation. On a large problem a bare λ in [0, 1] would make
    every reduced cost smaller than the solver's tolerance, and it would stop early."""
    ratios = [model.unit(model.values[k]) / spans[k] for k in objectives]
    return min(power_of_two(float(np.exp(np.log(ratios or [1.0]).mean()))), 1.0)


def hold_flat_objectives(model: TransportModel, targets: Targets) -> None:
    flat = np.flatnonzero(targets.flat).tolist()
    cap_losses(model, "held", {k: float(targets.worst[k]) for k in flat})


def bound_by(model: TransportModel, targets: Targets, deviations: dict[int, Variable]) -> None:
    """Make each variable at least its objective's linear deviation."""
    ideal, span = targets.ideal.tolist(), targets.span.tolist()
    cap_losses(model, "deviates", {k: ideal[k] + span[k] * d for k, d in deviations.items()})
    hold_flat_objectives(model, targets)


def add_deviations(model: TransportModel, targets: Targets) -> dict[int, Variable]:
    """A variable from 0 to 1 for each objective that has a span."""
    names = [model.problem.objectives[k].name for k in targets.open]
    unit = deviation_unit(model, targets.span, targets.open)
    made = model.variables("deviation", names, unit, high=1.0)
    deviations = dict(zip(targets.open, made, strict=True))
    bound_by(model, targets, deviations)
    return deviations


def second_phase(model: TransportModel, targets: Targets) -> list[Expression]:
    """Maximise Σ μ, unclipped, and then whatever has no μ. This makes the plan efficient."""
    groups = (~targets.flat, targets.flat)
    return [weighted_loss(model, group / targets.span) for group in groups if group.any()]


def sum_of_deviations(targets: Targets, levels: list[Floats]) -> Formulation:
    """Minimise Σ weight · deviation, for each row of weights in turn."""

    def formulate(model: TransportModel) -> Goal:
        deviations = add_deviations(model, targets)
        sums = [
            sum(float(weights[k]) * d for k, d in deviations.items() if weights[k])
            for weights in levels
        ]
        guide = Guide(levels[0] * ~targets.flat / targets.span)
        return Goal([*sums, *second_phase(model, targets)], guide)

    return formulate


def add_excess(
    model: TransportModel,
    targets: Targets,
    caps: dict[int, float],
    steps: Floats,
    least: float | None = None,
) -> tuple[Variable, Guide]:
    """The rows loss ≤ cap + step · excess, with one `excess` for all the objectives given."""
    unit = deviation_unit(model, targets.span, list(caps))
    (excess,) = model.variables("excess", [1], unit, low=least)
    cap_losses(model, "exceeds", {k: cap + float(steps[k]) * excess for k, cap in caps.items()})
    weights, ideal = np.zeros(len(steps)), np.zeros(len(steps))
    for k, cap in caps.items():
        # A guide's gaps must be positive, so it measures them from well below the caps.
        weights[k], ideal[k] = 1 / targets.span[k], cap - targets.span[k] / 2
    return excess, Guide(weights, ideal, "largest")
