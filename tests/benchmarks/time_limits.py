"""What a time limit buys, with each limit as a multiple of the plain 300,000-route benchmark."""

import time

import numpy as np

import fuzzytp
from tests.benchmarks import data, depots
from tests.benchmarks.integer import plain
from tests.helpers import values

# Plants, depots, towns and items; a change to that network; and the limits to solve it with.
THIRTY, FIFTY = (6, 30, 500, 3), (10, 50, 1000, 5)
NETWORKS = [
    (THIRTY, None, (15,)),
    (THIRTY, depots.with_two_objectives, (15,)),
    (THIRTY, depots.with_opening_stock, (15,)),
    (THIRTY, depots.with_safety_stock, (15,)),
    (FIFTY, None, (6, 30)),
    (FIFTY, depots.with_sizes, (30,)),
    (FIFTY, depots.with_periods, (30,)),
    (FIFTY, depots.with_single_sourcing, (30,)),
    (FIFTY, depots.with_two_objectives, (30, 120)),
]


def choosing_depots(folder):
    """which depots to open, among 30 and among 50, with sizes, stock and the like"""
    print(f"  plain: {plain().seconds:.2f} s")
    for size, change, multiples in NETWORKS:
        network = depots.network(1, *size)
        if change:
            change(network)
        scenario = fuzzytp.load(network)
        for multiple in multiples:
            started = time.monotonic()
            result = fuzzytp.solve(scenario, time_limit=multiple * plain().seconds)
            taken = (time.monotonic() - started) / plain().seconds
            figures = " and ".join(f"{value:,.0f}" for value in values(result))
            if len(values(result)) > 1:
                figures += f", satisfaction {result.satisfaction:.3f}"
            print(
                f"  {size} {change.__name__ if change else 'as it is'} at {multiple}×: {figures}, "
                f"gap {result.gap:.2%}, {result.status} after {taken:.1f}×",
                flush=True,
            )


def short_limits(folder):
    """the compromise under minimum loads of 15 on 20×200×3 routes, beside the relaxed one"""
    for seed in (0, 1):
        scenario = data.as_dict(data.network(20, 200, objectives=2, seed=seed))
        relaxed = fuzzytp.solve(scenario)
        best, worst = np.min(relaxed.payoff, axis=0), np.max(relaxed.payoff, axis=0)
        print(f"  seed {seed}, relaxed: {relaxed.satisfaction:.3f}")
        for multiple in (2, 3, 4):
            seconds = multiple * plain().seconds
            result = fuzzytp.solve(scenario | {"routes": {"minimum": 15}}, time_limit=seconds)
            as_relaxed = ((worst - values(result)) / (worst - best)).min()
            print(f"  at {multiple}×: {as_relaxed:.3f}, reported as {result.satisfaction:.3f}")
