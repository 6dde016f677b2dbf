"""Changes of method that give a plan. Each is tried before it is offered."""

from collections.abc import Iterator
from dataclasses import replace

from fuzzytp.clock import Clock
from fuzzytp.pipeline.crisp import crisp_problem, has_plan, highest, make_crisp
from fuzzytp.quantities import Quantity, Random
from fuzzytp.scenario.review import has_fuzzy_limits, random_limits
from fuzzytp.scenario.types import Method, Stage

STEPS = 1000


def method_remedies(stage: Stage, method: Method, clock: Clock) -> Iterator[str]:
    yield from _lower_confidence(stage, method, clock)
    if not has_fuzzy_limits(stage) or method.limit_rule == "max-membership":
        return
    if method.limit_rule == "alpha-cut":
        step = highest(
            lambda at: has_plan(crisp_problem(stage, replace(method, alpha=at / STEPS)), clock),
            0,
            int(method.alpha * STEPS),
        )
        if step is not None:
            yield f"lower α to {step / STEPS:g}, the highest with a plan: --alpha {step / STEPS:g}"
    level = make_crisp(stage, replace(method, limit_rule="max-membership"), clock).max_membership
    if level is not None:
        yield (
            f"take each fuzzy limit at its most helpful value of membership {level:.3g}: "
            "--defuzzify max-membership"
        )


def _lower_confidence(stage: Stage, method: Method, clock: Clock) -> Iterator[str]:
    own = [r.confidence for _, r in random_limits(stage) if r.confidence is not None]
    over_random_costs = any(x.risk for x in crisp_problem(stage, method).limits)
    by_credibility = method.limit_rule == "credibility" and has_fuzzy_limits(stage)
    if not (any(random_limits(stage)) or over_random_costs or by_credibility):
        return

    def holds(step: int) -> bool:
        level = step / STEPS
        eased = replace(method, confidence=min(method.confidence, level))
        return has_plan(crisp_problem(_capped(stage, level), eased, membership=0.0), clock)

    top = min(int(max([method.confidence, *own]) * STEPS), STEPS - 1)
    step = highest(holds, STEPS // 2 if over_random_costs else 1, top)
    if step is not None:
        level = step / STEPS
        how = f"--confidence {level:g}"
        if any(confidence > level for confidence in own):
            how = "edit the `confidence` of each limit that has its own"
        caution = " (so low that a limit fails more often than not)" if level < 0.5 else ""
        yield f"lower the confidence to {level:g}, the highest with a plan{caution}: {how}"


def _capped(stage: Stage, level: float) -> Stage:
    """The stage with no limit's own confidence above `level`."""

    def cap(random: Random) -> Random:
        return replace(random, confidence=random.confidence and min(random.confidence, level))

    def side(quantity: Quantity | None) -> Quantity | None:
        return cap(quantity) if isinstance(quantity, Random) else quantity

    route_bounds = {
        f"route_{name}": replace(cells, randoms=tuple(map(cap, cells.randoms)))
        for name, cells in stage.route_bounds().items()
    }
    return replace(
        stage,
        limits=tuple(
            replace(x, at_least=side(x.at_least), at_most=side(x.at_most)) for x in stage.limits
        ),
        budgets=tuple(replace(b, at_most=side(b.at_most) or b.at_most) for b in stage.budgets),
        route_capacity=route_bounds.get("route_capacity"),
        route_minimum=route_bounds.get("route_minimum"),
    )
