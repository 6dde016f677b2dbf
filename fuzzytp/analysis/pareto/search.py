"""What the ways of tracing a front share: the solver, the clock, and the points so far."""

import numpy as np

from fuzzytp.aggregate.targets import Targets
from fuzzytp.arrays import Floats
from fuzzytp.clock import Clock
from fuzzytp.model.goal import Formulation
from fuzzytp.progress import announce
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.solver import Solver
from fuzzytp.status import Status


class OutOfTime(Exception):
    pass


class Search:
    def __init__(self, solver: Solver, targets: Targets, clock: Clock) -> None:
        """`targets` are those of the payoff table alone."""
        self.solver = solver
        self.targets = targets
        self.clock = clock
        self.points: list[Solution] = []
        self.tolerance = np.maximum(10 * targets.noise, 1e-9 * targets.span)

    @property
    def losses(self) -> Floats:
        return np.array([point.losses for point in self.points]).reshape(-1, len(self.tolerance))

    def scaled(self, losses: Floats) -> Floats:
        return (losses - self.targets.best) / self.targets.span

    def solve(self, formulation: Formulation, start: Solution | None = None) -> Solution:
        announce(f"tracing the front: {len(self.points)} points so far")
        solution = self.solver.solve(formulation, self.clock, name="front", start=start)
        if solution.status is Status.TIME_LIMIT:
            raise OutOfTime
        return solution

    def add(self, point: Solution) -> bool:
        """Keep a point unless one that is as good is known, and drop those that it beats."""
        known = self.losses
        if (known <= point.losses + self.tolerance).all(axis=1).any():
            return False
        unbeaten = np.flatnonzero((point.losses > known + self.tolerance).any(axis=1))
        self.points = [*(self.points[at] for at in unbeaten), point]
        return True
