"""Sites that are open or shut by decree: open = 1, or amount ≤ 0."""

from dataclasses import replace
from itertools import compress

import numpy as np

from fuzzytp.axes import Index
from fuzzytp.features.base import Description, Feature
from fuzzytp.features.draft import Draft, Settings
from fuzzytp.features.switches import (
    MAY_BE_IDLE,
    OPEN,
    are_sites_chosen,
    site_amounts,
    site_settings,
    sites_open,
)
from fuzzytp.problem.blocks import ConstraintBlock
from fuzzytp.problem.expr import Expr
from fuzzytp.problem.plan import Plan
from fuzzytp.properties import Property
from fuzzytp.scenario.keys import BOOLEAN, Key
from fuzzytp.scenario.types import Stage

KEY = Key(OPEN, BOOLEAN, "`true`: it is open, and pays and counts even when idle. `false`: shut.")
OPEN_KIND = "site_open"
SHUT_KIND = "site_shut"


def build(draft: Draft) -> None:
    """Hold open the sites with `open: true`, and shut those with `open: false`."""
    decrees = site_settings(draft, KEY.name)
    opened = {site: setting for site, setting in decrees.items() if setting.value}
    shut = {site: setting for site, setting in decrees.items() if not setting.value}
    if opened:
        _add_limit(draft, OPEN_KIND, _switches(draft, opened), opened, lower=1.0)
    if not shut:
        return
    draft.data.setdefault("sites", set()).update(shut)
    if are_sites_chosen(draft):
        _add_limit(draft, SHUT_KIND, _switches(draft, shut), shut, upper=0.0)
        return
    # Without switches, a linear scenario stays linear.
    for amounts in site_amounts(draft, list(shut)).values():
        _add_limit(draft, SHUT_KIND, amounts, shut, upper=0.0)


def _switches(draft: Draft, sites: Settings) -> Expr:
    return sites_open(draft, list(sites), may_be_idle=True).onto(
        Index.listed("source", list(sites))
    )


def _add_limit(
    draft: Draft,
    kind: str,
    measure: Expr,
    decrees: Settings,
    lower: float = -np.inf,
    upper: float = np.inf,
) -> None:
    """Add a limit that results do not list, with each row under its site's `open` key."""
    keys = [decrees[site].field.key for site in measure.index.column("source") or ()]
    draft.add(
        ConstraintBlock.crisp(
            kind,
            measure.index,
            measure.sums,
            lower,
            upper,
            keys=keys,
            listed="none",
            keeps=Property.ALL,
        )
    )


def describe(stage: Stage, plan: Plan, description: Description) -> None:
    """Show an idle site as open if it is paid for, or if a size or a limit holds it open.

    The switch of any other idle site may be on by an accident of the solver's.
    """
    if OPEN not in stage.variables:
        return
    sources = stage.network.sources
    is_meant = np.isin(sources, list(stage.data.get(MAY_BE_IDLE, ())))
    for costs in plan.problem.costs:
        is_meant |= costs.get(OPEN, 0.0) != 0
    held_open = set(compress(sources, is_meant & (plan.dense(OPEN) > 0.5)))
    if not held_open:
        return
    description.result["sites"] = tuple(
        replace(site, open=True) if site.name in held_open else site
        for site in description.result.get("sites", ())
    )


FEATURE = Feature({"source": (KEY,), "hub": (KEY,)}, build, describe=describe)
