"""Capacities that items share, which are solved from a basis that interior points find.

The expected values come from SciPy, on dense equations or on the whole textbook model.
"""

from functools import reduce

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.optimize import linprog

import fuzzytp
from fuzzytp.clock import NO_LIMIT, Clock
from fuzzytp.pipeline import prices
from fuzzytp.solver import certificates, highs, sensitivity
from fuzzytp.solver.interior_point import shared_capacities
from fuzzytp.solver.interior_point.normal_equations import NormalEquations, RowKinds
from fuzzytp.solver.interior_point.predictor_corrector import Divergence
from fuzzytp.solver.linear_program import LinearProgram
from fuzzytp.solver.sparse_rows import CompiledMatrix, Row, SparseRows
from tests.helpers import values

ITEMS = ("wheat", "rice", "oats")


class Network:
    """Flows by source, destination and item. Each route has one capacity for all the items."""

    def __init__(self, seed, size=(6, 14), capacity=9, same_costs=False):
        rng = np.random.default_rng(seed)
        self.shape = (*size, len(ITEMS))
        self.capacity = capacity
        self.cost = rng.integers(1, 90, self.shape).astype(float)
        if same_costs:
            self.cost[:] = self.cost[..., :1]
        self.demand = rng.integers(2, 12, self.shape[1:]).astype(float)
        self.supply = np.tile(np.ceil(1.2 * self.demand.sum(axis=0) / size[0]), (size[0], 1))
        self.matrix = sparse.vstack([self._sums(axis) for axis in (2, 0, 1)]).tocoo()
        self.route_count = size[0] * size[1]
        self.capacity_rows = np.arange(self.route_count)
        self.demand_rows = self.route_count + np.arange(self.demand.size)

    def _sums(self, axis):
        factors = [
            np.ones((1, count)) if number == axis else sparse.eye(count)
            for number, count in enumerate(self.shape)
        ]
        return reduce(lambda left, right: sparse.kron(left, right, "csr"), factors)

    def program(self):
        lower = np.full(self.matrix.shape[0], -np.inf)
        lower[self.demand_rows] = self.demand.ravel()
        capacities = np.full(self.route_count, float(self.capacity))
        upper = np.concatenate([capacities, np.full(self.demand.size, np.inf), self.supply.ravel()])
        rows = SparseRows(lower, upper, self.matrix.row, self.matrix.col, self.matrix.data)
        zeros = np.zeros(self.cost.size)
        return LinearProgram(self.cost.ravel() / 32, zeros, zeros + np.inf, rows)

    def least_cost(self):
        """None if there is no plan."""
        program = self.program()
        is_floor = np.isfinite(program.row_lower)
        rows = sparse.diags(np.where(is_floor, -1.0, 1.0)) @ self.matrix
        sides = np.where(is_floor, -program.row_lower, program.row_upper)
        return linprog(self.cost.ravel(), rows, sides).fun

    def interior_optimum(self, clock=NO_LIMIT):
        rows = self.capacity_rows, self.demand_rows
        return shared_capacities.interior_optimum(self.program(), *rows, clock)

    def scenario(self):
        def by_item(amounts):
            return dict(zip(ITEMS, amounts, strict=True))

        return {
            "items": list(ITEMS),
            "sources": [by_item(amounts) for amounts in self.supply.tolist()],
            "destinations": [by_item(amounts) for amounts in self.demand.tolist()],
            "routes": {"capacity": self.capacity},
            "objectives": {"cost": by_item(np.moveaxis(self.cost, 2, 0))},
        }


@pytest.fixture
def crossovers(monkeypatch):
    """Whether each crossover gave a basis."""
    outcomes = []
    crossover = highs.Highs.find_basis_by_crossover

    def spy(*arguments):
        outcomes.append(crossover(*arguments))
        return outcomes[-1]

    monkeypatch.setattr(highs.Highs, "find_basis_by_crossover", spy)
    return outcomes


@pytest.mark.parametrize("seed", range(6))
def test_block_elimination_solves_the_normal_equations(seed):
    # Gaps leave groups of several sizes, and stray entries put columns in two rows of a kind.
    rng = np.random.default_rng(seed)
    network = Network(seed, size=(3, 5))
    dense = network.matrix.toarray() * rng.uniform(0.5, 2, network.matrix.shape)
    dense *= rng.random(dense.shape) < 0.7
    dense.flat[rng.integers(dense.size, size=seed)] = 1.0
    row_count, width = dense.shape
    rows, columns = np.nonzero(dense)
    sides = np.zeros(row_count)
    matrix = SparseRows(sides, sides, rows, columns, dense[rows, columns])
    kinds = RowKinds.of(matrix, network.capacity_rows, network.demand_rows)
    assert len(kinds.capacities) and kinds.nodes.shape[1] > 1

    of_columns, of_rows = rng.uniform(0.1, 9, width), rng.uniform(0.1, 9, row_count)
    right = rng.normal(size=row_count)
    equations = NormalEquations(matrix, kinds, width)
    equations.factorise(of_columns, of_rows)
    expected = np.linalg.solve(dense * of_columns @ dense.T + np.diag(of_rows), right)
    assert equations.solve(right) == approx(expected, rel=1e-8)


