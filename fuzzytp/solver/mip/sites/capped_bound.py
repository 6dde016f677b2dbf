"""A bound on one objective among the plans that keep a cap on another, by Benders cuts.

    minimise loss k,   where loss j ≤ cap

The cap is a dense row, so the subproblem minimises a weighted sum instead. From a bound b on that,

    loss k ≥ (b − weight j · cap) / weight k

Only plans within the cap count. So the cuts of the search for objective j, which are
constant + slope · x ≤ loss j, rule out every set of sites x at which they pass the cap.
"""

from contextlib import suppress

from fuzzytp.clock import Clock
from fuzzytp.solver.mip.sites.bound import EASY_MASTER_NODES, SiteBound
from fuzzytp.solver.mip.sites.program import SiteProgram
from fuzzytp.solver.uncertified_simplex import Undecided

# Of the time and of the sum. The integer master gains more than the relaxation's last rounds.
RELAXATION_SHARE, RELAXATION_PRECISION = 0.7, 1e-3


def least_sum_within_cap(
    program: SiteProgram, incumbent: float, of_capped: SiteBound, cap: float, clock: Clock
) -> float:
    """Return a bound on the program's level, for the plans whose other loss is within the cap.

    The program is at its optimum with the sites free, and `incumbent` is such a plan's level.
    `of_capped` bounds the other loss, and gains cuts.
    """
    weak_bound = program.value
    of_sum = SiteBound.of(program, program.largest_dual, of_capped.relaxed_choice)
    of_sum.rule_out(of_capped.cuts_above(cap))
    with suppress(Undecided):
        for _ in of_sum.relax(clock.share(RELAXATION_SHARE), incumbent, RELAXATION_PRECISION):
            pass
        while not of_sum.is_laboured:
            if (x := of_sum.propose(clock, incumbent, EASY_MASTER_NODES)) is None:
                break
            of_capped.cut_near(x, clock)
            newest = of_capped.cuts_above(cap)[-1:]
            of_sum.rule_out(newest)
            if of_sum.allows(x):
                incumbent = min(incumbent, of_sum.judge(x, clock, incumbent))
    return max(weak_bound, of_sum.bound)
