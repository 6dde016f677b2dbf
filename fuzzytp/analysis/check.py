"""The crisp numbers that a scenario's data becomes."""

import numpy as np

from fuzzytp.analysis.diagnose.totals import imbalance, imbalance_in_words
from fuzzytp.arrays import Floats, Ints
from fuzzytp.clock import NO_LIMIT
from fuzzytp.crisp.problem import ROUTE_LIMITS, Problem
from fuzzytp.pipeline.crisp import make_crisp
from fuzzytp.pipeline.describe import finite
from fuzzytp.results import CrispData, CrispLimit, CrispTable
from fuzzytp.scenario.types import Scenario, Stage
from fuzzytp.words import counted


def crisp_data(scenario: Scenario) -> CrispData:
    limits, tables, warnings, level = [], list[CrispTable](), list(scenario.warnings), None
    for stage in scenario.stages:
        crisp = make_crisp(stage, scenario.method, NO_LIMIT)
        problem, level = crisp.problem, crisp.max_membership
        for objective in problem.objectives:
            tables += [_table(stage, objective.name, *term) for term in objective.terms.items()]
        for family in problem.limits:
            if family.kind in ROUTE_LIMITS:
                cells = family.at_most if family.kind == "route_capacity" else family.at_least
                tables.append(_table(stage, "routes", family.kind.removeprefix("route_"), cells))
                continue
            for row in range(family.count):
                kind, name, item, part = problem.limit_name(family, row)
                sides = finite(family.at_least[row]), finite(family.at_most[row])
                limits.append(CrispLimit(kind, name, item, stage.name or part, *sides))
        if totals := imbalance(problem):
            where = f"stage {stage.name} has no plan" if stage.name else "there is no plan"
            warnings.append(f"{where}: {imbalance_in_words(totals, stage, scenario.method)}")
    level = None if scenario.is_staged else level
    summary = _summary(scenario, problem)
    return CrispData(scenario.name, summary, tuple(limits), tuple(tables), tuple(warnings), level)


def _table(stage: Stage, objective: str, term: str, cells: Floats) -> CrispTable:
    network, flows = stage.network, stage.flows
    at = np.arange(len(flows)) if term == "per_unit" else flows.route_starts
    shown = (flows.stage[at] == 0) & np.isfinite(cells)

    def names(axis: tuple[str, ...], index: Ints) -> list[str]:
        return list(np.array(axis, object)[index[at[shown]]])

    return CrispTable(
        objective,
        term,
        stage.name,
        names(network.sources, flows.source),
        names(network.destinations, flows.destination),
        names(network.conveyances, flows.conveyance) if network.conveyances else None,
        names(network.items, flows.item) if network.items and term == "per_unit" else None,
        cells[shown].tolist(),
    )


def _summary(scenario: Scenario, problem: Problem) -> str:
    network, flows = problem.network, problem.flows
    counts = {
        "source": len(network.sources),
        "destination": len(network.destinations),
        "conveyance": len(network.conveyances),
        "item": len(network.items),
        "open route": flows.route_count // flows.stage_count,
    }
    if scenario.is_staged:
        counts = {"stage": len(scenario.stages)}
    counts["objective"] = len(scenario.objective_names)
    return ", ".join(counted(count, noun) for noun, count in counts.items() if count)
