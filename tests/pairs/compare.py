"""Solve a scenario down some paths, and compare each verdict with the whole model's."""

import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

import fuzzytp
from fuzzytp.aggregate.payoff import NoPlan
from fuzzytp.analysis.hedging import HedgedStage, hedged
from fuzzytp.analysis.hedging.decomposition import decomposition_of
from fuzzytp.clock import NO_LIMIT, Clock
from fuzzytp.pipeline.crisp import crisp_problem, make_crisp
from fuzzytp.pipeline.outcome import stage_result
from fuzzytp.pipeline.steps import solve_stage
from fuzzytp.solver.uncertified_simplex import Undecided
from tests.pairs.paths import PATHS
from tests.pairs.whole_model import WholeModel

# Sketches have small round numbers, so a wrong plan is wrong by far more than this share.
TOLERANCE = 1e-5
# How far the reference lets an earlier level slip while it minimises a later one.
# What one slip gains in the next level must not cut off a tie there, so each slack is wider.
LEVEL_SLACK, SLACK_GROWTH = 1e-8, 20
# Under `max-membership`, the limits must have no plan this much above the level that was found.
MEMBERSHIP_STEP = 1e-3


@dataclass
class Comparison:
    verdict: str
    """The reference's: optimal, infeasible or unbounded. Or `refused`, as the file was read."""
    paths: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def _are_close(value, expected):
    return abs(value - expected) <= TOLERANCE * (1 + abs(expected))


class Reference:
    """What the whole model says of one stage. Each figure is worked out once, for all paths."""

    def __init__(self, stage, method, membership, presolve):
        self.stage = stage
        self.method = method
        self.membership = membership
        self.problem = crisp_problem(stage, method, membership or 0.0)
        self.model = WholeModel(self.problem, presolve=presolve)
        self.bests = [self.model.least_loss(k) for k in range(len(stage.objectives))]
        self._deviations = {}

    @property
    def verdict(self):
        if np.inf in self.bests:
            return "infeasible"
        return "unbounded" if -np.inf in self.bests else "optimal"

    @cached_property
    def payoff(self):
        """For each objective, the losses of its lexicographic optimum, by objective.

        On a curve, slack in one level moves the next by far more, so only the first counts.
        """
        rows = [{first: best} for first, best in enumerate(self.bests)]
        if self.model.is_curved:
            return rows
        for row in rows:
            for later in range(len(rows)):
                if later not in row:
                    caps = {
                        k: loss + LEVEL_SLACK * SLACK_GROWTH**level
                        for level, (k, loss) in enumerate(row.items())
                    }
                    row[later] = self.model.least_loss(later, caps)
        return rows

    def membership_faults(self):
        if self.method.limit_rule != "max-membership" or self.membership == 1:
            return []
        higher = 0.0 if self.membership is None else min(self.membership + MEMBERSHIP_STEP, 1.0)
        model = WholeModel(crisp_problem(self.stage, self.method, higher))
        if model.minimise(np.zeros(model.width)) is None:
            return []
        return [f"the highest membership is said to be {self.membership}, but {higher} has a plan"]

    def plan_faults(self, solved):
        if self.membership is not None and not _are_close(
            solved.crisp.max_membership, self.membership
        ):
            return [f"membership {solved.crisp.max_membership}, not {self.membership}"]
        faults = []
        for solution, expected in zip(solved.payoff.rows, self.payoff, strict=True):
            if solution.status != "optimal" or solution.gap > TOLERANCE:
                faults.append(f"a payoff row is {solution.status}, with a gap of {solution.gap}")
            if not all(_are_close(solution.losses[k], loss) for k, loss in expected.items()):
                faults.append(f"a payoff row has the losses {solution.losses}, not {expected}")
        return faults or self._compromise_faults(solved)

    def _compromise_faults(self, solved):
        """The largest deviation of the max-min plan, between the solve's own bests and worsts."""
        bests, worsts = solved.targets.best, solved.targets.worst
        spans = worsts - bests
        noise = TOLERANCE * (1 + np.abs(worsts))
        if len(bests) == 1 or (spans < 100 * noise).any():
            return []
        key = tuple(np.round([*bests, *worsts], 6))
        if key not in self._deviations:
            self._deviations[key] = self.model.least_deviation(bests, spans)
        expected = self._deviations[key]
        deviation = ((solved.winner.solution.losses - bests) / spans).max()
        if abs(deviation - expected) <= (noise / spans).max():
            return []
        return [f"the compromise deviates by {deviation}, not {expected}"]


def _decomposed(stage, method):
    """The stage as the L-shaped method solves it, or None if that declines."""
    with suppress(Undecided):
        if isinstance(stage, HedgedStage) and (parts := decomposition_of(stage, method, NO_LIMIT)):
            return parts.solve(NO_LIMIT, 0.0)
    return None


def _solve(scenario, stage, path):
    """The verdict down this path, and the solved stage if it has a plan."""
    clock = NO_LIMIT if path.seconds is None else Clock.start(path.seconds)
    try:
        with path.forced():
            solved = _decomposed(stage, scenario.method) or solve_stage(
                stage, scenario.method, clock
            )
            stage_result(scenario, solved)
    except NoPlan as failure:
        return str(failure.status), None
    except fuzzytp.InputError as error:
        return f"refused ({error})", None
    except Exception:
        return f"a crash\n{traceback.format_exc(limit=-4)}", None
    return "optimal", solved


def _faults(reference, outcomes):
    faults = reference.membership_faults()
    for name, (verdict, solved) in outcomes.items():
        # Without any bound there is no big-M, and to ask for a limit is a fair answer.
        if reference.verdict == "unbounded" and "nothing limits" in verdict:
            continue
        if verdict != reference.verdict:
            faults.append(f"{name}: {verdict}, where the whole model is {reference.verdict}")
        elif solved:
            faults += [f"{name}: {fault}" for fault in reference.plan_faults(solved)]
    return faults


def compare(source, choose_paths=list, refusals=()):
    """`choose_paths` picks among the paths that apply. `refusals` are words of expected errors."""
    try:
        scenario = hedged(fuzzytp.load(source))
    except fuzzytp.InputError as error:
        is_expected = any(words in str(error) for words in refusals)
        return Comparison("refused", faults=[] if is_expected else [f"refused: {error}"])
    comparison = Comparison("optimal")
    for stage in scenario.stages:
        membership = None
        if scenario.method.limit_rule == "max-membership":
            membership = make_crisp(stage, scenario.method, NO_LIMIT).max_membership
        reference = Reference(stage, scenario.method, membership, presolve="off")
        paths = choose_paths([path for path in PATHS if path.applies(reference.problem)])
        outcomes = {path.name: _solve(scenario, stage, path) for path in paths}
        faults = _faults(reference, outcomes)
        if faults:
            # HiGHS itself errs now and then, but hardly both with its presolve and without.
            reference = Reference(stage, scenario.method, membership, presolve="on")
            comparison.faults += faults if _faults(reference, outcomes) else []
        comparison.paths += outcomes
        if reference.verdict != "optimal":
            comparison.verdict = reference.verdict
    return comparison


def compare_mixture(mixture, choose_paths=list):
    refusals = [words for ingredient in mixture.ingredients for words in ingredient.refusals]
    return compare(mixture.scenario(), choose_paths, refusals)
