"""One time limit for a whole command, shared among its solves."""

import math
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Clock:
    """Wall-clock times, so that they mean the same in another process."""

    deadline: float = math.inf
    """Everything stops here."""
    share_ends: float = math.inf
    """A solve that has found a plan stops here. One that has not may go on to the deadline."""

    @classmethod
    def start(cls, seconds: float | None) -> "Clock":
        end = math.inf if seconds is None else time.time() + seconds
        return cls(end, end)

    def share(self, fraction: float) -> "Clock":
        """This fraction of the share that is left."""
        return Clock(self.deadline, time.time() + self.share_left * min(fraction, 1.0))

    @property
    def left(self) -> float:
        return max(self.deadline - time.time(), 0.0)

    @property
    def share_left(self) -> float:
        return max(self.share_ends - time.time(), 0.0)


NO_LIMIT = Clock()
