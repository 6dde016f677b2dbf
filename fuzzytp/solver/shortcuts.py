"""Every shortcut, what it needs of a problem, and the table that chooses the method.

`needs` are declared properties (see `fuzzytp.properties`), without which the shortcut could give a
wrong answer. `suits` looks at the problem's shape and size. A problem that no shortcut accepts is
solved as one whole model.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from fuzzytp.problem.bottleneck import Bottleneck
from fuzzytp.problem.convex import Norms
from fuzzytp.problem.problem import Problem
from fuzzytp.problem.properties import properties_of
from fuzzytp.progress import mention
from fuzzytp.properties import Property
from fuzzytp.solver.settings import current_settings

# Every master holds all the variables that are not local, so it is small only if they are few.
SPARE_SHARED_VARIABLES = 100
# In multiples of `search_from`. Below it, HiGHS beats a bisection into many integer programs.
LABORIOUS_BISECTION_FROM = 5
# On a larger model, a plain tree runs out of nodes before it has proved anything.
MOST_TREE_FLOWS = 1000
# In multiples of `decomposition_from`. Below it, one linear program is quick, and has prices.
LINEAR_DECOMPOSITION_FROM = 15


@dataclass(frozen=True)
class Shortcut:
    name: str
    needs: Property
    suits: Callable[[Problem, int], bool] = lambda problem, flow_count: True
    """Is given the problem, and how many of its flows may carry."""

    def accepts(self, problem: Problem, flow_count: int | None = None) -> bool:
        """Whether it is switched on, is valid for the problem, and suits its size."""
        if self.name in current_settings().without or self.needs not in properties_of(problem):
            return False
        return self.suits(problem, len(problem.flows) if flow_count is None else flow_count)

    def announce(self) -> None:
        """Name it in the log of `--verbose`."""
        mention(f"by {self.name}")


def _is_large_and_continuous(problem: Problem, flow_count: int) -> bool:
    """Whether it is large, no cone has flows in it, and most of its variables go with flows."""
    if flow_count < current_settings().column_generation_from or problem.is_discrete:
        return False
    other_blocks = problem.needed_blocks[1:]
    if any(isinstance(block.epigraph, Norms) for block in other_blocks):
        return False
    shared_count = sum(block.count for block in other_blocks if not block.is_local)
    return shared_count <= len(problem.flows) + SPARE_SHARED_VARIABLES


def _is_large_and_discrete(problem: Problem, flow_count: int) -> bool:
    return flow_count >= current_settings().search_from and problem.is_discrete


def _is_slow_to_build(problem: Problem, flow_count: int) -> bool:
    """Whether it is discrete, and so large that a linear program ends long before its model."""
    return flow_count >= current_settings().column_generation_from and problem.is_discrete


def _bottleneck_signs(problem: Problem) -> list[int]:
    return [
        objective.sign
        for objective in problem.objectives
        for term in objective.terms.values()
        if isinstance(term, Bottleneck)
    ]


def _is_large_with_bottlenecks(problem: Problem, flow_count: int) -> bool:
    """Whether it is large, minimises its bottlenecks, and is not quicker to solve whole."""
    signs = _bottleneck_signs(problem)
    if not signs or min(signs) < 0 or not _is_large_and_discrete(problem, flow_count):
        return False
    if flow_count >= LABORIOUS_BISECTION_FROM * current_settings().search_from:
        return True
    is_split = any(axis.splits_bottlenecks for axis in problem.network.shared_axes)
    has_many_intervals = len(signs) > 1 or is_split
    return not (has_many_intervals and _without_bottlenecks(problem).is_discrete)


def _without_bottlenecks(problem: Problem) -> Problem:
    objectives = []
    for objective in problem.objectives:
        terms = objective.terms.items()
        others = {name: term for name, term in terms if not isinstance(term, Bottleneck)}
        objectives.append(replace(objective, terms=others))
    return replace(problem, objectives=tuple(objectives))


def _is_large_without_bottlenecks(problem: Problem, flow_count: int) -> bool:
    """Whether it is large, discrete and has no bottleneck, whose relaxation fixes no flow."""
    return _is_large_and_discrete(problem, flow_count) and not _bottleneck_signs(problem)


def _has_many_cases(problem: Problem, flow_count: int) -> bool:
    """Whether decomposition pays. `flow_count` is that of all the cases together."""
    multiple = 1 if problem.is_discrete else LINEAR_DECOMPOSITION_FROM
    return flow_count >= multiple * current_settings().decomposition_from


def _has_whole_units(problem: Problem, flow_count: int) -> bool:
    return problem.integer


# These leave flows out of their models, and pass plans around as flows alone.
_ON_SOME_FLOWS = Property.RESTRICTABLE | Property.SETTLED_BY_FLOWS
# These take the problem for a network, in which every corner is a spanning forest.
_ON_A_NETWORK = _ON_SOME_FLOWS | Property.CONSERVES_FLOW

BISECTION = Shortcut("bisection", _ON_SOME_FLOWS, _is_large_with_bottlenecks)
PENALTY_FIXING = Shortcut("fixing by penalties", _ON_SOME_FLOWS, _is_large_without_bottlenecks)
COLUMN_GENERATION = Shortcut("column generation", Property.RESTRICTABLE, _is_large_and_continuous)
WHOLE_MODEL = Shortcut("the whole model", Property.NONE)

METHODS = (BISECTION, PENALTY_FIXING, COLUMN_GENERATION)
"""The first that accepts a problem solves it."""

# Before the extensive form of a problem that decides first. It reads each case's rows alone.
DECOMPOSITION = Shortcut("the L-shaped method", Property.NONE, _has_many_cases)
# Before any method: the optimum in any amounts is often whole, and a rounded one is a stand-in.
RELAXED_UNITS = Shortcut("relaxing whole units", Property.SETTLED_BY_FLOWS, _has_whole_units)
ROUGH_PLAN = Shortcut("rounding the relaxation", _ON_SOME_FLOWS)
# Before a large whole model is built. Its plan is rechecked and proves nothing.
OPEN_PLAN = Shortcut("opening everything", Property.NONE, _is_slow_to_build)
# Within column generation. It only guesses the first columns, so a poor guess costs time alone.
DUAL_WARM_START = Shortcut("the dual warm start", Property.RESTRICTABLE)
# Within column generation. It only finds the first basis, from the master's matrix alone.
INTERIOR_POINT = Shortcut("interior points", Property.NONE)
# Within fixing by penalties. The last two also need the rows that `Transportation.of` checks.
SITE_SEARCH = Shortcut("site search", _ON_SOME_FLOWS)
HEURISTICS = Shortcut("heuristics", _ON_SOME_FLOWS)
LOAD_DIVE = Shortcut("a dive on minimum loads", _ON_SOME_FLOWS)
SLOPE_SCALING = Shortcut("slope scaling", _ON_SOME_FLOWS)
KERNEL_SEARCH = Shortcut("kernel search", _ON_SOME_FLOWS)
COUNT_DIVE = Shortcut("a dive on counts", _ON_SOME_FLOWS)
NEIGHBOURHOOD_SEARCH = Shortcut("neighbourhood search", _ON_SOME_FLOWS)
TRANSPORTATION_PIVOTS = Shortcut("transportation pivots", _ON_A_NETWORK)
UNARY_EXPANSION = Shortcut("unary expansion", _ON_A_NETWORK | Property.SHRINKS_WITH_FLOWS)
# Within any ill-conditioned integer program. They read its matrix alone, so they need nothing.
BRANCH_AND_BOUND = Shortcut("certified branch and bound", Property.NONE)
RESTATEMENT = Shortcut("restatement", Property.NONE)
# For the many solves of a front in whole steps. It too reads the matrix alone.
WARM_TREE = Shortcut(
    "the warm tree", Property.NONE, lambda _, flow_count: flow_count <= MOST_TREE_FLOWS
)


def choose_method(problem: Problem, flow_count: int) -> Shortcut:
    """Return the method for a problem in which `flow_count` of the flows may carry."""
    return next((method for method in METHODS if method.accepts(problem, flow_count)), WHOLE_MODEL)
