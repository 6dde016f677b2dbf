"""The sites of a problem: binaries that many flows depend on, by rows flow ≤ M · open."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fuzzytp.arrays import Flags, Floats, Ints
from fuzzytp.axes import Axis, Index
from fuzzytp.problem.problem import Problem
from fuzzytp.problem.sparse import SHIP
from fuzzytp.problem.standard_form import Rows
from fuzzytp.solver.mip.customers import Customers
from fuzzytp.solver.mip.sites.run_down import RunDown
from fuzzytp.solver.relaxation import Relaxation


@dataclass(frozen=True, eq=False)
class Links:
    """The rows flow ≤ most · open, as arrays with an entry for each row."""

    flow: Ints
    site: Ints
    most: Floats


@dataclass(frozen=True, eq=False)
class Sites:
    relaxation: Relaxation
    block: str
    """The name of the binaries. Their only axis is `source`, which has the hubs too."""
    codes: Ints
    """The binaries that the model needs. A site's number is its position here."""
    links: Links
    aggregated: Problem
    """The relaxation without `links`, in which only a site's totals are tied to its binary."""

    @classmethod
    def of(cls, relaxation: Relaxation) -> "Sites | None":
        """Return the sites of a problem, or None if it has none or is of another form."""
        problem = relaxation.form.problem
        link_rows = [rows for rows in relaxation.form.rows if _links_to_shared(problem, rows)]
        names = {rows.source.defines[0] for rows in link_rows if rows.source.defines}
        if len(names) != 1 or relaxation.problem is None:
            return None
        block = problem.variables[names.pop()]
        if list(block.labels.axes) != ["source"] or np.max(block.upper) > 1:
            return None
        codes = np.flatnonzero(problem.needed[block.name])
        parts = [_links_of(problem, rows, codes) for rows in link_rows]
        parts.append(_implied_links(relaxation, block.labels[codes], parts))
        links = Links(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
        dropped = {rows.block.name for rows in link_rows}
        kept = tuple(rows for rows in relaxation.problem.constraints if rows.name not in dropped)
        aggregated = replace(relaxation.problem, constraints=kept)
        return cls(relaxation, block.name, codes, links, aggregated)

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def problem(self) -> Problem:
        return self.relaxation.form.problem

    @property
    def are_the_only_integers(self) -> bool:
        return all(v.name == self.block for v in self.problem.needed_blocks if v.is_integer)

    @cached_property
    def names(self) -> list[str]:
        return self.problem.variables[self.block].labels[self.codes].column("source") or []

    @cached_property
    def customers(self) -> Customers:
        return Customers.of(self.problem.flows)

    @cached_property
    def run_down(self) -> RunDown:
        return RunDown.of(self.relaxation.form, tuple(self.names))

    def shut_flows(self, is_shut: Flags) -> Flags:
        """Mark the flows that cannot carry while these sites are shut."""
        shut = np.zeros(len(self.problem.flows), bool)
        shut[self.links.flow[is_shut[self.links.site]]] = True
        return shut


def _links_to_shared(problem: Problem, rows: Rows) -> bool:
    """Whether each row ties one flow to a whole number that is shared with other flows."""
    link = rows.source
    if not (link.is_link and link.is_local and link.defines and link.sums.variables == [SHIP]):
        return False
    if problem.variables[link.defines[0]].is_local:
        return False
    row, _, coefficient = link.sums.entries(SHIP, np.arange(len(problem.flows)))
    return bool((coefficient == 1).all() and np.bincount(row, minlength=1).max() <= 1)


def _links_of(problem: Problem, rows: Rows, codes: Ints) -> tuple[Ints, Ints, Floats]:
    link = rows.source
    assert link.defines
    row, flow, _ = link.sums.entries(SHIP, np.arange(len(problem.flows)))
    is_active = problem.active_rows(link)[row]
    row, flow = row[is_active], flow[is_active]
    variable = row if link.defines[1] is None else link.defines[1][row]
    return flow, np.searchsorted(codes, variable), link.upper[row]


def _implied_links(
    relaxation: Relaxation, sites: Index, stated: list[tuple[Ints, Ints, Floats]]
) -> tuple[Ints, Ints, Floats]:
    """Link the flows that leave a site which stores goods, but gets none while it is shut.

    The model does not state these, since a flow from stock may have no finite M.
    """
    problem = relaxation.form.problem
    names = tuple(sites.column("source") or ())
    site = problem.flows.codes_on(Axis("source", names))
    is_implied = site >= 0
    is_implied[is_implied] = ~problem.balance.creates_goods("source", names)[site[is_implied]]
    for flow, linked_site, _ in stated:
        is_implied[flow[site[flow] == linked_site]] = False
    most = relaxation.form.bounds.upper[SHIP]
    flows = np.flatnonzero(is_implied & np.isfinite(most))
    return flows, site[flows], most[flows]
