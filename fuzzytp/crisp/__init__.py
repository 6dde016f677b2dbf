"""The crisp problem, and the NumPy code that values and checks a plan without any solver."""