@pytest.mark.parametrize("same_costs", [False, True])
def test_the_interior_point_is_optimal_and_complementary(same_costs):
    network = Network(1, same_costs=same_costs)
    point = network.interior_optimum()
    flows = point.values[: network.cost.size]
    assert network.cost.ravel() @ flows == approx(network.least_cost(), rel=1e-6)
    assert network.matrix @ flows == approx(point.values[len(flows) :], abs=1e-4)
    lower, upper = network.program().bounds()
    assert (point.values == lower)[point.reduced_costs > 0].all()
    assert (point.values == upper)[point.reduced_costs < 0].all()


@pytest.mark.parametrize("plenty", [1e6, 1e9, 1e19])
def test_a_huge_supply_is_not_taken_for_divergence(plenty):
    network = Network(1)
    network.supply[0] = plenty
    flows = network.interior_optimum().values[: network.cost.size]
    assert network.cost.ravel() @ flows == approx(network.least_cost(), rel=1e-6)


def test_only_the_bounds_that_a_capacity_implies_are_dropped():
    # Two flows under a capacity of 4; then a flow and a spent slack under a capacity of 0.
    rows = SparseRows(
        np.full(2, -np.inf),
        np.array([4.0, 0.0]),
        np.array([0, 0, 1, 1]),
        np.arange(4),
        np.array([1.0, 1.0, 1.0, -1.0]),
    )
    matrix = CompiledMatrix(lower=np.zeros(4), upper=np.array([4.0, 3.0, 0.0, 0.0]), rows=rows)
    program = highs.Highs(matrix)
    shared_capacities._drop_implied_bounds(program, np.arange(2))
    assert program.upper.tolist() == [np.inf, 3, np.inf, 0]


def test_flows_with_many_rows_are_left_to_highs():
    network = Network(1)
    program = network.program()
    everything = Row(np.arange(network.cost.size), np.ones(network.cost.size), 0.0, 1e4)
    program.constraints = program.constraints.stacked([everything] * 20)
    rows = network.capacity_rows, network.demand_rows
    assert shared_capacities.interior_optimum(program, *rows, NO_LIMIT) is None


def test_the_method_diverges_where_there_is_no_plan():
    network = Network(1, capacity=2)
    assert network.least_cost() is None
    with pytest.raises(Divergence):
        network.interior_optimum()


def test_the_method_stops_when_the_time_is_up():
    assert Network(1).interior_optimum(Clock.start(0)) is None


@pytest.mark.parametrize("same_costs", [False, True])
def test_a_large_problem_takes_it_unasked(same_costs, crossovers, monkeypatch):
    # The ranges would take longer than the solve.
    monkeypatch.setattr(prices, "MOST_FLOWS", 0)
    network = Network(2, size=(25, 60), capacity=2, same_costs=same_costs)
    result = fuzzytp.solve(network.scenario())
    assert crossovers == [True]
    assert values(result) == approx([network.least_cost()])


def test_a_large_problem_without_a_plan_is_proven_so(crossovers):
    network = Network(2, size=(25, 60), capacity=1)
    assert network.least_cost() is None
    assert fuzzytp.solve(network.scenario()).status == "infeasible"
    assert crossovers


@pytest.mark.parametrize("fault", [None, Divergence, np.linalg.LinAlgError])
@pytest.mark.parametrize("capacity", [9, 2], ids=["feasible", "infeasible"])
def test_a_failure_of_the_method_changes_no_verdict(capacity, fault, set_solver, monkeypatch):
    def fail(*_):
        if fault:
            raise fault

    monkeypatch.setattr(shared_capacities.PredictorCorrector, "solve", fail)
    set_solver(column_generation_from=0, interior_point_from=0)
    network = Network(3, capacity=capacity)
    result = fuzzytp.solve(network.scenario())
    if network.least_cost() is None:
        assert result.status == "infeasible"
    else:
        assert values(result) == approx([network.least_cost()])


@pytest.mark.parametrize("has_doubt", [False, True], ids=["certified", "last digits in doubt"])
@pytest.mark.parametrize("same_costs", [False, True])
def test_other_optima_are_found_where_items_can_swap_routes(
    same_costs, has_doubt, set_solver, monkeypatch
):
    network = Network(4, same_costs=same_costs)
    if not same_costs:
        network.cost += np.random.default_rng(0).random(network.shape)
    is_unique = sensitivity.SensitivityAnalysis._is_unique

    def without_certificates(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(certificates, "optimal", lambda *_: None)
            patch.setattr(highs, "BRIEF_EXACT_ROWS", 0)
            return is_unique(*arguments)

    if has_doubt:
        monkeypatch.setattr(sensitivity.SensitivityAnalysis, "_is_unique", without_certificates)
    monkeypatch.setattr(sensitivity, "PROBED_FROM_ROWS", 0)
    set_solver(column_generation_from=0, interior_point_from=0)
    expected = False if same_costs else (None if has_doubt else True)
    assert fuzzytp.solve(network.scenario()).unique is expected
