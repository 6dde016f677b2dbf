"""An integer front by pyaugmecon on HiGHS. Usage: SCENARIO (as JSON) POINTS (as JSON)

Its grid must reach the nadir in whole steps, so it is told the extent of the true front.
"""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from pyaugmecon import PyAugmecon
from pyaugmecon.model import Model

scenario, front = json.loads(Path(sys.argv[1]).read_text()), np.array(json.loads(sys.argv[2]))
os.chdir(Path(sys.argv[1]).parent)
supply, demand = scenario["sources"], scenario["destinations"]
S, D = range(len(supply)), range(len(demand))

m = pyo.ConcreteModel()
m.x = pyo.Var(S, D, domain=pyo.NonNegativeIntegers)
m.s = pyo.Constraint(S, rule=lambda m, i: sum(m.x[i, j] for j in D) <= supply[i])
m.d = pyo.Constraint(D, rule=lambda m, j: sum(m.x[i, j] for i in S) >= demand[j])
m.obj_list = pyo.ObjectiveList()
for table in scenario["objectives"].values():
    m.obj_list.add(sum(table[i][j] * m.x[i, j] for i in S for j in D)).deactivate()


def solve_with_highs(self):
    """pyaugmecon passes options that only Gurobi knows, and expects no error without a plan."""
    options = {"mip_rel_gap": 0, "mip_abs_gap": 0, "threads": 1}
    result = pyo.SolverFactory("highs").solve(self.model, options=options, load_solutions=False)
    self.term, self.status = result.solver.termination_condition, result.solver.status
    if self.is_optimal():
        self.model.solutions.load_from(result)


Model.solve = solve_with_highs
steps = int(np.ptp(front[:, 1:], axis=0).max())
nadir = -(front[:, 1:].min(axis=0) + steps)
settings = {"grid_points": steps + 1, "nadir_points": nadir.tolist(), "penalty_weight": 0.1}
search = PyAugmecon(m, settings | {"output_excel": False, "round_decimals": 3})
search.solve()
print("\n" + json.dumps(np.round(search.get_pareto_solutions()).tolist()))
