"""The crisp problem as a Pyomo model, over a chosen subset of its flows."""
