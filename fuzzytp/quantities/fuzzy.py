"""Fuzzy numbers. Every kind is held as a trapezoid."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

# Which of the given points stands at each of the four corners.
CORNER_POINTS = {2: (0, 0, 1, 1), 3: (0, 1, 1, 2), 4: (0, 1, 2, 3)}


@dataclass(frozen=True, slots=True)
class Fuzzy:
    """A trapezoid. `height` is below 1 only for a type-2 number, and scales its expected value."""

    corners: tuple[float, ...]
    height: float = 1.0

    @classmethod
    def through(cls, points: Sequence[float]) -> "Fuzzy":
        """An interval, triangle or trapezoid. The ValueError for bad points is for users."""
        if len(points) not in CORNER_POINTS:
            raise ValueError(f"a fuzzy number has 2, 3 or 4 points, and this has {len(points)}")
        if any(later < earlier for earlier, later in pairwise(points)):
            found, ordered = (", ".join(f"{p:g}" for p in ps) for ps in (points, sorted(points)))
            raise ValueError(
                f"the points of a fuzzy number never decrease: for [{found}] write [{ordered}]"
            )
        return cls(tuple(points[at] for at in CORNER_POINTS[len(points)]))

    @classmethod
    def type2(cls, upper: Sequence[float], lower: Sequence[float]) -> "Fuzzy":
        """The mean of two trapezoids, each given as four points and two heights."""
        corners = tuple((u + w) / 2 for u, w in zip(upper[:4], lower[:4], strict=True))
        return cls(corners, (sum(upper[4:]) + sum(lower[4:])) / 4)

    @property
    def expected_value(self) -> float:
        return sum(self.corners) / 4 * self.height
