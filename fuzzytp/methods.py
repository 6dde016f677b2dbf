"""The aggregates on offer. Help, validation and the schema all read this table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Aggregate:
    module: str
    """Where in `fuzzytp.aggregate` its `formulate` lives; imported on use."""
    minimises: str
    reads: str | None = None
    """The objective key, if any, that only such a method pays heed to."""
    within_worst: bool = True


AGGREGATES = {
    "max-min": Aggregate("max_min", "the largest deviation", reads="membership"),
    "goal-minmax": Aggregate("max_min", "the largest deviation", reads="membership"),
    "goal-sum": Aggregate("goal_sum", "the sum of deviations"),
    "goal-weighted": Aggregate("goal_weighted", "the weighted sum of deviations", reads="weight"),
    "goal-priority": Aggregate("goal_priority", "deviations, level by level", reads="priority"),
    "min-distance": Aggregate("min_distance", "the distance from the ideal"),
    "weighted-sum": Aggregate(
        "weighted_sum", "the weighted sum of values", reads="weight", within_worst=False
    ),
}

BOUNDS = ("payoff", "range")
