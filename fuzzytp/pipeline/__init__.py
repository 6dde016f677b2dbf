"""The steps from a Scenario to a Result: defuzzify, make deterministic, aggregate, report."""
