"""Whether the method suits the data. Runs again whenever a flag or a sweep changes the method."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Flags
from fuzzytp.errors import Findings
from fuzzytp.methods import AGGREGATES
from fuzzytp.quantities import Fuzzy, Normal, Quantities, Quantity, Random
from fuzzytp.quantities.distributions import Samples, Uniform
from fuzzytp.quantities.membership import LINEAR
from fuzzytp.quantities.rules import RULES
from fuzzytp.scenario.types import NO_EFFECT, Objective, Scenario, Stage

Key = tuple[str, ...]


def review(scenario: Scenario) -> Scenario:
    """Refuse what has no meaning, and warn of keys that have no effect."""
    reviewer = _Reviewer(scenario)
    reviewer.check_method()
    reviewer.check_senses()
    for stage in scenario.stages:
        reviewer.check_limits(stage)
        reviewer.check_budgets(stage)
        reviewer.check_weights(stage)
        for objective in stage.objectives:
            reviewer.check_objective(objective)
    reviewer.findings.raise_faults()
    return replace(scenario, remarks=tuple(reviewer.findings.warnings))


def has_fuzzy_costs(scenario: Scenario) -> bool:
    return any(o.is_fuzzy for stage in scenario.stages for o in stage.objectives)


def has_fuzzy_limits(stage: Stage) -> bool:
    return any(isinstance(quantity, Fuzzy) for _, quantity in stage.limit_quantities()) or any(
        cells.corners is not None for cells in stage.route_bounds().values()
    )


def depends_on(scenario: Scenario, level: str) -> bool:
    """Whether anything reads `method.alpha`, or `method.confidence`."""
    method, stages = scenario.method, scenario.stages
    if RULES[method.cost_rule].reads == level and has_fuzzy_costs(scenario):
        return True
    if RULES[method.limit_rule].reads == level and any(map(has_fuzzy_limits, stages)):
        return True
    return level == "confidence" and any(
        any(random.confidence is None for _, random in random_limits(stage))
        or any(not isinstance(amount, Random) for _, amount, _ in _budgets_at_risk(stage))
        for stage in stages
    )


def reads_key(scenario: Scenario, key: str) -> bool:
    return any(AGGREGATES[name].reads == key for name in scenario.method.aggregates)


def random_limits(stage: Stage) -> Iterator[tuple[Key, Random]]:
    yield from ((key, q) for key, q in stage.limit_quantities() if isinstance(q, Random))
    for name, cells in stage.route_bounds().items():
        yield from ((("routes", name), random) for random in cells.randoms)


def _budgets_at_risk(stage: Stage) -> Iterator[tuple[Key, Quantity, bool]]:
    """Each budget over random costs, and whether those costs are all normal."""
    for of in sorted({budget.objective for budget in stage.budgets}):
        costs, destination = stage.objectives[of].terms["per_unit"], stage.flows.destination
        if not costs.randoms:
            continue
        at_risk = set(np.unique(destination[costs.is_random]).tolist())
        not_normal = set(np.unique(destination[_not_normal(costs)]).tolist())
        for budget in stage.budgets:
            if budget.objective == of and budget.destination in at_risk:
                yield budget.key, budget.at_most, budget.destination not in not_normal


def _not_normal(cells: Quantities) -> Flags:
    return cells.of_randoms(lambda random: not isinstance(random.distribution, Normal), 0.0) > 0


class _Reviewer:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.method = scenario.method
        self.findings = Findings()

    def refuse(self, key: Key, message: str) -> None:
        self.findings.refuse(self.scenario.document.fault(key, message))

    def warn(self, key: Key, message: str) -> None:
        self.findings.warn(self.scenario.document.fault(key, message))

    def check_method(self) -> None:
        scenario = self.scenario
        if self.method.cost_rule == "max-membership" and has_fuzzy_costs(scenario):
            self.refuse(
                ("method", "defuzzify"),
                "`max-membership` is not for costs, and these are fuzzy; "
                "write `{costs: expected-value, limits: max-membership}`",
            )
        idle = {
            "alpha": "no fuzzy number is read by `alpha-cut`",
            "confidence": "no random limit is without its own, and no fuzzy number is read by "
            "`credibility`",
        }
        for level, reason in idle.items():
            key = ("method", level)
            if scenario.document.find(key)[2] and not depends_on(scenario, level):
                self.warn(key, f"{NO_EFFECT}: {reason}")

    def check_senses(self) -> None:
        signs: dict[str, int] = {}
        for stage in self.scenario.stages:
            for objective in stage.objectives:
                if signs.setdefault(objective.name, objective.sign) != objective.sign:
                    self.refuse(
                        ("stages",),
                        f"`{objective.name}` is minimised in one stage and maximised in another, "
                        "so its total has no meaning; give it one `sense`, or two names",
                    )

    def check_limits(self, stage: Stage) -> None:
        for limit in stage.limits:
            is_fuzzy = isinstance(limit.at_most, Fuzzy) and len(set(limit.at_most.corners)) > 1
            if limit.exact and is_fuzzy and self.method.limit_rule == "credibility":
                self.refuse(
                    limit.key,
                    "`minimum-then-surplus` meets this fuzzy limit exactly, which has no meaning "
                    "under `credibility`; use another rule"
                    if stage.with_surplus
                    else "a fuzzy `exactly` has no meaning under `credibility`; "
                    "use `at_least` or `at_most`, or another rule",
                )
        for key, random in random_limits(stage):
            promised = random.promised(self.method.confidence)
            where = key if random.confidence is not None else ("method", "confidence")
            if promised == 1 and not isinstance(random.distribution, Samples | Uniform):
                self.refuse(where, "no plan is certain under this distribution; try 0.99")
            elif promised < 0.5:
                self.warn(where, f"at confidence {promised:g}, a limit fails more often than not")

    def check_budgets(self, stage: Stage) -> None:
        for key, amount, normal in _budgets_at_risk(stage):
            confidence = self.method.confidence
            if isinstance(amount, Random):
                confidence = amount.promised(confidence)
                normal &= isinstance(amount.distribution, Normal)
            if not 0.5 <= confidence < 1:
                self.refuse(
                    key,
                    f"a budget over random costs cannot hold at confidence {confidence:g}; "
                    "use at least 0.5 and less than 1",
                )
            if not normal:
                self.warn(key, "is treated as normal; `simulate` shows how often it really holds")

    def check_weights(self, stage: Stage) -> None:
        weights = [objective.preference.weight for objective in stage.objectives]
        if reads_key(self.scenario, "weight") and all(weight == 0 for weight in weights):
            self.refuse(("objectives",), "every `weight` is 0; make one of them positive")

    def check_objective(self, objective: Objective) -> None:
        key, wishes = ("objectives", objective.name), objective.preference
        for name, given in (("weight", wishes.weight), ("priority", wishes.priority)):
            if given is not None and len(self.scenario.objective_names) == 1:
                self.warn((*key, name), f"{NO_EFFECT} on the plan, with only one objective")
            elif given is not None and not reads_key(self.scenario, name):
                self.warn((*key, name), f"{NO_EFFECT}; it is read by {_readers(name)}")
        for aggregate in self.method.aggregates:
            if wishes.membership != LINEAR and AGGREGATES[aggregate].reads != "membership":
                self.refuse(
                    (*key, "membership"),
                    f"`{aggregate}` needs linear memberships; use {_readers('membership')}",
                )
        for name, setting in (("risk", objective.risk), ("confidence", objective.confidence)):
            if setting is not None and not objective.is_random:
                self.warn((*key, name), f"{NO_EFFECT}: the objective has no random cells")
        at_confidence = objective.confidence is not None and objective.is_random
        if at_confidence:
            self._check_confidence(objective, (*key, "confidence"))
        nonlinear = [t for t in objective.terms if t != "per_unit"] + ["confidence"] * at_confidence
        if self.method.bounds == "range" and nonlinear and wishes.worst is None:
            self.refuse(
                (*key, nonlinear[0]),
                f"`bounds: range` is for plain `per_unit` objectives, and this has `{nonlinear[0]}`"
                "; use `bounds: payoff`, or give the objective a `worst`",
            )

    def _check_confidence(self, objective: Objective, key: Key) -> None:
        longest = objective.terms.get("longest_route")
        if longest is not None and longest.randoms:
            self.refuse(key, "has no meaning for a random `longest_route`; use `risk`")
        if any(_not_normal(cells).any() for cells in objective.terms.values()):
            self.warn(key, "treats all cells as normal; `simulate` shows the real spread")


def _readers(key: str) -> str:
    return " and ".join(f"`{name}`" for name, spec in AGGREGATES.items() if spec.reads == key)
