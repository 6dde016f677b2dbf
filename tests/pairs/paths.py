"""The ways of solving. Each forces a tiny problem down code that is meant for large or hard ones.

A test fails if some module of `fuzzytp.solver` is run by none of them.
"""

from collections.abc import Callable
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from unittest import mock
from weakref import WeakKeyDictionary

from fuzzytp.problem.bottleneck import Bottleneck
from fuzzytp.solver.mip.matheuristic import Matheuristic
from fuzzytp.solver.settings import solver_settings


@dataclass(frozen=True)
class Path:
    name: str
    applies: Callable
    """Whether it makes any difference to this crisp problem."""
    settings: dict
    """Changes to `fuzzytp.solver.settings.Settings`."""
    examples: tuple[str, ...]
    """Mixtures, by name, that reach the modules which this path is for."""
    patches: dict = field(default_factory=dict)
    """Faults to inject, by their names under `fuzzytp.solver`."""
    seconds: float | None = None
    """A time limit. It is never reached, but some code runs only under one."""

    @contextmanager
    def forced(self):
        with ExitStack() as stack:
            stack.enter_context(solver_settings(**self.settings))
            for name, value in self.patches.items():
                stack.enter_context(mock.patch(f"fuzzytp.solver.{name}", value))
            yield


def is_discrete(problem):
    return problem.is_discrete


def is_continuous(problem):
    return not problem.is_discrete


def is_linear(problem):
    return problem.is_linear


def has_route_capacities(problem):
    return any(block.name == "route_capacity" for block in problem.constraints)


def is_searched_in_passes(problem):
    """A bisection makes new problems in each pass, so `stopping_once` would stop all its proofs."""
    terms = [term for objective in problem.objectives for term in objective.all_terms]
    has_bottleneck = any(isinstance(term, Bottleneck) for term in terms)
    return problem.is_discrete and len(problem.objectives) > 1 and not has_bottleneck


def stopping_once():
    """Return a `Matheuristic.solve` that gives up each payoff row's first proof, as if late."""
    solve, stopped = Matheuristic.solve, WeakKeyDictionary()

    def solve_or_stop(self, clock):
        objectives = stopped.setdefault(self.heuristics.relaxation, set())
        objective = self.valuation.sole_objective
        is_payoff_row = objective is not None and len(self.valuation.goal.levels) > 1
        if not is_payoff_row or objective in objectives or self.incumbent.plan is None:
            return solve(self, clock)
        objectives.add(objective)
        return self.unproven_plan()

    return solve_or_stop


LARGE = {"column_generation_from": 0}
# Fixing by penalties, and where they suit the problem, bisection and the unary expansion.
SEARCHED = {"search_from": 0}
# Every heuristic runs, on a kernel that is too small to hold the optimum.
EAGER_HEURISTICS = {"heuristics_from": 0, "kernel_size": 0.3, "patience": 1}
ILL_CONDITIONED = {"always_ill_conditioned": True}

PATHS = (
    Path("as it comes", lambda problem: True, {}, ("random_costs+hubs/distinct/0",)),
    Path(
        "warm start",
        is_continuous,
        LARGE,
        ("another_objective+recourse/distinct/0", "hubs+stock/distinct/3"),
    ),
    Path(
        "column generation",
        is_continuous,
        LARGE | {"without": {"the dual warm start"}},
        ("surcharges/ties/0",),
    ),
    Path(
        "interior points",
        has_route_capacities,
        LARGE | SEARCHED | {"interior_point_from": 0},
        tuple(f"items+route_capacities/distinct/{seed}" for seed in range(2)),
    ),
    Path(
        "rational simplex",
        is_linear,
        {},
        ("shares/distinct/0",),
        {
            "certificates.optimal": lambda *_: None,
            "certificates.infeasible": lambda *_: None,
            "certificates.unbounded": lambda *_: None,
        },
    ),
    Path(
        "search",
        is_discrete,
        SEARCHED,
        ("longest_route/distinct/0", *(f"fixed_charges/distinct/{seed}" for seed in range(3))),
    ),
    Path(
        "heuristics",
        is_discrete,
        SEARCHED | LARGE | EAGER_HEURISTICS,
        tuple(f"minimum_loads+single_source/distinct/{seed}" for seed in range(3))
        + tuple(f"fixed_charges/distinct/{seed}" for seed in range(3))
        + ("site_charges/distinct/0",)
        + tuple(f"site_charges+whole_units/distinct/{seed}" for seed in range(3)),
    ),
    Path(
        "resumed search",
        is_searched_in_passes,
        SEARCHED | LARGE,
        ("another_objective+site_charges/distinct/6",),
        {
            "mip.matheuristic.Matheuristic.solve": stopping_once(),
            "mip.sites.search.SiteSearch._try_proposals": lambda *_: iter(()),
        },
        seconds=200,
    ),
    Path(
        "L-shaped",
        lambda problem: "case" in problem.network.axes and len(problem.objectives) == 1,
        {"decomposition_from": 0},
        tuple(f"amounts_first/distinct/{seed}" for seed in range(3)),
    ),
    Path("branch and bound", is_discrete, ILL_CONDITIONED, ("vehicles/distinct/0",)),
    Path(
        "restatement",
        is_discrete,
        ILL_CONDITIONED | {"first_tree_effort": 0},
        ("vehicles/distinct/0",),
    ),
)
