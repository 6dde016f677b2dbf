"""The Benders cuts of the sites, against a dense linear program for every set of open depots."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import fuzzytp
from fuzzytp.solver.benders import master
from fuzzytp.solver.mip.sites.bound import SiteBound
from fuzzytp.solver.mip.sites.search import SiteSearch
from tests.benchmarks import depots
from tests.helpers import logged, values
from tests.solving.test_site_search import solve_until

PLANTS, DEPOTS, TOWNS, PERIODS = 2, 4, 6, 2


class Network:
    """One item over two periods. A shut depot gets nothing, but may send its stock."""

    def __init__(self, seed, start=0.0, safety=0.0, holding=0.4, room=45.0, most_open=DEPOTS):
        rng = np.random.default_rng(seed)
        self.inbound = rng.uniform(1, 9, (PLANTS, DEPOTS))
        self.outbound = rng.uniform(2, 30, (DEPOTS, TOWNS))
        self.rent = rng.uniform(80, 200, DEPOTS)
        self.demand = rng.uniform(3, 12, (TOWNS, PERIODS))
        self.throughput = room * rng.uniform(0.8, 1.2, DEPOTS)
        # The last depot has neither, and a safety stock without an opening one forces a depot open.
        self.start = start * np.array([1.0, 0.5, 0.0, 0.0])
        self.safety = safety * np.array([1.0, 0.0, seed % 2, 0.0])
        self.supply, self.storage, self.keeps = 40.0, 25.0, 0.9
        self.holding, self.most_open = holding, most_open

    def scenario(self, amounts=1.0, costs=1.0):
        hubs = [f"H{depot}" for depot in range(DEPOTS)]
        towns = [f"D{town}" for town in range(TOWNS)]
        rates = {
            f"S{n}": dict(zip(hubs, costs * row, strict=True)) for n, row in enumerate(self.inbound)
        }
        for hub, row in zip(hubs, costs * self.outbound, strict=True):
            rates[hub] = dict(zip(towns, row, strict=True))
        by_hub = zip(hubs, self.throughput, self.start, self.safety, strict=True)
        stock = {"at_most": amounts * self.storage, "keeps": self.keeps}
        return {
            "periods": PERIODS,
            "sources": {f"S{plant}": amounts * self.supply for plant in range(PLANTS)},
            "hubs": {
                hub: {
                    "throughput": amounts * most,
                    "stock": stock | {"start": amounts * start, "at_least": amounts * safety},
                }
                for hub, most, start, safety in by_hub
            },
            "destinations": {
                town: {"by_period": (amounts * row).tolist()}
                for town, row in zip(towns, self.demand, strict=True)
            },
            "constraints": {"depots": {"open": "hubs", "at_most": self.most_open}},
            "objectives": {
                "cost": {
                    "per_unit": rates,
                    "per_site": dict(zip(hubs, amounts * costs * self.rent, strict=True)),
                    "per_stocked": costs * self.holding,
                }
            },
        }

    def cost(self, is_open):
        """Return the least cost with these depots open, or infinity."""
        return self.least(is_open, [[1.0, 0.0]], [0.0])

    def least(self, is_open, weights, offsets, caps=(math.inf, math.inf)):
        """Return the least of max(weights · losses − offsets) within the caps, or infinity.

        The losses are the cost and the last leg's part of it.
        """
        shapes = [(PLANTS, DEPOTS, PERIODS), (DEPOTS, TOWNS, PERIODS), (DEPOTS, PERIODS)]
        sizes = [math.prod(shape) for shape in shapes]
        count = sum(sizes) + 1
        blocks = np.split(np.eye(count), np.cumsum(sizes))[:-1]
        into, out, stock = (x.reshape(*shape, -1) for x, shape in zip(blocks, shapes, strict=True))
        balance = stock + out.sum(axis=1) - into.sum(axis=0)
        balance[:, 1:] -= self.keeps * stock[:, :-1]
        opening = np.column_stack([self.keeps * self.start, np.zeros(DEPOTS)])
        limits = [
            (into.sum(axis=1), self.supply),
            (into.sum(axis=0), (self.throughput * is_open)[:, None]),
            (-out.sum(axis=0), -self.demand),
            (stock, self.storage),
            (-stock, -self.safety[:, None]),
        ]
        delivery = np.einsum("dc,dctv->v", self.outbound, out)
        cost = np.einsum("pd,pdtv->v", self.inbound, into) + delivery
        cost += self.holding * stock.sum(axis=(0, 1))
        losses, rents = np.array([cost, delivery]), np.array([self.rent @ is_open, 0.0])
        largest = np.eye(count)[-1]
        limits.append((np.array(weights) @ losses - largest, offsets - np.array(weights) @ rents))
        is_capped = np.isfinite(caps)
        limits.append((losses[is_capped], (caps - rents)[is_capped]))
        solved = linprog(
            largest,
            np.vstack([rows.reshape(-1, count) for rows, _ in limits]),
            np.concatenate(
                [np.broadcast_to(most, rows.shape[:-1]).ravel() for rows, most in limits]
            ),
            balance.reshape(-1, count),
            opening.ravel(),
        )
        is_plan = solved.status == 0 and sum(is_open) <= self.most_open
        return solved.fun if is_plan else math.inf


NETWORKS = {
    "plain": {},
    "opening stock": {"start": 20},
    "safety stock": {"start": 12, "safety": 4},
    "a stock that must be cleared": {"start": 70, "holding": 25},
    "tight throughputs": {"room": 17, "start": 5},
    "at most two": {"most_open": 2, "start": 10},
}
# For amounts and for costs.
SCALES = [(1, 1), (1e-4, 1e6), (1e6, 1e-4), (1e6, 1e6)]


@pytest.fixture
def bounds(set_solver, monkeypatch):
    """Force the search, with no local search to help it, and collect its `SiteBound`s."""
    set_solver(search_from=0, column_generation_from=0)
    monkeypatch.setattr(SiteSearch, "_descend", lambda *_: iter(()))
    made, make = [], SiteBound.__init__

    def collect(self, *arguments):
        make(self, *arguments)
        made.append(self)

    monkeypatch.setattr(SiteBound, "__init__", collect)
    return made


@pytest.mark.parametrize("seed", range(len(SCALES)))
@pytest.mark.parametrize("kind", NETWORKS)
def test_no_cut_is_above_the_cost_of_any_set_of_depots(kind, seed, bounds, monkeypatch):
    network = Network(seed, **NETWORKS[kind])
    amounts, costs = SCALES[seed]
    if seed >= 2:
        monkeypatch.setattr(master, "MOST_LISTED_BINARIES", 0)
    choices = np.array(list(itertools.product((0.0, 1.0), repeat=DEPOTS)))
    true_costs = amounts * costs * np.array([network.cost(choice) for choice in choices])
    result = fuzzytp.solve(network.scenario(amounts, costs))
    assert (result.status, result.gap) == ("optimal", 0)
    assert values(result) == approx([true_costs.min()], rel=1e-8)
    (bound,) = bounds
    assert 0.9 * true_costs.min() < bound.bound <= true_costs.min() * (1 + 1e-9)
    for cut in (cut for cut in bound._cuts if cut.of_loss):
        assert (cut.constant + choices @ cut.slope <= true_costs * (1 + 1e-9)).all()


@pytest.mark.parametrize("changes", [{"room": 5}, {"room": 30, "most_open": 1}])
def test_depots_that_cannot_meet_the_demand_give_no_plan(changes, bounds, monkeypatch):
    monkeypatch.setattr("fuzzytp.analysis.diagnose.diagnose", lambda *_: None)
    network = Network(0, **changes)
    assert all(network.cost(x) == math.inf for x in itertools.product((0, 1), repeat=DEPOTS))
    assert fuzzytp.solve(network.scenario()).status == "infeasible"


@pytest.mark.parametrize("change", [depots.with_opening_stock, depots.with_safety_stock])
def test_stock_leaves_the_strong_relaxation_tight(change, set_solver):
    scenario = depots.network(1, plants=2, depots=9, towns=20, items=1)
    change(scenario)
    set_solver(search_from=np.inf)
    (optimum,) = values(fuzzytp.solve(scenario))
    set_solver(search_from=0, column_generation_from=0)
    results = (solve_until(scenario, step) for step in ("tightening", "the cuts favour"))
    weak, strong = (values(result)[0] * (1 - result.gap) for result in results)
    assert 0 <= optimum * (1 + 1e-9) - strong < (optimum - weak) / 3


def test_the_proof_of_the_one_best_set_has_only_its_optimal_flows(set_solver):
    scenario = depots.network(1, plants=2, depots=9, towns=20, items=1)
    set_solver(search_from=0, column_generation_from=0)
    with logged() as log:
        result = fuzzytp.solve(scenario)
    assert f"proving on {len(result.allocations)} flows" in log


def test_whole_units_beside_fractional_stocks_keep_their_optimum(set_solver):
    """With its probing on, HiGHS proves 9,507.24. `verify` confirms the plan of 8,463."""
    scenario = depots.network(89, plants=2, depots=6, towns=7, items=1)
    cost = scenario["objectives"]["cost"]
    cost["per_site"] = {hub: 5 * rent for hub, rent in cost["per_site"].items()}
    for supply in scenario["sources"].values():
        supply["item0"] *= 1.3
    depots.with_periods(scenario, start=0.6, safety=0.2, season=(0.7, 1.2))
    cost["per_stocked"] = 30
    hubs = scenario["hubs"]
    del hubs["H1"]["stock"]
    hubs["H5"]["stock"]["keeps"] = 0.8
    for hub in list(hubs)[1:]:
        most, rent = hubs[hub].pop("throughput"), cost["per_site"][hub]
        hubs[hub]["sizes"] = {"small": most / 2, "large": 1.5 * most}
        cost["per_site"][hub] = {"small": 0.7 * rent, "large": 1.3 * rent}
    scenario |= {"integer": True, "constraints": {"depots": {"open": "hubs", "at_most": 1}}}
    set_solver(search_from=np.inf)
    result = fuzzytp.solve(scenario)
    assert values(result) == approx([8463])
    assert fuzzytp.verify(scenario, result).feasible
