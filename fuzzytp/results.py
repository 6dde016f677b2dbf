"""What the commands give back. `to_dict()` is the JSON document."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from fuzzytp.status import Status

FORMAT = 1
OPTIONAL = {"optional": True}
"""Marks a field that the JSON leaves out when it is empty."""


def plain(value: Any) -> Any:
    """`value` in JSON's own types."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        return float(value) + 0.0
    if isinstance(value, Document):
        return value.to_dict()
    if dataclasses.is_dataclass(value):
        return _plain_fields(value)
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items()}
    return str(value) if isinstance(value, str) else [plain(part) for part in value]


def _plain_fields(record: Any) -> dict[str, Any]:
    pairs = ((spec, getattr(record, spec.name)) for spec in dataclasses.fields(record))
    return {
        spec.name: plain(value)
        for spec, value in pairs
        if not (spec.metadata and value in (None, ()))
    }


class Document:
    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **_plain_fields(self)}


@dataclass(frozen=True)
class ObjectiveResult:
    value: float
    best: float | None = None
    worst: float | None = None
    membership: float | None = None
    sense: str = "min"
    bounds_proven: bool = True
    fuzzy: tuple[float, ...] | None = field(default=None, metadata=OPTIONAL)
    by_stage: dict[str, float] | None = field(default=None, metadata=OPTIONAL)
    """Under `minimum-then-surplus`, each stage's part of the value."""


@dataclass(frozen=True, slots=True)
class Allocation:
    source: str
    destination: str
    conveyance: str | None
    item: str | None
    stage: str | None
    quantity: float
    vehicles: int | None
    """On the whole route, so the items of one route repeat it."""


@dataclass(frozen=True, slots=True)
class LimitUse:
    kind: str
    name: str
    item: str | None
    stage: str | None
    at_least: float | None
    at_most: float | None
    used: float
    binding: bool
    shadow_price: float | None
    """The change, for a unit more of the limit, in the only objective or else in the score."""


@dataclass(frozen=True)
class Conflict:
    kind: str
    name: str
    item: str | None = None
    stage: str | None = None
    at_least: float | None = None
    at_most: float | None = None


@dataclass(frozen=True)
class Diagnosis:
    message: str
    conflict: tuple[Conflict, ...] = ()
    shortfall: float | None = None
    remedies: tuple[str, ...] = ()


@dataclass(frozen=True)
class Result(Document):
    """A compromise plan, or the reason why there is none."""

    scenario: str
    status: Status
    aggregate: str | None = None
    score: float | None = None
    satisfaction: float | None = None
    distance: float | None = None
    gap: float | None = None
    objectives: dict[str, ObjectiveResult] = field(default_factory=dict)
    payoff: tuple[tuple[float, ...], ...] = ()
    allocations: tuple[Allocation, ...] = ()
    limits: tuple[LimitUse, ...] = ()
    warnings: tuple[str, ...] = ()
    name: str | None = field(default=None, metadata=OPTIONAL)
    """The stage's name, for a result under `stages`."""
    max_membership: float | None = field(default=None, metadata=OPTIONAL)
    """The level at which `max-membership` cut the limits."""
    alternatives: tuple["Result", ...] = field(default=(), metadata=OPTIONAL)
    stages: tuple["Result", ...] = field(default=(), metadata=OPTIONAL)
    diagnosis: Diagnosis | None = field(default=None, metadata=OPTIONAL)

    @property
    def has_plan(self) -> bool:
        return bool(self.objectives)


class NoPlanError(Exception):
    """What was asked for needs a plan, and there is none. `result` says why."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return self.result.diagnosis.message if self.result.diagnosis else "the time ran out"


@dataclass(frozen=True)
class Run(Document):
    parameters: dict[str, float]
    result: Result

    def to_dict(self) -> dict[str, Any]:
        return {"parameters": plain(self.parameters), **self.result.to_dict()}


@dataclass(frozen=True)
class Sweep(Document):
    scenario: str
    runs: tuple[Run, ...]
    best: int | None
    """The index of the run with the least distance; None if no run has a plan."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Point:
    objectives: dict[str, ObjectiveResult]
    allocations: tuple[Allocation, ...]
    compromise: bool = False


@dataclass(frozen=True)
class Front(Document):
    scenario: str
    status: Status
    complete: bool
    points: tuple[Point, ...]
    compromise: Result | None = None
    """What `solve` gives. On a continuous front it usually lies between the points."""
    warnings: tuple[str, ...] = ()
    diagnosis: Diagnosis | None = field(default=None, metadata=OPTIONAL)
    joined: bool = False
    """The points are corners, and the straight lines between neighbours are efficient too."""


@dataclass(frozen=True)
class Violation:
    kind: str
    name: str
    item: str | None
    stage: str | None
    limit: float
    used: float


@dataclass(frozen=True)
class Verdict(Document):
    scenario: str
    feasible: bool
    violations: tuple[Violation, ...]
    objectives: dict[str, ObjectiveResult]
    efficient: bool | None
    """None if the time ran out before that was settled."""
    better: Result | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reliability:
    kind: str
    name: str
    item: str | None
    stage: str | None
    side: str
    promised: float
    observed: float


@dataclass(frozen=True)
class Spread:
    mean: float
    sd: float
    p05: float
    p95: float


@dataclass(frozen=True)
class Simulation(Document):
    scenario: str
    status: Status
    samples: int
    seed: int
    limits: tuple[Reliability, ...] = ()
    all_hold: float | None = None
    objectives: dict[str, Spread] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    diagnosis: Diagnosis | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class StartingPlan:
    value: float
    gap: float | None
    """How much worse than the optimum, as a share of it; None if the optimum is 0."""
    allocations: tuple[Allocation, ...]


@dataclass(frozen=True)
class StartingPlans:
    optimum: float
    methods: dict[str, StartingPlan]


@dataclass(frozen=True)
class Heuristics(Document):
    scenario: str
    status: Status
    objectives: dict[str, StartingPlans] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    diagnosis: Diagnosis | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class CrispLimit:
    kind: str
    name: str
    item: str | None
    stage: str | None
    at_least: float | None
    at_most: float | None


@dataclass(frozen=True)
class CrispTable:
    """One term of an objective as columns, with an entry for each open route."""

    objective: str
    term: str
    stage: str | None
    source: list[str]
    destination: list[str]
    conveyance: list[str] | None
    item: list[str] | None
    value: list[float]


@dataclass(frozen=True)
class CrispData(Document):
    """What `check` shows: the numbers that the data becomes."""

    scenario: str
    summary: str
    limits: tuple[CrispLimit, ...]
    tables: tuple[CrispTable, ...]
    warnings: tuple[str, ...] = ()
    max_membership: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Export(Document):
    scenario: str
    file: str
    warnings: tuple[str, ...] = ()
