import math

import pytest

from fuzzytp.quantities.membership import LINEAR, Membership

AT_A_QUARTER = {
    LINEAR: 0.75,
    Membership("exponential", 2): (math.exp(-0.5) - math.exp(-2)) / (1 - math.exp(-2)),
    Membership("exponential", -2): (math.exp(0.5) - math.exp(2)) / (1 - math.exp(2)),
    Membership("hyperbolic"): 0.5 + 0.5 * math.tanh(1.5),
}


@pytest.mark.parametrize(("membership", "expected"), AT_A_QUARTER.items())
def test_values_and_their_inverse(membership, expected):
    assert membership.at(0.25) == pytest.approx(expected)
    assert membership.reach(expected) == pytest.approx(0.25)
    assert [membership.at(t) for t in (-1, 0, 1, 2)] == [1, 1, 0, 0]
