"""Draw the random data in batches, and tally how a plan fares."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fuzzytp.arrays import Flags, Floats, Ints
from fuzzytp.clock import Clock
from fuzzytp.crisp.plan import Plan
from fuzzytp.crisp.problem import ROUTE_LIMITS, Limits, Problem
from fuzzytp.crisp.recheck import allowance, usage
from fuzzytp.progress import announce
from fuzzytp.quantities import Quantities
from fuzzytp.results import Reliability, Spread
from fuzzytp.scenario.types import Stage

# Draws are made in batches of about this many numbers, whatever the number of samples.
BATCH_NUMBERS = 2_000_000
PERCENTILE_SAMPLES = 1_000_000


@dataclass(frozen=True, eq=False)
class _Promise:
    """The rows of one side of a family that hold only with some probability."""

    limits: Limits
    side: str
    rows: Ints
    used: Floats
    slack: Floats
    promised: Floats


class Trial:
    """One stage's plan, ready to be tried. `stage` has no fuzzy numbers left."""

    def __init__(self, stage: Stage, problem: Problem, plan: Plan, confidence: float) -> None:
        self.stage, self.problem, self.plan = stage, problem, plan
        self.promises = list(self._promises(confidence))

    @property
    def width(self) -> int:
        cells = len(self.plan.used) * sum(len(o.terms) for o in self.stage.objectives)
        return 1 + cells + sum(len(promise.rows) for promise in self.promises)

    def _promises(self, confidence: float) -> Iterator[_Promise]:
        for limits in self.problem.limits:
            used, slack = usage(limits, self.plan), allowance(self.problem, limits, self.plan)
            for side, given in limits.given.items():
                at_risk = given.is_random
                if limits.risk:
                    at_risk = at_risk | np.isfinite(limits.risk.confidence)
                if limits.kind in ROUTE_LIMITS:
                    at_risk = at_risk & (used > 0)
                if len(rows := np.flatnonzero(at_risk)):
                    promised = given[rows].of_randoms(lambda r: r.promised(confidence), confidence)
                    yield _Promise(limits, side, rows, used[rows], slack[rows], promised)

    def reliabilities(self, observed: Iterator[float]) -> Iterator[Reliability]:
        for promise in self.promises:
            for row, promised in zip(promise.rows.tolist(), promise.promised.tolist(), strict=True):
                kind, name, item, part = self.problem.limit_name(promise.limits, row)
                stage = self.stage.name or part
                yield Reliability(kind, name, item, stage, promise.side, promised, next(observed))

    def draw(self, rng: np.random.Generator, count: int) -> tuple[list[Flags], dict[str, Floats]]:
        """For each sample, which promises held and what each objective came to."""
        plan, totals, unit_costs = self.plan, {}, {}
        for k, objective in enumerate(self.stage.objectives):
            totals[objective.name] = np.zeros(count)
            for term, cells in objective.terms.items():
                distinct = plan.cells(term)[0]
                period = max(len(cells.value) // plan.flows.stage_count, 1)
                copy_of = np.searchsorted(distinct, plan.amounts(term)[0] % period)
                drawn = _draw(cells[distinct], rng, count)[:, copy_of]
                totals[objective.name] += plan.total(term, drawn)
                if term == "per_unit":
                    unit_costs[k] = drawn
        held = []
        for promise in self.promises:
            limits, used = promise.limits, promise.used
            if limits.objective is not None:
                spent, row_of = unit_costs[limits.objective] * plan.quantity, limits.row[plan.used]
                used = np.stack([spent[:, row_of == row].sum(axis=1) for row in promise.rows], 1)
            margin = _draw(limits.given[promise.side][promise.rows], rng, count) - used
            held.append((margin if promise.side == "at_most" else -margin) >= -promise.slack)
        return held, totals


def _draw(cells: Quantities, rng: np.random.Generator, count: int) -> Floats:
    """A line for each sample."""
    drawn = np.repeat(cells.value[:, None], count, axis=1)
    if cells.random_at is not None:
        for at in np.flatnonzero(cells.is_random):
            drawn[at] = cells.randoms[cells.random_at[at]].distribution.draw(rng, count)
    return drawn.T


class _Tally:
    """Moments of all the samples, and percentiles of the first million."""

    def __init__(self) -> None:
        self.kept: list[Floats] = []
        self.count, self.shifted, self.squared = 0, 0.0, 0.0

    def add(self, batch: Floats) -> None:
        if self.count < PERCENTILE_SAMPLES:
            self.kept.append(batch)
        # Sums around the first sample, so that a small spread of large totals keeps its digits.
        offsets = batch - self.kept[0][0]
        self.count += len(batch)
        self.shifted += float(offsets.sum())
        self.squared += float(offsets @ offsets)

    def spread(self) -> Spread:
        shift = self.shifted / self.count
        mean = float(self.kept[0][0]) + shift
        sd = max(self.squared / self.count - shift**2, 0.0) ** 0.5
        if sd <= 1e-13 * abs(mean):
            # Nothing in it is random, and only the order of adding differed.
            return Spread(mean, 0.0, mean, mean)
        p05, p95 = np.quantile(np.concatenate(self.kept), [0.05, 0.95]).tolist()
        return Spread(mean, sd, p05, p95)


def run_trials(
    trials: list[Trial], samples: int, seed: int, clock: Clock
) -> tuple[int, tuple[Reliability, ...], float, dict[str, Spread]]:
    """How many samples there was time for, each limit's reliability, how often all held
    together, and each objective's spread."""
    rng, all_held = np.random.default_rng(seed), 0
    batch = max(BATCH_NUMBERS // sum(trial.width for trial in trials), 1)
    times_held = np.zeros(sum(len(p.rows) for trial in trials for p in trial.promises), int)
    tallies = {o.name: _Tally() for trial in trials for o in trial.stage.objectives}
    for done in range(0, samples, batch):
        if done and not clock.left:
            samples = done
            break
        announce(f"drawing samples: {done:,} of {samples:,}")
        count = min(batch, samples - done)
        draws = [trial.draw(rng, count) for trial in trials]
        held = np.hstack(
            [np.ones((count, 0), bool), *(part for parts, _ in draws for part in parts)]
        )
        times_held += held.sum(axis=0)
        all_held += int(held.all(axis=1).sum())
        for name, tally in tallies.items():
            tally.add(np.sum([totals[name] for _, totals in draws if name in totals], axis=0))
    observed = iter((times_held / samples).tolist())
    limits = tuple(limit for trial in trials for limit in trial.reliabilities(observed))
    return (
        samples,
        limits,
        all_held / samples,
        {name: tally.spread() for name, tally in tallies.items()},
    )
