"""A random scenario beside its crisp numbers, as dense arrays.

Plans have the axes stage, source, destination, conveyance and item.
"""

from dataclasses import dataclass, field

import numpy as np

from tests.oracle.numbers import Numbers, z

LINEAR = ("conveyances", "items", "senses", "closed", "capacity", "budget", "max", "uncertain")
LINEAR += ("given", "range", "risk", "surplus")
CHARGES = ("per_route", "per_vehicle", "longest_route")
DISCRETE = (*CHARGES, "minimum", "max_routes")
CONES = ("confidence", "random_budget")
AGGREGATES = ("max-min", "goal-sum", "goal-weighted", "goal-priority", "weighted-sum")


@dataclass
class Row:
    """low ≤ Σ weight · x + z · |(sd · x, own_sd)| ≤ high"""

    weight: np.ndarray
    low: float = -np.inf
    high: float = np.inf
    sd: np.ndarray | None = None
    own_sd: float = 0.0
    z: float = 0.0


@dataclass
class Objective:
    sign: int
    terms: dict = field(default_factory=dict)
    sd: np.ndarray | None = None
    z: float = 0.0
    pessimistic: np.ndarray | None = None
    settings: dict = field(default_factory=dict)


def tiny_case(seed, features, always=(), objectives=None):
    """Whole units, and few enough plans to list them all."""
    features = [name for name in features if name != "range"]
    options = {"always": ("integer", *always), "objectives": objectives}
    copies = np.prod(Case(seed, features, size=(1, 1), **options).shape)
    size, amounts = {1: ((3, 3), 3), 2: ((2, 2), 3), 4: ((2, 2), 1), 8: ((2, 1), 1)}[copies]
    return Case(seed, features, size=size, amounts=amounts, **options)


