"""Probability distributions. A class's fields are its parameters in a scenario file."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import NormalDist, fmean

import numpy as np

from fuzzytp.arrays import Floats

# Keeps 1 - 0.9 from missing a step of a discrete distribution that lies at exactly 0.1.
STEP_NOISE = 1e-12


def z_score(probability: float) -> float:
    return NormalDist().inv_cdf(probability)


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise ValueError(rule)


class Distribution(ABC):
    """Bad parameters raise a ValueError whose message is for users."""

    @classmethod
    def parameters(cls) -> tuple[str, ...]:
        return tuple(cls.__annotations__)

    @abstractmethod
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""

    @abstractmethod
    def quantile(self, probability: float) -> float:
        """The least v with P(X ≤ v) ≥ probability."""

    @abstractmethod
    def draw(self, rng: "np.random.Generator", count: int) -> Floats: ...

    def assured(self, probability: float) -> float:
        """The greatest v with P(X ≥ v) ≥ probability. Discrete distributions override this."""
        return self.quantile(1 - probability)


@dataclass(frozen=True)
class Normal(Distribution):
    mean: float
    sd: float

    def __post_init__(self) -> None:
        _require(self.sd >= 0, "`sd` must be 0 or more")

    def moments(self) -> tuple[float, float]:
        return self.mean, self.sd

    def quantile(self, probability: float) -> float:
        return self.mean + self.sd * z_score(probability)

    def draw(self, rng: "np.random.Generator", count: int) -> Floats:
        return rng.normal(self.mean, self.sd, count)


@dataclass(frozen=True)
class Lognormal(Distribution):
    mu: float
    sigma: float

    def __post_init__(self) -> None:
        _require(self.sigma >= 0, "`sigma` must be 0 or more")
        _require(
            self.mu < 100 and self.sigma < 10,
            "`mu` and `sigma` describe the logarithm: write `mu` below 100 and `sigma` below 10",
        )

    def moments(self) -> tuple[float, float]:
        mean = math.exp(self.mu + self.sigma**2 / 2)
        return mean, mean * math.sqrt(math.expm1(self.sigma**2))

    def quantile(self, probability: float) -> float:
        return math.exp(self.mu + self.sigma * z_score(probability))

    def draw(self, rng: "np.random.Generator", count: int) -> Floats:
        return rng.lognormal(self.mu, self.sigma, count)


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float

    def __post_init__(self) -> None:
        _require(self.low <= self.high, "`low` must not be above `high`")

    def moments(self) -> tuple[float, float]:
        return (self.low + self.high) / 2, (self.high - self.low) / math.sqrt(12)

    def quantile(self, probability: float) -> float:
        return self.low + probability * (self.high - self.low)

    def draw(self, rng: "np.random.Generator", count: int) -> Floats:
        return rng.uniform(self.low, self.high, count)


@dataclass(frozen=True)
class Exponential(Distribution):
    mean: float

    def __post_init__(self) -> None:
        _require(self.mean > 0, "`mean` must be above 0")

    def moments(self) -> tuple[float, float]:
        return self.mean, self.mean

    def quantile(self, probability: float) -> float:
        return -self.mean * math.log1p(-probability)

    def draw(self, rng: "np.random.Generator", count: int) -> Floats:
        return rng.exponential(self.mean, count)


@dataclass(frozen=True)
class Weibull(Distribution):
    shape: float
    scale: float

    def __post_init__(self) -> None:
        _require(self.shape >= 0.05, "`shape` must be 0.05 or more")
        _require(self.scale > 0, "`scale` must be above 0")

    def moments(self) -> tuple[float, float]:
        first, second = (math.gamma(1 + n / self.shape) for n in (1, 2))
        return self.scale * first, self.scale * math.sqrt(max(second - first**2, 0))

    def quantile(self, probability: float) -> float:
        return self.scale * math.pow(-math.log1p(-probability), 1 / self.shape)

    def draw(self, rng: "np.random.Generator", count: int) -> Floats:
        return self.scale * rng.weibull(self.shape, count)


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: float
    scale: float

    def __post_init__(self) -> None:
        _require(self.shape > 0 and self.scale > 0, "`shape` and `scale` must be above 0")

    def moments(self) -> tuple[float, float]:
        return self.shape * self.scale, math.sqrt(self.shape) * self.scale

    def quantile(self, probability: float) -> float:
        from scipy.special import gammaincinv

        return self.scale * float(gammaincinv(self.shape, probability))

    def draw(self, rng: "np.random.Generator", count: int) -> Floats:
        return rng.gamma(self.shape, self.scale, count)


@dataclass(frozen=True)
class Poisson(Distribution):
    mean: float

    def __post_init__(self) -> None:
        _require(0 <= self.mean <= 1e12, "`mean` must be from 0 to 1e12")

    def moments(self) -> tuple[float, float]:
        return self.mean, math.sqrt(self.mean)

    def quantile(self, probability: float) -> float:
        from bisect import bisect_left

        from scipy.special import pdtr

        counts = range(int(self.mean + 40 * math.sqrt(self.mean) + 40))
        return float(bisect_left(counts, probability, key=lambda n: float(pdtr(n, self.mean))))

    def assured(self, probability: float) -> float:
        return self.quantile(1 - probability + STEP_NOISE)

    def draw(self, rng: "np.random.Generator", count: int) -> Floats:
        return rng.poisson(self.mean, count).astype(float)


@dataclass(frozen=True)
class Samples(Distribution):
    """The empirical distribution of past data."""

    values: tuple[float, ...]

    def __post_init__(self) -> None:
        _require(bool(self.values), "give at least one sample")

    def moments(self) -> tuple[float, float]:
        # The mean of equal samples may be off in its last bit, which would give them a spread.
        mean = min(max(fmean(self.values), min(self.values)), max(self.values))
        return mean, math.sqrt(fmean((value - mean) ** 2 for value in self.values))

    def quantile(self, probability: float) -> float:
        return sorted(self.values)[self._needed(probability) - 1]

    def assured(self, probability: float) -> float:
        return sorted(self.values)[-self._needed(probability)]

    def draw(self, rng: "np.random.Generator", count: int) -> Floats:
        return rng.choice(np.array(self.values), count)

    def _needed(self, probability: float) -> int:
        return max(1, math.ceil((probability - STEP_NOISE) * len(self.values)))


DISTRIBUTIONS: dict[str, type[Distribution]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "uniform": Uniform,
    "exponential": Exponential,
    "weibull": Weibull,
    "gamma": Gamma,
    "poisson": Poisson,
    "samples": Samples,
}


@dataclass(frozen=True, slots=True)
class Random:
    """A random quantity and, for a limit, its own probability of holding."""

    distribution: Distribution
    confidence: float | None = None

    def promised(self, default: float) -> float:
        return default if self.confidence is None else self.confidence

    def at_most(self, default_confidence: float) -> float:
        return self.distribution.assured(self.promised(default_confidence))

    def at_least(self, default_confidence: float) -> float:
        return self.distribution.quantile(self.promised(default_confidence))
