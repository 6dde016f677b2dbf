"""The payoff table and max-min, as one would first write them. Usage: ARRAYS WORST...

Ties in its table fall as they may, so it is told the worst values, to make the optima comparable.
"""

import json
import sys

import numpy as np
import pyomo.environ as pyo

data, worst = np.load(sys.argv[1]), [float(value) for value in sys.argv[2:]]
costs = data["costs"].tolist()
supply, demand, capacity = (data[name].tolist() for name in ("supply", "demand", "capacity"))
S, D, K = range(len(supply)), range(len(demand)), range(len(capacity))

m = pyo.ConcreteModel()
m.x = pyo.Var(S, D, K, domain=pyo.NonNegativeReals)
m.s = pyo.Constraint(S, rule=lambda m, i: sum(m.x[i, j, k] for j in D for k in K) <= supply[i])
m.d = pyo.Constraint(D, rule=lambda m, j: sum(m.x[i, j, k] for i in S for k in K) >= demand[j])
m.k = pyo.Constraint(K, rule=lambda m, k: sum(m.x[i, j, k] for i in S for j in D) <= capacity[k])
totals = [sum(c[i][j][k] * m.x[i, j, k] for i in S for j in D for k in K) for c in costs]
m.goal = pyo.Objective(expr=totals[0])
solver, best = pyo.SolverFactory("highs"), []
for total in totals:
    m.goal.set_value(total)
    solver.solve(m)
    best.append(pyo.value(total))

m.level = pyo.Var(bounds=(0, 1))
m.memberships = pyo.ConstraintList()
for total, low, high in zip(totals, best, worst, strict=True):
    m.memberships.add(total + (high - low) * m.level <= high)
# A bare level would stop early, as its reduced costs fall below the solver's tolerance.
m.goal.set_value(-(worst[0] - best[0]) * m.level)
solver.solve(m)
print(json.dumps({"best": best, "satisfaction": m.level.value}))