class Case:
    def __init__(self, seed, features, *, size=(3, 4), amounts=20, objectives=None, always=()):
        """Each of `features` is used with some chance, and each of `always` for certain."""
        self.rng = rng = np.random.default_rng(seed)
        self.has = {name for name in features if rng.random() < 0.3} | set(always)
        if self.has & {*DISCRETE, *CONES, "risk"}:
            self.has.discard("range")
        self.numbers = Numbers(rng, "uncertain" in self.has)
        by_conveyance = bool(self.has & {"conveyances", "per_vehicle"})
        extras = (1 + by_conveyance, 1 + ("items" in self.has))
        self.shape = (1 + ("surplus" in self.has), *size, *extras)
        self.integer = "integer" in self.has
        self.open = rng.random(self.shape[1:]) > 0.2 * ("closed" in self.has)
        self.rows, self.objectives = [], []
        self.minimum, self.max_routes = np.zeros(self.shape[1:4]), np.full(size[0], np.inf)
        self.vehicle = rng.integers(2, max(amounts // 2, 4), self.shape[3]).astype(float)
        self.scenario = {"integer": self.integer, "objectives": {}}
        if "items" in self.has:
            self.scenario["items"] = ["I1", "I2"]
        if "surplus" in self.has:
            self.scenario["stages"] = "minimum-then-surplus"
        self._add_nodes(amounts, by_conveyance)
        self._add_route_bounds(amounts)
        for k in range(objectives or int(rng.choice([1, 2, 2, 3, 3]))):
            self._add_objective(k)
        self._add_budgets(amounts)
        self.aggregate = str(rng.choice(AGGREGATES))
        self.scenario["method"] = {
            "defuzzify": self.numbers.rule,
            "alpha": self.numbers.alpha,
            "confidence": self.numbers.confidence,
            "bounds": "range" if "range" in self.has else "payoff",
            "aggregate": self.aggregate,
        }

    def use(self, aggregate):
        self.aggregate = self.scenario["method"]["aggregate"] = aggregate
        return self

    def plan(self, allocations):
        x = np.zeros(self.shape)
        for a in allocations:
            names = (a.source, a.destination, a.conveyance or "K1", a.item or "I1")
            x[(int(a.stage == "surplus"), *(int(name[1:]) - 1 for name in names))] = a.quantity
        return x

    def _part(self, **fixed):
        weight = np.zeros(self.shape)
        weight[tuple(fixed.get(axis, slice(None)) for axis in "tsdki")] = 1
        return weight

    def _limit(self, middle, bare, **part):
        """One node's limit, in a random sense."""
        rng, exact = self.rng, "surplus" in self.has and "k" not in part
        sense = rng.choice([bare, bare, "both", "exactly"]) if "senses" in self.has else bare
        if exact or sense == "exactly":
            middle = middle if exact else np.ceil(middle * 0.7)
            stages = [{}] if exact else [{"t": stage} for stage in range(self.shape[0])]
            self.rows += [Row(self._part(**stage, **part), middle, middle) for stage in stages]
            return middle if exact else {"exactly": middle}
        ends = {bare: middle}
        if sense == "both":
            ends = {"at_least": middle // 2, "at_most": middle + 2 * (bare == "at_least")}
        drawn = {side: self.numbers.limit(at, high=side == "at_most") for side, at in ends.items()}
        low = drawn.get("at_least", (0, -np.inf))[1]
        high = drawn.get("at_most", (0, np.inf))[1]
        for stage in range(self.shape[0]):
            self.rows.append(Row(self._part(t=stage, **part), low, high))
        return {side: spelt for side, (spelt, _) in drawn.items()}

    def _add_nodes(self, amounts, by_conveyance):
        rng, (_, sources, destinations, _, items) = self.rng, self.shape
        demand = rng.integers(1, amounts + 1, (destinations, items)).astype(float)
        supply = np.ceil(demand.sum(0) / sources * rng.uniform(0.9, 1.9, (sources, items)))

        def by_item(limits):
            return dict(zip(("I1", "I2"), limits, strict=True)) if items > 1 else limits[0]

        self.scenario["sources"] = {
            f"S{s + 1}": {
                "supply": by_item([self._limit(a, "at_most", s=s, i=i) for i, a in enumerate(row)])
            }
            for s, row in enumerate(supply.tolist())
        }
        first = {"t": 0} if "surplus" in self.has else {}
        self.scenario["destinations"] = {
            f"D{d + 1}": {
                "demand": by_item(
                    [self._limit(a, "at_least", d=d, i=i, **first) for i, a in enumerate(row)]
                )
            }
            for d, row in enumerate(demand.tolist())
        }
        if by_conveyance:
            room = np.ceil(demand.sum() * rng.uniform(0.55, 1.1, 2)).tolist()
            self.scenario["conveyances"] = {
                f"K{k + 1}": {
                    "capacity": self._limit(room[k], "at_most", k=k),
                    "vehicle_capacity": self.vehicle[k],
                }
                for k in range(2)
            }
        if "max_routes" in self.has:
            self.max_routes = rng.integers(max(destinations // 2, 1), destinations + 1, sources)
            for source, most in zip(
                self.scenario["sources"].values(), self.max_routes, strict=True
            ):
                source["max_routes"] = int(most)

    def _table(self, cells):
        """`cells` is by source, destination, conveyance and perhaps item."""
        if cells.ndim == 4:
            tables = [self._table(cells[..., i]) for i in range(cells.shape[3])]
            return dict(zip(("I1", "I2"), tables, strict=True)) if len(tables) > 1 else tables[0]
        if "conveyances" in self.scenario:
            return {f"K{k + 1}": cells[..., k].tolist() for k in range(2)}
        return cells[..., 0].tolist()

    def _add_route_bounds(self, amounts):
        routes, rng = self.shape[1:4], self.rng
        for key in sorted(self.has & {"capacity", "minimum"}):
            cells = np.full(routes, None)
            for s, d, k in np.argwhere(rng.random(routes) < 0.6):
                middle = float(rng.integers(1, amounts + 2))
                if key == "minimum":
                    middle = np.ceil(middle * 0.7)
                cells[s, d, k], value = self.numbers.limit(middle, high=key == "capacity")
                if key == "minimum":
                    self.minimum[s, d, k] = value
                else:
                    parts = (self._part(t=t, s=s, d=d, k=k) for t in range(self.shape[0]))
                    self.rows += [Row(part, high=value) for part in parts]
            self.scenario.setdefault("routes", {})[key] = self._table(cells)

    def _add_objective(self, k):
        rng, has = self.rng, self.has
        sign = -1 if "max" in has and rng.random() < 0.5 else 1
        objective, spelt = Objective(sign), {"sense": "min" if sign > 0 else "max"}
        charges = [term for term in CHARGES if term in has and rng.random() < 0.7]
        charges = [term for term in charges if sign > 0 or term != "longest_route"]
        pricing = [way for way in ("risk", "confidence") if way in has and rng.random() < 0.7]
        random = bool(pricing) or (k == 0 and "random_budget" in has)
        for term in ["per_unit"] * (k == 0 or not charges or rng.random() < 0.6) + charges:
            per_unit = term == "per_unit"
            shape = self.shape[1:] if per_unit else self.shape[1:4]
            cells, numbers = np.full(shape, None), np.zeros((*shape, 3))
            for at in np.ndindex(shape):
                middle = float(rng.integers(1, 12) if per_unit else sign * rng.integers(0, 25))
                cell, *numbers[at] = self.numbers.cell(
                    middle, sign, fuzzy="uncertain" in has, random=random and per_unit
                )
                cells[at] = cell if not per_unit or self.open[at] else None
            spelt[term], objective.terms[term] = self._table(cells), numbers[..., 0]
            if per_unit:
                mean, sd, objective.pessimistic = np.moveaxis(numbers, -1, 0)
                self.budgeted = self.budgeted if k else (mean, sd)
                if pricing[:1] == ["risk"]:
                    spelt["risk"] = {"mean": 0.5, "sd": 1.5}
                    objective.terms[term] = np.where(sd > 0, 0.5 * mean + sign * 1.5 * sd, mean)
                elif pricing:
                    spelt["confidence"] = 0.9
                    objective.sd, objective.z = sd, z(0.9)
        if rng.random() < 0.5:
            objective.settings |= {"weight": float(rng.integers(1, 6))}
        if rng.random() < 0.5:
            objective.settings |= {"priority": int(rng.integers(1, 3))}
        self.objectives.append(objective)
        self.scenario["objectives"][f"z{k}"] = spelt | objective.settings

    def give_bounds(self, best, worst):
        """Replace some of the computed bounds, which are losses, by ones near them."""
        for k, objective in enumerate(self.objectives):
            span = worst[k] - best[k]
            if span > 1e-3 and self.rng.random() < 0.6:
                low = best[k] + span * self.rng.choice([-0.3, 0, 0.2])
                high = best[k] + span * self.rng.choice([0.35, 0.7, 1.5])
                given = {"best": objective.sign * low, "worst": objective.sign * high}
                objective.settings |= given
                self.scenario["objectives"][f"z{k}"] |= given

    def _add_budgets(self, amounts):
        if not self.has & {"budget", "random_budget"}:
            return
        mean, sd = self.budgeted
        for d, destination in enumerate(self.scenario["destinations"].values()):
            if self.rng.random() < 0.6:
                amount = float(self.rng.integers(4, 12) * amounts * self.shape[0] * self.shape[4])
                part, risky = self._part(d=d), (sd * self.open)[:, d].any()
                destination["budget"], value = self.numbers.limit(amount, high=True)
                row = Row(part * mean, high=value)
                if risky:
                    row.sd, row.z = part[0] * sd, z(self.numbers.confidence)
                    if isinstance(destination["budget"], dict):
                        row.high, row.own_sd = amount, amount / 10
                self.rows.append(row)
