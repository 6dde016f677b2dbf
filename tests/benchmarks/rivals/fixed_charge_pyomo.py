"""A fixed-charge problem as one would first write it, to gap 0. Usage: SCENARIO (as JSON)"""

import json
import sys
from pathlib import Path

import pyomo.environ as pyo

scenario = json.loads(Path(sys.argv[1]).read_text())
supply, demand = scenario["sources"], scenario["destinations"]
unit, charge = (scenario["objectives"]["cost"][term] for term in ("per_unit", "per_route"))
S, D = range(len(supply)), range(len(demand))

m = pyo.ConcreteModel()
m.x = pyo.Var(S, D, domain=pyo.NonNegativeReals)
m.y = pyo.Var(S, D, domain=pyo.Binary)
m.s = pyo.Constraint(S, rule=lambda m, i: sum(m.x[i, j] for j in D) <= supply[i])
m.d = pyo.Constraint(D, rule=lambda m, j: sum(m.x[i, j] for i in S) >= demand[j])
m.use = pyo.Constraint(
    S, D, rule=lambda m, i, j: m.x[i, j] <= min(supply[i], demand[j]) * m.y[i, j]
)
m.cost = pyo.Objective(
    expr=sum(unit[i][j] * m.x[i, j] + charge[i][j] * m.y[i, j] for i in S for j in D)
)
pyo.SolverFactory("highs").solve(m, options={"mip_rel_gap": 0})
print(json.dumps({"cost": pyo.value(m.cost)}))
