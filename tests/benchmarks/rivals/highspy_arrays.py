"""The same work on highspy, from arrays and with cold starts. Usage: ARRAYS SOLVER WORST..."""

import json
import sys

import highspy
import numpy as np

data, worst = np.load(sys.argv[1]), np.array(sys.argv[3:], float)
supply, demand, capacity = data["supply"], data["demand"], data["capacity"]
costs = data["costs"].reshape(len(worst), -1)
first_rows = np.array([0, len(supply), len(supply) + len(demand)])
rows = np.indices(data["costs"].shape[1:]).reshape(3, -1).T + first_rows
count, none = len(rows), np.zeros(0)
lower = np.concatenate([supply - np.inf, demand, capacity - np.inf])
upper = np.concatenate([supply, demand + np.inf, capacity])


def model(cost):
    highs = highspy.Highs()
    for option in (("output_flag", False), ("presolve", "off"), ("solver", sys.argv[2])):
        highs.setOptionValue(*option)
    highs.addRows(len(lower), lower, upper, 0, none, none, none)
    entries = (rows.size, np.arange(count) * 3, rows.ravel(), np.ones(rows.size))
    highs.addCols(count, cost, np.zeros(count), np.full(count, np.inf), *entries)
    return highs


def optimum(highs):
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value


best = [optimum(model(cost)) for cost in costs]
final, span = model(np.zeros(count)), worst - best
final.addCol(-span[0], 0, 1, 0, none, none)
for cost, high, width in zip(costs, worst, span, strict=True):
    final.addRow(-np.inf, high, count + 1, np.arange(count + 1), np.append(cost, width))
print(json.dumps({"best": best, "satisfaction": -optimum(final) / span[0]}))
