"""Networks with structure: costs follow distance, with noise, and there is 15% spare supply."""

import json
from dataclasses import dataclass

import numpy as np

OBJECTIVES = ("cost", "time", "co2")
# By objective and conveyance: what a unit of distance adds, and what any trip costs.
RATES = np.array([[1.0, 0.6, 1.8], [1.0, 1.9, 0.45], [1.0, 0.45, 2.2]])
HANDLING = np.array([[2.0, 9.0, 5.0], [1.0, 6.0, 4.0], [1.0, 3.0, 2.0]])
SPREAD = (0.85, 1.0, 1.25)


@dataclass
class Network:
    supply: np.ndarray
    demand: np.ndarray
    capacity: np.ndarray
    costs: np.ndarray
    """By objective, source, destination and conveyance."""


def network(sources, destinations, conveyances=3, objectives=3, *, seed=0, ties=False, spare=0.15):
    rng = np.random.default_rng(seed)
    origin, target = rng.uniform(0, 100, (sources, 2)), rng.uniform(0, 100, (destinations, 2))
    distance = np.linalg.norm(origin[:, None] - target, axis=2)[None, :, :, None]
    rate, handling = (t[:objectives, None, None, :conveyances] for t in (RATES, HANDLING))
    noise = rng.uniform(0.8, 1.2, (objectives, sources, destinations, conveyances))
    costs = (distance * rate + handling) * noise
    costs = np.ceil(costs / 15) if ties else costs.round(2)
    demand = rng.integers(10, 100, destinations).astype(float)
    shares = rng.uniform(0.5, 1.5, sources)
    supply = np.floor(shares / shares.sum() * demand.sum() * (1 + spare))
    supply[0] += max(demand.sum() - supply.sum(), 0)
    capacity = np.full(conveyances, np.ceil(demand.sum() * 1.35 / conveyances))
    return Network(supply, demand, capacity, costs)


def as_dict(data):
    """The scenario, with its tables as arrays."""
    scenario = {"sources": data.supply.tolist(), "destinations": data.demand.tolist()}
    tables = [table[..., 0] for table in data.costs]
    if len(data.capacity) > 1:
        scenario["conveyances"] = data.capacity.tolist()
        tables = [{f"K{k + 1}": t[..., k] for k in range(len(data.capacity))} for t in data.costs]
    return scenario | {"objectives": dict(zip(OBJECTIVES, tables, strict=False))}


def write(data, folder, *, fuzzy=False):
    """A scenario with a long CSV for fuzzytp, and the same crisp numbers as arrays for the rest."""
    folder.mkdir()
    names = OBJECTIVES[: len(data.costs)]
    points = (data.costs[..., None] * SPREAD).round(2) if fuzzy else None
    with (folder / "routes.csv").open("w") as file:
        file.write(f"source,destination,conveyance,{','.join(names)}\n")
        for source in range(len(data.supply)):
            cells = np.moveaxis((points if fuzzy else data.costs)[:, source], 0, 2).tolist()
            file.writelines(
                f"S{source + 1},D{j},K{k},{','.join(map(_cell, route))}\n"
                for j, routes in enumerate(cells, 1)
                for k, route in enumerate(routes, 1)
            )
    scenario = as_dict(data) | {"objectives": dict.fromkeys(names, "routes.csv")}
    (folder / "scenario.yaml").write_text(json.dumps(scenario))
    costs = points @ [0.25, 0.5, 0.25] if fuzzy else data.costs
    np.savez(folder / "arrays.npz", **vars(data) | {"costs": costs})


def _cell(cell):
    return f'"{tuple(cell)}"' if isinstance(cell, list) else f"{cell:g}"


def _amounts(rng, sources, destinations, most):
    demand = rng.integers(most // 5, most, destinations)
    shares = rng.uniform(0.5, 1.5, sources)
    supply = np.ceil(shares / shares.sum() * demand.sum() * 1.1)
    return {"sources": supply.tolist(), "destinations": demand.tolist()}


def fixed_charge(seed, size=10):
    rng = np.random.default_rng(seed)
    unit = rng.integers(3, 9, (size, size))
    terms = {
        "per_unit": unit.tolist(),
        "per_route": (unit * rng.integers(20, 41, unit.shape)).tolist(),
    }
    return _amounts(rng, size, size, 50) | {"objectives": {"cost": terms}}


def whole_units(sources, destinations, objectives, seed=0):
    rng = np.random.default_rng(seed)
    tables = rng.integers(1, 10, (objectives, sources, destinations)).tolist()
    scenario = _amounts(rng, sources, destinations, 20 if objectives == 2 else 8)
    return scenario | {"integer": True, "objectives": dict(zip(OBJECTIVES, tables, strict=False))}
