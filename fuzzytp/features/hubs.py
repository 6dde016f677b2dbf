"""Transshipment: the hubs' warnings and results. Their rows are in `balances.py`."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import compress

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.features.base import Description, Feature, Statement
from fuzzytp.features.draft import Draft
from fuzzytp.features.switches import above_rounding
from fuzzytp.problem.balance import KEPT
from fuzzytp.problem.feasibility import violations
from fuzzytp.problem.limit_names import limit_names
from fuzzytp.problem.plan import Plan
from fuzzytp.scenario.types import Stage


def _warn_of_two_ends(draft: Draft) -> None:
    """Warn of the first name that is a source and a destination, but no hub.

    A place with a route to itself is evidently meant as two ends, and is passed over.
    """
    network, flows = draft.network, draft.flows
    twice = (set(network.suppliers) & set(network.customers)) - set(network.hubs)
    if not twice:
        return
    ends = np.array([network.destinations.index(s) if s in twice else -1 for s in network.sources])
    with_loop = np.unique(flows.source[ends[flows.source] == flows.destination])
    apart = twice - {network.sources[code] for code in with_loop.tolist()}
    if not apart:
        return
    name = next(name for name in network.sources if name in apart)
    message = (
        f"`{name}` is a source and a destination, and these are two separate ends: what it "
        "sends has nothing to do with what it receives. If it passes goods on, name it "
        "under `hubs`"
    )
    draft.reader.warn(("sources", name), message)


def describe(stage: Stage, plan: Plan, description: Description) -> None:
    """Add each hub's throughput to the result, and warn of goods that go round in a circle."""
    from fuzzytp.results import Site

    network = stage.network
    if not network.hubs:
        return
    arrives = stage.balance.handled().sum("hub").sums.at(plan).tolist()
    in_use = _hubs_in_use(stage, plan)
    description.result["sites"] = tuple(
        Site("hub", name, stage.name, name in in_use, amount)
        for name, amount in zip(network.hubs, arrives, strict=True)
    )
    for item in range(network.shape[3]):
        if circle := _circle(stage, plan, item):
            goods = f"{network.items[item]} goes" if network.items else "goods go"
            description.warnings.append(f"{goods} round in a circle: {' → '.join(circle)}")


def _hubs_in_use(stage: Stage, plan: Plan) -> set[str]:
    """Return the hubs that receive or supply goods. One that only runs down its stock does not."""
    network, flows, balance = stage.network, stage.flows, stage.balance
    senders = {network.sources[code] for code in flows.source[plan.used].tolist()}
    if KEPT in stage.variables:
        senders.update(stage.variables[KEPT].labels[plan[KEPT].positions].column("hub") or ())
    # Where goods appear, as from stock, what is sent is not what is supplied.
    holders = set(compress(network.hubs, balance.has_additions("source", network.hubs)))
    in_use = senders - holders
    if holders.intersection(network.suppliers):
        is_supplying = above_rounding(balance.supplied().sum("source").sums, plan)
        in_use.update(holders.intersection(compress(network.suppliers, is_supplying)))
    in_use.update(network.destinations[code] for code in flows.destination[plan.used].tolist())
    return in_use.intersection(network.hubs)


def _circle(stage: Stage, plan: Plan, item: int) -> list[str]:
    """Return the hubs along a cycle of one item's flows, or nothing if there is no cycle."""
    network, flows = stage.network, stage.flows
    hubs = set(network.hubs)
    legs = TopologicalSorter[str]()
    for flow in plan.used[flows.item[plan.used] == item].tolist():
        start = network.sources[flows.source[flow]]
        end = network.destinations[flows.destination[flow]]
        if start in hubs and end in hubs:
            legs.add(end, start)
    try:
        legs.prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def recall(plan: Plan, statement: Statement) -> dict[str, Floats]:
    """Return what hubs keep, from the demands of a result that has no `decisions`, if it fits."""
    if KEPT not in plan.problem.variables:
        return {}
    delivered = {
        (str(limit.get("name")), str(limit.get("item"))): limit["used"]
        for limit in statement.limits
        if limit.get("kind") == "demand"
    }
    names = limit_names(plan.problem.variables[KEPT].labels, "demand")
    kept = np.array([delivered.get((name.name, str(name.item)), np.nan) for name in names], float)
    stated = replace(plan, free={**plan.free, KEPT: kept})
    return {KEPT: kept} if (kept >= 0).all() and not violations(stated) else {}


FEATURE = Feature(recall=recall, build=_warn_of_two_ends, describe=describe)
