"""Draw a number in one of its spellings, together with the crisp value that it stands for."""

from statistics import NormalDist

RULES = ("expected-value", "centroid", "alpha-cut", "credibility")
z = NormalDist().inv_cdf


def crisp(corners, rule, level, *, high):
    """`high` for an `at_most` limit or a profit, of which more is welcome."""
    a, b, c, d = corners
    if rule == "expected-value" or a == d:
        return (a + b + c + d) / 4
    if rule == "centroid":
        parts = (
            ((b - a) / 2, (a + 2 * b) / 3),
            (c - b, (b + c) / 2),
            ((d - c) / 2, (2 * c + d) / 3),
        )
        return sum(area * centre for area, centre in parts) / sum(area for area, _ in parts)
    if rule == "alpha-cut":
        return d - level * (d - c) if high else a + level * (b - a)
    if high:
        return (2 * level - 1) * a + 2 * (1 - level) * b
    return (2 * level - 1) * d + 2 * (1 - level) * c


class Numbers:
    def __init__(self, rng, uncertain):
        self.rng = rng
        self.uncertain = uncertain
        self.rule = str(rng.choice(RULES)) if uncertain else "expected-value"
        self.alpha, self.confidence = (
            float(rng.choice([0.2, 0.5, 1])),
            float(rng.choice([0.6, 0.9])),
        )
        self.level = self.alpha if self.rule == "alpha-cut" else self.confidence

    def fuzzy(self, middle):
        steps = (self.rng.integers(0, 3, 3) * abs(middle) / 8).tolist()
        a, b, c, d = middle - steps[0], middle, middle + steps[1], middle + steps[1] + steps[2]
        return [a, b, d] if b == c else [a, b, c, d], (a, b, c, d)

    def limit(self, middle, *, high, may_be_random=True):
        kind = self.rng.random() if self.uncertain else 1
        if kind < 0.25:
            spelt, corners = self.fuzzy(middle)
            return spelt, crisp(corners, self.rule, self.level, high=high)
        if kind < 0.4 and may_be_random:
            margin = z(self.confidence) * middle / 10
            spelt = {"normal": {"mean": middle, "sd": middle / 10}}
            return spelt, middle - margin if high else middle + margin
        return middle, middle

    def cell(self, middle, sign, *, fuzzy, random):
        """The spelling, the crisp value, the standard deviation, and the α-cut's other end."""
        if fuzzy and self.rng.random() < 0.5:
            spelt, corners = self.fuzzy(middle)
            value = crisp(corners, self.rule, self.level, high=sign < 0)
            other_end = crisp(corners, self.rule, self.level, high=sign > 0)
            return spelt, value, 0.0, other_end if self.rule == "alpha-cut" else value
        if random and self.rng.random() < 0.7:
            sd = float(self.rng.integers(1, 5)) / 2
            return {"normal": {"mean": middle, "sd": sd}}, middle, sd, middle
        return middle, middle, 0.0, middle
