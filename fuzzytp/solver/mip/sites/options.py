"""The ways to open each site: one for each of its sizes, or just one if it has no sizes.

A search chooses a set of options, with at most one for each site. Sizes are recognised by their
rows, Σ size = open, and their capacities by their coefficients in the rows that hold flows.
"""

from dataclasses import dataclass

import numpy as np

from fuzzytp.arrays import Flags, Floats, Ints
from fuzzytp.problem.blocks import ConstraintBlock
from fuzzytp.problem.plan import Plan
from fuzzytp.problem.sparse import SHIP, Vector, lookup, totals
from fuzzytp.solver.mip.sites.structure import Sites

NO_SIZE = -1
# The slack allowed in a row of binaries alone, such as a count of open sites.
COUNT_TOLERANCE = 1e-9
# In a rounding, a size will do if it has this share of the capacity that the relaxation took.
NEARLY_ENOUGH = 0.85


@dataclass(frozen=True, eq=False)
class SiteOptions:
    sites: Sites
    site: Ints
    size_block: str | None
    size: Ints
    """Each option's variable in `size_block`, or NO_SIZE."""
    capacity: Floats
    counts: list[ConstraintBlock]
    """The rows that have only the sites' binaries."""
    must_open: Flags
    may_open: Flags
    """Both by site."""

    @classmethod
    def of(cls, sites: Sites) -> "SiteOptions":
        """Read the sites' sizes, capacities, counts and decrees from the problem's rows."""
        blocks = [rows.block for rows in sites.relaxation.form.rows]
        site_capacity = _capacities(sites, sites.block)[sites.codes]
        site_capacity[np.isinf(site_capacity)] = 0.0
        size_block, site, size = _sizes(sites, blocks)
        capacity = site_capacity[site]
        if size_block:
            capacity = np.minimum(capacity, _capacities(sites, size_block)[size])
        unsized = np.setdiff1d(np.arange(len(sites)), site)
        counts = [block for block in blocks if block.sums.variables == [sites.block]]
        return cls(
            sites,
            np.append(site, unsized),
            size_block,
            np.append(size, np.full(len(unsized), NO_SIZE)),
            np.append(capacity, site_capacity[unsized]),
            counts,
            *_decrees(sites, counts),
        )

    def __len__(self) -> int:
        return len(self.site)

    def open_sites(self, is_chosen: Flags) -> Flags:
        return np.bincount(self.site[is_chosen], minlength=len(self.sites)) > 0

    def chosen_in(self, plan: Plan) -> Flags:
        is_chosen = plan.dense(self.sites.block)[self.sites.codes][self.site] > 0
        if self.size_block:
            is_chosen &= lookup(plan.dense(self.size_block), self.size, 1.0) > 0
        return np.asarray(is_chosen)

    def is_allowed(self, is_chosen: Flags) -> bool:
        """Whether these options keep the rows that only count sites."""
        is_open = self.open_sites(is_chosen)
        if is_open.sum() < is_chosen.sum():
            return False
        if (self.must_open & ~is_open).any() or (is_open & ~self.may_open).any():
            return False
        point = {self.sites.block: Vector(self.sites.codes, is_open.astype(float))}
        for block in self.counts:
            counts = block.sums.at(point)
            if np.maximum(block.lower - counts, counts - block.upper).max() > COUNT_TOLERANCE:
                return False
        return True

    def charges(self, weights: Floats) -> Floats:
        """Return what each option adds to a level with these weights for the objectives."""
        sites = self.sites
        charges = sites.relaxation.charges(sites.block, weights)[sites.codes][self.site]
        if self.size_block is None:
            return charges
        size_charges = sites.relaxation.charges(self.size_block, weights)
        return np.asarray(charges + lookup(size_charges, self.size, 0.0))

    def least_with(self, capacity: Floats) -> Ints:
        """Return each site's smallest option with nearly this capacity, or else its largest."""
        is_enough = self.capacity >= NEARLY_ENOUGH * capacity[self.site]
        order = np.lexsort((np.where(is_enough, 1, -1) * self.capacity, ~is_enough, self.site))
        return order[np.searchsorted(self.site[order], np.arange(len(self.sites)))]

    def all_open(self) -> Flags:
        """Return the largest option of every site that may open."""
        is_chosen = np.zeros(len(self), bool)
        is_chosen[self.least_with(np.full(len(self.sites), np.inf))[self.may_open]] = True
        return is_chosen


def _capacities(sites: Sites, name: str) -> Floats:
    """Return how much each binary of a block makes room for in the rows of totals, or infinity."""
    variables = sites.problem.variables
    count = variables[name].count
    capacities = np.full(count, np.inf)
    for rows in sites.relaxation.form.rows:
        block = rows.block
        has_goods = any(
            not variables[other].is_integer or other == SHIP for other in block.sums.variables
        )
        if has_goods and not block.is_local:
            row, variable, coefficient = block.sums.entries(name, np.arange(count))
            makes_room = np.isfinite(block.upper[row]) & (coefficient < 0)
            room = -totals(variable[makes_room], coefficient[makes_room], count)
            capacities = np.where(room > 0, np.minimum(capacities, room), capacities)
    return capacities


def _sizes(sites: Sites, blocks: list[ConstraintBlock]) -> tuple[str | None, Ints, Ints]:
    """Return the block of sizes, if there is one, and the site and variable of each size."""
    for block in blocks:
        others = [name for name in block.sums.variables if name != sites.block]
        if len(others) != 1 or len(block.sums.variables) != 2:
            continue
        variables = sites.problem.variables[others[0]]
        if not variables.is_binary or block.lower.any() or block.upper.any():
            continue
        site_row, site, on_site = block.sums.entries(sites.block, sites.codes)
        size_row, size, on_size = block.sums.entries(variables.name, np.arange(variables.count))
        has_one_site_each = np.array_equal(np.sort(site_row), np.arange(block.count))
        if has_one_site_each and (on_site == -1).all() and (on_size == 1).all():
            return variables.name, site[np.argsort(site_row)][size_row], size
    return None, np.zeros(0, int), np.zeros(0, int)


def _decrees(sites: Sites, counts: list[ConstraintBlock]) -> tuple[Flags, Flags]:
    """Return which sites must open and which may, by their bounds, own rows and stocks."""
    binaries = sites.problem.variables[sites.block]
    must_open = np.broadcast_to(binaries.lower, binaries.count)[sites.codes] > 0
    may_open = np.broadcast_to(binaries.upper, binaries.count)[sites.codes] > 0
    for block in counts:
        row, site, coefficient = block.sums.entries(sites.block, sites.codes)
        is_alone = (np.bincount(row, minlength=block.count)[row] == 1) & (coefficient > 0)
        must_open[site[is_alone & (block.lower[row] > 0)]] = True
        may_open[site[is_alone & (block.upper[row] < coefficient)]] = False
    return must_open | (sites.run_down.must_open & may_open), may_open
