"""Crisp, fuzzy and random numbers: one at a time, and as NumPy arrays."""

from fuzzytp.quantities.array import Quantities, Quantity, expected_value
from fuzzytp.quantities.distributions import DISTRIBUTIONS, Distribution, Normal, Random
from fuzzytp.quantities.fuzzy import Fuzzy

__all__ = [
    "DISTRIBUTIONS",
    "Distribution",
    "Fuzzy",
    "Normal",
    "Quantities",
    "Quantity",
    "Random",
    "expected_value",
]
