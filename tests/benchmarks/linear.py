"""Linear problems of other shapes, each as a multiple of the plain 300,000-route benchmark."""

import json

import numpy as np

from tests.benchmarks import data
from tests.benchmarks.horizons import horizon
from tests.benchmarks.measure import FUZZYTP, run, show


def written(folder, network, change=lambda scenario: None):
    data.write(network, folder)
    scenario = json.loads((path := folder / "scenario.yaml").read_text())
    change(scenario)
    path.write_text(json.dumps(scenario))
    return path


def plain(folder):
    return "solve", written(folder, data.network(100, 1000))


def hubs(folder):
    """20 plants, 100 hubs and 3,000 customers, with three objectives."""
    first, last = data.network(20, 100, 1), data.network(100, 3000, 1, seed=1)
    folder.mkdir()
    with (folder / "legs.csv").open("w") as file:
        file.write(f"source,destination,{','.join(data.OBJECTIVES)}\n")
        for start, end, costs in (("S", "H", first.costs), ("H", "D", last.costs)):
            for i, row in enumerate(np.moveaxis(costs[..., 0], 0, 2).tolist(), 1):
                for j, cells in enumerate(row, 1):
                    file.write(f"{start}{i},{end}{j},{','.join(map(str, cells))}\n")
    scenario = {
        "sources": np.ceil(first.supply / first.demand.sum() * last.demand.sum()).tolist(),
        "hubs": np.ceil(last.supply * 1.3).tolist(),
        "destinations": last.demand.tolist(),
        "objectives": dict.fromkeys(data.OBJECTIVES, "legs.csv"),
    }
    (folder / "scenario.yaml").write_text(json.dumps(scenario))
    return "solve", folder / "scenario.yaml"


def recourse(folder, penalties=(90,)):
    """1,000 normal demands, with shortage and surplus costs in each objective."""

    def change(scenario):
        demands = scenario["destinations"]
        scenario["destinations"] = [{"normal": {"mean": d, "sd": d / 5}} for d in demands]
        for name, penalty in zip(data.OBJECTIVES, penalties, strict=False):
            terms = {"per_unit": "routes.csv", "per_shortage": penalty, "per_surplus": 5}
            scenario["objectives"][name] = terms

    return "solve", written(folder, data.network(100, 1000, objectives=len(penalties)), change)


def recourse_in_three_objectives(folder):
    return recourse(folder, (90, 70, 60))


def route_capacities(folder):
    """A capacity of 2 on every route."""
    network = data.network(100, 1000)
    return "solve", written(folder, network, lambda s: s.update(routes={"capacity": 2}))


def shared_capacities(folder, capacity=60):
    """Three items on 100×333×3 routes with a capacity of 60, and two objectives."""
    items, shares = ("wheat", "rice", "oats"), (1.0, 0.7, 0.5)

    def change(scenario):
        for key in ("sources", "destinations"):
            amounts = (np.multiply(amount, shares).round(1).tolist() for amount in scenario[key])
            scenario[key] = [dict(zip(items, each, strict=True)) for each in amounts]
        scenario["conveyances"] = [round(c * sum(shares)) for c in scenario["conveyances"]]
        scenario.update(items=items, routes={"capacity": capacity})

    return "solve", written(folder, data.network(100, 333, objectives=2), change)


def tight_shared_capacities(folder):
    return shared_capacities(folder, capacity=10)


def tight_shared_capacities_of_unlike_items(folder):
    """Each item has supplies and demands of its own, in no proportion to the others'."""
    command, path = tight_shared_capacities(folder)
    scenario = json.loads(path.read_text())
    rng = np.random.default_rng(0)
    for places in (scenario["sources"], scenario["destinations"]):
        for item in scenario["items"]:
            amounts = rng.permutation([place[item] for place in places]).tolist()
            for place, amount in zip(places, amounts, strict=True):
                place[item] = amount
    path.write_text(json.dumps(scenario))
    return command, path


def max_membership(folder):
    """Fuzzy limits that have a plan at about half their membership, and two objectives."""

    def change(scenario):
        scenario["sources"] = [[0.7 * s, 0.8 * s, 0.9 * s] for s in scenario["sources"]]
        scenario["destinations"] = [[0.95 * d, d, 1.1 * d] for d in scenario["destinations"]]
        scenario["method"] = {"defuzzify": {"limits": "max-membership"}}

    return "solve", written(folder, data.network(100, 1000, objectives=2), change)


def corners(folder):
    """Every corner of the front of 20×200×3 routes."""
    return "pareto", written(folder, data.network(20, 200, objectives=2))


def year_of_weeks(folder, **size):
    """52 periods, 4 plants, 8 depots that hold stock, 150 towns and 3 items."""
    folder.mkdir()
    (folder / "scenario.yaml").write_text(json.dumps(horizon(**size)))
    return "solve", folder / "scenario.yaml"


def year_of_weeks_for_1500_towns(folder):
    """With the first seed, the plants could not meet these towns' demand."""
    return year_of_weeks(folder, towns=1500, seed=4)


KINDS = (
    hubs,
    recourse,
    recourse_in_three_objectives,
    route_capacities,
    shared_capacities,
    tight_shared_capacities,
    tight_shared_capacities_of_unlike_items,
    max_membership,
    corners,
    year_of_weeks,
    year_of_weeks_for_1500_towns,
)


def linear(folder):
    """Other linear problems, beside the plain 100×1000×3"""
    base = run(*FUZZYTP, *plain(folder / "plain"), "--json", times=3)
    show("plain", base)
    for kind in KINDS:
        own = run(*FUZZYTP, *kind(folder / kind.__name__), "--json", times=3)
        assert own.document["status"] == "optimal"
        show(kind.__name__.replace("_", " "), own, beside=base)
