"""Step 3: bounds, memberships, and the methods that turn several objectives into one goal.

A method is a module with two functions, and a line in `fuzzytp.methods.AGGREGATES`:

- `formulation(targets, attempt)` gives the goal to solve. `attempt` solves a trial goal.
- `score(targets, losses)` is what that goal minimises, worked out from a plan's values.
"""
