"""Piecewise linear rates. With thresholds tₖ and factors fₖ (f₀ = 1), an amount x pays its cell for

    x + Σ (fₖ − fₖ₋₁) · wₖ,   where wₖ = (x − tₖ)⁺,  or under `all_units` wₖ = x if x ≥ tₖ, else 0.

Where a larger w is a loss, w ≥ x − t is enough. Where it is a gain, a binary says whether the
threshold is reached. The amount is a flow, or with `of: per_supplied` all that a source supplies.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fuzzytp.arrays import Flags, Floats, one_number_if_constant
from fuzzytp.features.base import AMOUNT, ROUTE_TABLE, Feature
from fuzzytp.features.draft import Draft, wrong_sign
from fuzzytp.problem.blocks import ConstraintBlock, VariableBlock
from fuzzytp.problem.expr import Expr
from fuzzytp.problem.plan import STEP_NOISE, Plan
from fuzzytp.problem.sparse import Sums
from fuzzytp.properties import Property
from fuzzytp.quantities import expected_value
from fuzzytp.scenario import keys
from fuzzytp.scenario.field import Field
from fuzzytp.scenario.keys import Key, ValueType
from fuzzytp.scenario.read_numbers import count_parts, text_of
from fuzzytp.scenario.read_quantity import QUANTITY_KEYS
from fuzzytp.scenario.tree import Ready, Sequence

# Beside tangent cuts, rows hold only to this share, so an amount may fall short of its threshold.
CURVED_STEP_NOISE = 1e-7


def _expected(field: Field) -> float:
    """Read a threshold or factor at its expected value, and warn if it is uncertain.

    The tiers decide which flows need a binary, so they cannot wait for the method.
    """
    quantity = AMOUNT.read(field)
    number = expected_value(quantity)
    if not isinstance(quantity, float):
        field.warn(f"is taken at its expected value, {number:g}, by every method and command")
    return number


ENTRIES = keys.one_or_more(keys.deferred(keys.either(AMOUNT.schema, ROUTE_TABLE.schema)))
PARTS = keys.record(
    Key("from", ENTRIES, "The amounts at which the rate changes. Each is a number or a table."),
    Key("factor", ENTRIES, "The multiple of the cell from each amount on: a number or a table."),
    Key("all_units", keys.BOOLEAN, "The whole amount pays the factor of the tier that it reaches."),
    Key(
        "of",
        keys.choice(("per_unit", "per_supplied")),
        "The cells that change: a flow's, or that of all that a source supplies of an item.",
        "per_unit",
    ),
    required=["from", "factor"],
)


def _read(field: Field) -> dict[str, Any]:
    """Read `tiers`. Numbers are read at once, and tables stay as fields until the build."""
    tiers: dict[str, Any] = PARTS.read(field)
    if len(tiers["from"]) != len(tiers["factor"]):
        raise field.error(
            "give one `factor` for each amount in `from`; the first tier's is 1, and a fuzzy "
            "number or a table has brackets of its own, as in `from: [[90, 100, 110]]`"
        )
    for key in ("from", "factor"):
        tiers[key] = [entry if _is_table(entry) else _expected(entry) for entry in tiers[key]]
    return tiers


def _is_table(field: Field) -> bool:
    """Whether an entry of `from` or `factor` is a table, and not one quantity."""
    node = field.node
    if isinstance(node, Sequence):
        has_rows = any(isinstance(item, Sequence) for item in node.items)
        return has_rows and not field.numbers.ranking(count_parts(text_of(node)))
    if isinstance(node, Ready):
        return isinstance(node.value, np.ndarray)
    return bool(field.keys) and not any(key in QUANTITY_KEYS for key in field.keys)


KEY = Key(
    "tiers",
    ValueType(_read, PARTS.schema),
    "Rates that change with the amount of a flow, or with all that a source supplies.",
)


def build(draft: Draft) -> None:
    """Add each tier's variables to the amounts that an objective's cells multiply."""
    for objective, (tiers, field) in draft.in_objectives(KEY.name):
        name = tiers.get("of", "per_unit")
        term = objective.terms.get(name)
        if not term:
            remedy = ", or write `of: per_supplied`" if "per_supplied" in objective.terms else ""
            raise field.error(
                f"multiplies the `{name}` cells, and this objective has none; add them{remedy}"
            )
        base = draft.ship if name == "per_unit" else draft.balance.supplied()
        added = len(tiers["from"]) * len(base.index)
        draft.size.reserve(field, "use fewer tiers or fewer routes", added=added)
        assert term.labels is not None
        all_units = tiers.get("all_units", False)
        amounts = base.sums
        cell_of_amount = term.labels.locate(base.index)
        is_negative, is_positive = (wrong_sign(term.cells, s)[cell_of_amount] for s in (1, -1))
        is_random = term.cells.is_random[cell_of_amount]
        for threshold, step, has_tier in _breaks(draft, objective.name, tiers, field, base):
            rises = objective.sign * step > 0
            is_no_better = (step == 0) | np.where(rises, is_positive, is_negative)
            if all_units and (has_tier & is_no_better).any():
                raise field.error(
                    "under `all_units`, each factor must be more favourable than the one before, "
                    f"and that from {threshold[has_tier][0]:g} is not; change it, or drop "
                    "`all_units`"
                )
            if step.any():
                # A spread grows with the amount too, so less of a random cell is always a gain.
                gains = np.where(rises, is_negative, is_positive) | (is_random & (step < 0))
                gains = (gains | all_units) & (step != 0)
                amounts += _tier(draft, base, threshold, all_units, gains).times(
                    one_number_if_constant(step)
                )
        by_cell = Expr(base.index, amounts).onto(term.labels)
        objective.terms[name] = replace(term, amounts=by_cell.sums)


def _breaks(
    draft: Draft, objective: str, tiers: dict[str, Any], field: Field, base: Expr
) -> Iterator[tuple[Floats, Floats, Flags]]:
    """For each tier and amount: its threshold, the step in its factor, and whether it has one.

    An amount lacks a tier where either table has no cell for it.
    """

    def cells(key: str, entry: Field | float) -> Floats:
        """Return an entry of `from` or `factor` for each amount, with NaN where it has none."""
        if isinstance(entry, float):
            return np.broadcast_to(entry, len(base.index))
        if base.index is draft.flows:
            quantities = draft.routes.by_flow(draft.reader.coefficients(entry, (key,)))
        else:
            sources = base.index.axes["source"]
            table = draft.reader.by_place(entry, "source", sources, True, objective)
            quantities = table.on(base.index)
        if (quantities.value < 0).any():
            raise entry.error("has a negative cell; write 0 or more")
        if quantities.corners is not None or quantities.randoms:
            entry.warn("is taken at its expected values, by every method and command")
        return quantities.value

    last_threshold, last_factor = np.zeros(len(base.index)), np.ones(len(base.index))
    for start, multiple in zip(tiers["from"], tiers["factor"], strict=True):
        threshold, factor = cells("from", start), cells("factor", multiple)
        has_tier = ~(np.isnan(threshold) | np.isnan(factor))
        if (threshold <= last_threshold)[has_tier].any():
            raise field.error("write the amounts in `from` above 0 and in rising order, each once")
        last_threshold = np.where(has_tier, threshold, last_threshold)
        step = np.where(has_tier, factor - last_factor, 0.0)
        last_factor = np.where(has_tier, factor, last_factor)
        yield last_threshold, step, has_tier


def _tier(draft: Draft, base: Expr, threshold: Floats, all_units: bool, gains: Flags) -> Sums:
    """Add the variables w of one tier. `gains` marks the amounts for which a larger w is a gain."""
    labels, amounts, count = base.index, base.sums, len(base.index)
    name = f"tier_{sum(name.startswith('tier_') for name in draft.variables) + 1}"
    tier = Sums.of(count, name)
    exempt = np.zeros(count) if all_units else threshold
    is_local = labels is draft.flows
    keeps = Property.ALL
    is_sum_of_flows = is_local or amounts.partition is not None
    if not is_local:
        # The searches that leave flows out bound a tier flow by flow.
        keeps &= ~Property.RESTRICTABLE
    if not is_sum_of_flows:
        # Less flow into a source that is a hub too raises what it supplies.
        keeps &= ~Property.SHRINKS_WITH_FLOWS
    draft.add(
        VariableBlock(
            name,
            labels,
            is_local=is_local,
            complete=partial(_in_tier, amounts, one_number_if_constant(threshold), all_units),
            never_above=(amounts, one_number_if_constant(exempt)),
            shared_by=amounts if is_sum_of_flows else None,
            keeps=keeps,
        )
    )
    rows = partial(ConstraintBlock.crisp, is_local=is_local, keeps=keeps)
    if not all_units:
        upper = one_number_if_constant(threshold)
        draft.add(rows(f"{name}_starts", labels, amounts - tier, upper=upper, defines=(name, None)))
    gaining = np.flatnonzero(gains)
    if len(gaining):
        switch = f"reaches_{name}"
        labels = labels[gaining]
        amounts, tier = amounts.picked(gaining), tier.picked(gaining)
        reached = Sums.of(len(gaining), switch)
        rows = partial(rows, labels=labels, lower=0.0, defines=(name, gaining))
        draft.add(
            VariableBlock(
                switch, labels, upper=1.0, is_integer=True, is_local=is_local, keeps=keeps
            ),
            ConstraintBlock.linking(f"only_if_{switch}", labels, tier, switch, is_local=is_local),
            rows(
                f"{name}_within_flow",
                sums=amounts - tier - reached.times(one_number_if_constant(exempt[gaining])),
            ),
        )
        if all_units:
            least = reached.times(one_number_if_constant(threshold[gaining]))
            draft.add(rows(f"{name}_reached", sums=amounts - least, pulls=True))
    return Sums.of(count, name)


def _in_tier(sums: Sums, threshold: Floats | float, all_units: bool, plan: Plan) -> Floats:
    """Return w, the part of each amount that pays one tier's step, under a plan."""
    amounts = sums.at(plan)
    if all_units:
        noise = CURVED_STEP_NOISE if plan.problem.has_cones else STEP_NOISE
        return amounts * (amounts + plan.rounding >= threshold * (1 - noise))
    return np.maximum(amounts - threshold, 0.0)


FEATURE = Feature({"objective": (KEY,)}, build)
