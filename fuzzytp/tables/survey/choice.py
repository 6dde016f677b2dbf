"""Choosing the chain of routes, and the lists that give each kind of place."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from fuzzytp.tables.report import quoted_list
from fuzzytp.tables.survey.chains import Chain, chains
from fuzzytp.tables.survey.fates import IF_ANOTHER_PRODUCT
from fuzzytp.tables.survey.headers import CEILING_WORDS
from fuzzytp.tables.survey.limits import Fit, rivals
from fuzzytp.tables.survey.list_doubts import ask_about_lists
from fuzzytp.tables.survey.lists import Clarity, FoundList
from fuzzytp.tables.survey.regions import Region
from fuzzytp.tables.survey.roles import Roles, name_key
from fuzzytp.tables.survey.routes import RouteTable
from fuzzytp.tables.survey.state import PLACE_KINDS, Survey
from fuzzytp.tables.words import (
    ENDS,
    HUB_WORDS,
    limited_end,
    tokens,
)

Ranked = list[tuple[Fit, FoundList]]


class ChainRank(NamedTuple):
    """What speaks for a chain of routes. The first difference decides between two."""

    has_named_limits: bool
    """Routes between places that have neither a supply nor a demand are of something else."""
    joined_cost_legs: int
    """No leg of costs that goes on from another is dropped."""
    named_ends: int
    """Then the limits of the two ends should be named as such, which settles the direction."""
    labelled_ends: int
    """Or else have some label, such as the title of their list."""
    listed_ends: int
    """Or else any list of their places."""
    legs: int
    cost_legs: int
    forward_legs: int
    """Failing all that, routes run as they are written."""


def choose_lists(
    survey: Survey, tables: Sequence[RouteTable], lists: dict[str, list[FoundList]]
) -> None:
    """Pick the chain of routes that the lists suit best, and give the survey those lists."""
    route_sheets = {table.region.sheet for table in tables}

    def ranked(kind: str, roles: Roles) -> Ranked:
        runs = [] if survey.items and kind in ENDS else survey.margins_of(kind, roles)
        return rivals(kind, roles, lists[kind], runs, route_sheets)

    options = chains(tables)
    roles = Roles((), (), ())
    if options:
        roles = max(options, key=lambda chain: _rank(chain, ranked)).roles
    for kind in PLACE_KINDS:
        candidates = ranked(kind, roles)
        best = _best_readable(survey, kind, candidates)
        if best:
            further = [nodes for _, nodes in candidates] + (lists[kind] if kind in ENDS else [])
            survey.lists[kind] = _with_further_lists(survey, kind, roles, best, further)
    if roles.keys("hub") - {*map(name_key, survey.names("hub"))}:
        survey.lists["hub"] = [_hubs_by_name(survey, roles)]
    for kind in PLACE_KINDS:
        if kind in survey.lists:
            continue
        spare = _spare_list(survey, kind, roles, lists[kind])
        if spare:
            survey.lists[kind] = [spare]
    if survey.lists.keys() >= set(ENDS):
        ask_about_lists(survey)


def _rank(chain: Chain, ranked: Callable[[str, Roles], Ranked]) -> ChainRank:
    """Return what speaks for a chain, going by the best list for each of its ends."""
    best = [fit for end in ENDS for fit, _ in ranked(end, chain.roles)[:1]]
    clarities = [fit.clarity for fit in best if fit.has_most_places]
    return ChainRank(
        has_named_limits=any(clarity >= Clarity.NAMED for clarity in clarities),
        joined_cost_legs=max(chain.cost_legs, 1),
        named_ends=sum(clarity >= Clarity.NAMED for clarity in clarities),
        labelled_ends=sum(clarity >= Clarity.TITLED for clarity in clarities),
        listed_ends=len(clarities),
        legs=chain.legs,
        cost_legs=chain.cost_legs,
        forward_legs=chain.forward_legs,
    )


def _with_limits(survey: Survey, kind: str, nodes: FoundList) -> FoundList | None:
    reading = survey.read(kind, nodes.file) if nodes.file else None
    return reading and replace(nodes, names=tuple(reading.limits), limits=reading.limits)


def _best_readable(survey: Survey, kind: str, candidates: Ranked) -> FoundList | None:
    """Take the best list. If that has a fault, one that is less clearly labelled is no stand-in."""
    if not candidates:
        return None
    top = candidates[0][0]
    equals = [(fit, nodes) for fit, nodes in candidates if fit[:3] == top[:3]]
    readable = [(fit, read) for fit, nodes in equals if (read := _with_limits(survey, kind, nodes))]
    if not readable:
        return None
    (best_fit, best), *others = readable
    limits = {name_key(name): limit for name, limit in best.limits.items()}
    for _, rival in others:
        pairs = ((limits.get(name_key(name), limit), limit) for name, limit in rival.limits.items())
        assert rival.file and rival.region and best.region
        are_equal = all(ours == theirs for ours, theirs in pairs)
        # Two products may happen to have the same demands.
        if are_equal and not (kind == "destination" and _are_twins(best.region, rival.region)):
            continue
        elsewhere = f"other limits for these are in {rival.file.reference()}"
        is_on_another_sheet = rival.region.sheet is not best.region.sheet
        best = replace(best, rival_region=rival.region)
        if best_fit.is_beside_the_routes and is_on_another_sheet and rival.region.is_alternative:
            best = replace(best, note="; ".join(filter(None, (best.note, elsewhere))))
            continue
        remedy = "keep the right ones"
        if kind in ENDS:
            remedy += f", or {IF_ANOTHER_PRODUCT}"
        return replace(best, question=best.question or f"{elsewhere}; {remedy}")
    return best


def _are_twins(one: Region, other: Region) -> bool:
    """Whether two lists on different sheets have the same headers."""
    return one.sheet is not other.sheet and one.headers == other.headers and not one.has_routes


def _with_further_lists(
    survey: Survey, kind: str, roles: Roles, best: FoundList, candidates: list[FoundList]
) -> list[FoundList]:
    """Add each list that names this limit for other places, such as a second tier of hubs."""
    chosen = [best]
    for nodes in candidates:
        known = set().union(*(each.keys for each in chosen))
        if nodes.clarity < Clarity.NAMED or not known.isdisjoint(nodes.keys) or not nodes.region:
            continue
        is_of_this_kind = not nodes.keys.isdisjoint(roles.keys(kind))
        # A hub may have a supply or a demand of its own, but its capacity is neither.
        labels = [header for header in nodes.region.headers if limited_end(header) == kind]
        is_hubs_own = nodes.keys <= roles.keys("hub") and any(
            not tokens(label) & CEILING_WORDS for label in labels
        )
        if not (is_of_this_kind or is_hubs_own):
            continue
        readable = _with_limits(survey, kind, nodes)
        if readable:
            chosen.append(readable)
    return chosen


def _hubs_by_name(survey: Survey, roles: Roles) -> FoundList:
    """Return all hubs written out, with any limits that lists give, since some are in none."""
    lists = survey.lists.get("hub", ())
    given = {name_key(name): limit for nodes in lists for name, limit in nodes.limits.items()}
    limits = {name: given[name_key(name)] for name in roles.hubs if name_key(name) in given}
    sources = tuple(nodes for nodes in lists if nodes.limits)
    hubs = FoundList(None, None, roles.hubs, limits=limits, copied_from=sources)
    unlimited = [name for name in roles.hubs if name not in limits]
    for nodes in sources:
        assert nodes.region
        has_other_names = not nodes.keys <= roles.keys("hub")
        if nodes.question or has_other_names or any(map(nodes.region.mentions, unlimited)):
            question = (
                f"{nodes.region.file.reference()} gives no limit for {quoted_list(unlimited, 5)}; "
                "write any that is missing in place of `unlimited`"
            )
            return replace(hubs, question=question)
    return hubs


def _spare_list(
    survey: Survey, kind: str, roles: Roles, lists: list[FoundList]
) -> FoundList | None:
    """Return a list for a kind that has none yet, or else the names that the routes give.

    A list whose names no routes have may go with bare numbers, or with coordinates.
    """
    taken = roles.places.union(*(nodes.keys for each in survey.lists.values() for nodes in each))
    spare = [
        candidate
        for candidate in lists
        if candidate.clarity >= Clarity.SUMS and taken.isdisjoint(candidate.keys)
    ]
    if kind == "source":
        # Beside plants, the depots are hubs.
        spare.sort(key=_is_of_depots)
    elif kind == "hub":
        spare = [
            candidate
            for candidate in spare
            if candidate.clarity is Clarity.TITLED
            or (_is_of_depots(candidate) and not taken & roles.places)
        ]
    if spare:
        return spare[0]
    return FoundList(None, None, roles.names(kind)) if roles.names(kind) else None


def _is_of_depots(nodes: FoundList) -> bool:
    assert nodes.region
    words = {
        token.removesuffix("s")
        for title in (*nodes.region.titles, nodes.region.headers[0])
        for token in tokens(title)
    }
    return not words.isdisjoint(HUB_WORDS)
