import math

import numpy as np
import pytest
from scipy import stats

from fuzzytp.quantities import DISTRIBUTIONS, Random
from fuzzytp.quantities.distributions import Poisson, Samples

PEERS = {
    "normal": ({"mean": 90, "sd": 4}, stats.norm(90, 4)),
    "lognormal": ({"mu": 3, "sigma": 0.4}, stats.lognorm(0.4, scale=math.exp(3))),
    "uniform": ({"low": 10, "high": 25}, stats.uniform(10, 15)),
    "exponential": ({"mean": 8}, stats.expon(scale=8)),
    "weibull": ({"shape": 1.7, "scale": 30}, stats.weibull_min(1.7, scale=30)),
    "gamma": ({"shape": 2.5, "scale": 6}, stats.gamma(2.5, scale=6)),
    "poisson": ({"mean": 12.5}, stats.poisson(12.5)),
    "samples": ({"values": (4, 1, 7, 2, 6, 3, 5)}, stats.randint(1, 8)),
}


@pytest.fixture(params=DISTRIBUTIONS)
def pair(request):
    parameters, peer = PEERS[request.param]
    return DISTRIBUTIONS[request.param](**parameters), peer


def test_moments(pair):
    ours, peer = pair
    assert ours.moments() == pytest.approx((peer.mean(), peer.std()), rel=1e-12)


@pytest.mark.parametrize("confidence", [0.01, 0.5, 0.9, 0.999])
def test_limits_are_quantiles(pair, confidence):
    ours, peer = pair
    assert Random(ours).at_least(confidence) == pytest.approx(peer.ppf(confidence), rel=1e-10)
    assert Random(ours, confidence).at_most(0.7) == pytest.approx(peer.isf(confidence), rel=1e-10)


def test_draws_follow_the_distribution(pair):
    ours, peer = pair
    draws = ours.draw(np.random.default_rng(5), 40_000)
    for value in peer.ppf([0.1, 0.5, 0.9]):
        assert (draws <= value).mean() == pytest.approx(peer.cdf(value), abs=0.01)


@pytest.mark.parametrize(
    ("confidence", "at_least", "at_most"),
    [(0.9, 9, 2), (0.91, 10, 1), (0.7, 7, 4), (0.3, 3, 8), (1, 10, 1)],
)
def test_a_confidence_on_a_step_takes_the_loosest_sample(confidence, at_least, at_most):
    limit = Random(Samples((10, 9, 8, 7, 6, 5, 4, 3, 2, 1)), confidence)
    assert (limit.at_least(0.5), limit.at_most(0.5)) == (at_least, at_most)


@pytest.mark.parametrize("mean", [0.01, 3, 1e6])
def test_a_poisson_limit_is_the_loosest_that_holds(mean):
    peer, limit = stats.poisson(mean), Random(Poisson(mean), 0.95)
    low, high = limit.at_least(0.5), limit.at_most(0.5)
    assert peer.cdf(low) >= 0.95 > peer.cdf(low - 1)
    assert peer.sf(high - 1) >= 0.95 > peer.sf(high)


def test_equal_samples_have_no_spread():
    assert Samples((0.1,) * 3).moments() == (0.1, 0)
