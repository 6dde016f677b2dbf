"""Switches and thresholds that decide how a problem is solved, and never what its optimum is.

Tests and benchmarks change them to send a small problem down a path that is meant for large ones:

    with solver_settings(search_from=0, without={"unary expansion"}):
        fuzzytp.solve(scenario)
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Settings:
    without: Collection[str] = ()
    """The names of the shortcuts that are switched off; `shortcuts.py` lists them."""

    column_generation_from: float = 3000
    """In flows. A smaller linear program is solved whole before pricing would pay."""
    interior_point_from: float = 1.5
    """In capacities that flows share, for each other row. With fewer, pivots are quicker."""
    search_from: float = 150
    """In flows. With fewer, HiGHS does better on the whole integer program than any search."""
    decomposition_from: float = 2000
    """In flows of all the cases. With fewer, the extensive form is solved in a moment."""

    kernel_size: float = 1.5
    """The flows that heuristics try first, in multiples of those that the relaxation uses."""
    heuristics_from: float = 3
    """In kernels. With no more flows than this left to prove, the proof is the best heuristic."""
    patience: int = 6
    """Before the proof, neighbourhood search ends after this many steps in a row without a gain."""
    quiet_seconds: float = 0.5
    """A proof that ends this soon is not disturbed by heuristics."""

    always_ill_conditioned: bool = False
    """Treat every integer program as one whose numbers HiGHS cannot be trusted with."""
    first_tree_effort: int = 10**4
    """Nodes times rows, for the branch and bound that precedes the restatement."""


# Not a context variable, since a proof runs in a thread of its own and must see the same.
_in_force = [Settings()]


def current_settings() -> Settings:
    return _in_force[-1]


@contextmanager
def solver_settings(**changes: Any) -> Iterator[None]:
    """Change settings for every solve of this process, until the block ends."""
    _in_force.append(replace(current_settings(), **changes))
    try:
        yield
    finally:
        _in_force.pop()
