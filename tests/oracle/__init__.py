"""Random scenarios, and what they should give, worked out without any of fuzzytp's code."""
