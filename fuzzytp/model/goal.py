"""What a solve minimises. Goals speak of objective values only, never of routes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal

from fuzzytp.arrays import Floats
from fuzzytp.model.transport import Cone, Expression, TransportModel


@dataclass(frozen=True, eq=False)
class Guide:
    """Roughly how a goal trades objectives off. It speeds up large solves and changes no answer."""

    weights: Floats
    ideal: Floats | None = None
    norm: Literal["sum", "largest", "length"] = "sum"
    """How the weighted gaps between the losses and `ideal` are combined."""


@dataclass(frozen=True, eq=False)
class Goal:
    levels: list[Expression]
    """Minimised in turn, each keeping the optimum of those before it."""
    guide: Guide | None = None
    cones: list[Cone] = field(default_factory=list)


Formulation = Callable[[TransportModel], Goal]
"""Adds a goal's own variables and rows to a model, and returns the goal."""


def weighted_loss(model: TransportModel, weights: Floats) -> Expression:
    return sum(weight * model.loss(k) for k, weight in enumerate(weights.tolist()) if weight)


def cap_losses(model: TransportModel, name: str, caps: dict[int, Expression]) -> None:
    """For each objective given, the row loss ≤ cap."""
    names = [objective.name for objective in model.problem.objectives]
    rows = {names[k]: model.loss(k) <= cap for k, cap in caps.items()}
    model.constrain(name, rows, [model.unit(model.values[k]) for k in caps])


def in_order(objectives: Iterable[int]) -> Formulation:
    """Optimise these objectives one after another."""
    order = list(objectives)
    return lambda model: Goal([model.loss(k) for k in order])


def any_plan(model: TransportModel) -> Goal:
    return Goal([0.0])
