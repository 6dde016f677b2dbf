"""What the commands do with the pipeline: solve, sweep, diagnose, and help to decide."""
