"""The `method` block."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fuzzytp.methods import AGGREGATES, BOUNDS
from fuzzytp.quantities.rules import RULES
from fuzzytp.scenario.field import Field
from fuzzytp.scenario.tree import Mapping, Sequence
from fuzzytp.scenario.types import Method


def _defuzzify(field: Field) -> dict[str, Any]:
    if not isinstance(field.node, Mapping):
        rule = field.choice(RULES)
        return {"cost_rule": rule, "limit_rule": rule}
    parts = field.fields(("costs", "limits"))
    rules = {f"{key[:-1]}_rule": part.choice(RULES) for key, part in parts.items()}
    if rules.get("cost_rule") == "max-membership":
        raise parts["costs"].error("`max-membership` is for limits only; choose another rule")
    return rules


def _aggregate(field: Field) -> dict[str, Any]:
    parts = field.items() if isinstance(field.node, Sequence) else [field]
    names = tuple(part.choice(AGGREGATES) for part in parts)
    if not names or len(set(names)) < len(names):
        raise field.error("name each aggregate once, and at least one")
    return {"aggregates": names}


READERS: dict[str, Callable[[Field], dict[str, Any]]] = {
    "defuzzify": _defuzzify,
    "alpha": lambda field: {"alpha": field.fraction()},
    "confidence": lambda field: {"confidence": field.probability()},
    "bounds": lambda field: {"bounds": field.choice(BOUNDS)},
    "aggregate": _aggregate,
}


def read_method(field: Field | None) -> Method:
    method = Method()
    if field is None or field.is_null:
        return method
    with field.findings.collecting():
        for key, part in field.fields(READERS).items():
            with field.findings.collecting():
                method = replace(method, **READERS[key](part))
    return method
