"""Quality, speed and scale of the solver: `python -m benchmarks.solver`."""
